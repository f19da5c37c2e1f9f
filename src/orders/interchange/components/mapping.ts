import { defineComponent, SUCCESS } from '../../components/component.js';
import { parseJsonObject } from '../../files/parse-json-object.js';
import { cardHider, hideCardIn } from '../../model/card-data.js';
import { Dictionary } from '../../model/dictionary.js';
import { OrderError } from '../../order-error.js';
import { INCLUDE_FIELD, sharedValues } from '../documents/shared-keys.js';
import { KEY, refuse, required } from '../transport-keys.js';
import { INTERCHANGE_STAGE } from './stages.js';

const XML = 'application/xml';
const JSON_TYPE = 'application/json';

export const makeDocument = defineComponent<{ format: 'XML' | 'JSON'; root: string; include: string }>({
  name: 'MakeDocument',
  description: 'Maps the order to an XML or JSON document, without card data.',
  stages: [INTERCHANGE_STAGE.map],
  schema: [
    { name: 'format', label: 'Format', kind: 'choice', choices: ['XML', 'JSON'], default: 'XML' },
    { name: 'root', label: 'Root element', kind: 'text', default: 'order', required: true },
    INCLUDE_FIELD,
  ],
  writes: [KEY.data, KEY.contentType],
  async execute(order) {
    const { format, root, include } = this.config;
    const values = hideCardIn(sharedValues(order, include), cardHider(order));
    const document =
      format === 'XML' ? (await import('../documents/xml.js')).toXml(values, root) : JSON.stringify(values);
    order.set(KEY.data, document).set(KEY.contentType, format === 'XML' ? XML : JSON_TYPE);
    return SUCCESS;
  },
});

export const readDocument = defineComponent<{ include: string }>({
  name: 'ReadDocument',
  description: 'Maps an XML or JSON document to keys of the order.',
  stages: [INTERCHANGE_STAGE.map],
  schema: [INCLUDE_FIELD],
  reads: [KEY.data, KEY.contentType],
  // Which keys a document has is not known until it comes.
  writes: ['*'],
  async execute(order) {
    const [document, contentType] = [order.text(KEY.data), required(order, KEY.contentType)];
    try {
      if (contentType !== XML && contentType !== JSON_TYPE)
        throw new OrderError(`it is ${contentType}, not XML or JSON`);
      const values =
        contentType === XML
          ? new Dictionary((await import('../documents/xml.js')).fromXml(document))
          : parseJsonObject(document, 'its document');
      order.assign(sharedValues(values, this.config.include));
    } catch (error) {
      throw error instanceof OrderError ? refuse(order, 'unreadable', error.message) : error;
    }
    return SUCCESS;
  },
});
