import { createHash, randomUUID } from 'node:crypto';
import { defineComponent, SUCCESS } from '../../components/component.js';
import { listAllows } from '../../components/name-list.js';
import type { OrderForm } from '../../model/order-form.js';
import { messageOf, OrderError } from '../../order-error.js';
import { type Envelope, formatEnvelope, parseEnvelope } from '../envelope.js';
import { InterchangeSettings } from '../interchange-settings.js';
import { MAX_AGE_SECONDS } from '../interchange-tables.js';
import { KEY, MAX_DOCUMENT_BYTES, refuse, required } from '../transport-keys.js';
import { INTERCHANGE_STAGE } from './stages.js';

const CLOCK_SKEW_MS = 5 * 60_000;
const HEADER_KEYS = [KEY.data, KEY.document, KEY.contentType, KEY.id, KEY.type, KEY.partner, KEY.direction];

export const addHeader = defineComponent<{ partner: string; type: string }>({
  name: 'AddHeader',
  description: 'Says whom the document is from and for, what it is, and when it was sent.',
  stages: [INTERCHANGE_STAGE.header],
  schema: [
    {
      name: 'partner',
      label: 'Partner',
      kind: 'text',
      default: '',
      help: `By default the order's ${KEY.partner}, or else the site's only partner.`,
    },
    { name: 'type', label: 'Document type', kind: 'text', default: 'order', required: true },
  ],
  reads: [KEY.data, `${KEY.contentType}?`, `${KEY.partner}?`, 'order_id?'],
  writes: HEADER_KEYS,
  execute(order, context) {
    const settings = new InterchangeSettings(context.site);
    const content = {
      from: settings.self.id,
      to: settings.partner(this.config.partner || order.text(KEY.partner)).id,
      type: this.config.type,
      contentType: order.text(KEY.contentType) || 'text/plain',
      document: required(order, KEY.data),
    };
    if (Buffer.byteLength(content.document) > MAX_DOCUMENT_BYTES) {
      throw new OrderError(`a document may have ${MAX_DOCUMENT_BYTES} bytes`);
    }
    // An order that is sent again unchanged has the same id, so a retry is not a second order.
    const identity = order.text('order_id') === '' ? randomUUID() : JSON.stringify([order.text('order_id'), content]);
    const id = createHash('sha256').update(identity).digest('hex').slice(0, 32);
    const text = formatEnvelope({ id, sentAt: context.now.toISOString(), ...content });
    describe(order, parseEnvelope(text), 'out').set(KEY.data, text);
    return SUCCESS;
  },
});

export const openHeader = defineComponent<{ types: string; maxAgeSeconds: number }>({
  name: 'OpenHeader',
  description: 'Refuses a message that is for someone else, too old, or already received.',
  stages: [INTERCHANGE_STAGE.header],
  schema: [
    { name: 'types', label: 'Document types', kind: 'text', default: '', help: 'Those to accept. Empty is all.' },
    {
      name: 'maxAgeSeconds',
      label: 'Greatest age (seconds)',
      kind: 'integer',
      default: MAX_AGE_SECONDS,
      min: 1,
      max: MAX_AGE_SECONDS,
    },
  ],
  reads: [KEY.data, KEY.signer],
  writes: HEADER_KEYS,
  // Otherwise a message that a later stage fails on would count as received.
  needsTransaction: true,
  async execute(order, context) {
    const signer = required(order, KEY.signer);
    let envelope: Envelope;
    try {
      envelope = parseEnvelope(order.text(KEY.data));
    } catch (error) {
      throw refuse(order, 'unreadable', messageOf(error));
    }
    const { id, from, to, type, sentAt, document } = envelope;
    const ageMs = context.now.getTime() - Date.parse(sentAt);
    if (from.toLowerCase() !== signer) throw refuse(order, 'untrusted', `${signer} signed it, but it is from ${from}`);
    if (to.toLowerCase() !== new InterchangeSettings(context.site).self.id)
      throw refuse(order, 'misaddressed', `it is for ${to}`);
    if (!listAllows(this.config.types, type)) throw refuse(order, 'misaddressed', `its type is ${type}`);
    if (!(ageMs >= -CLOCK_SKEW_MS && ageMs <= this.config.maxAgeSeconds * 1000)) {
      throw refuse(order, 'expired', `it is dated ${sentAt}`);
    }
    const sql = 'INSERT INTO orders.interchange_seen VALUES (?, ?) ON CONFLICT DO NOTHING';
    const { rowCount } = await context.grid.query(sql, [signer, id]);
    if (rowCount === 0) throw refuse(order, 'replayed', `${id} was received before`);
    describe(order, envelope, 'in').set(KEY.data, document);
    return SUCCESS;
  },
});

function describe(order: OrderForm, envelope: Envelope, direction: 'in' | 'out'): OrderForm {
  return order
    .set(KEY.id, envelope.id)
    .set(KEY.type, envelope.type)
    .set(KEY.contentType, envelope.contentType)
    .set(KEY.document, envelope.document)
    .set(KEY.direction, direction)
    .set(KEY.partner, (direction === 'in' ? envelope.from : envelope.to).toLowerCase());
}
