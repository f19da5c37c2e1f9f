import { randomUUID } from 'node:crypto';
import { defineComponent, SUCCESS } from '../../components/component.js';
import { cardHider } from '../../model/card-data.js';
import { hideCardValues } from '../documents/hide-card-values.js';
import { KEY, required } from '../transport-keys.js';
import { INTERCHANGE_STAGE } from './stages.js';

const LOGGED = [KEY.direction, KEY.partner, KEY.id, KEY.type, KEY.contentType];

export const auditMessage = defineComponent<{ keepDocument: boolean }>({
  name: 'AuditMessage',
  description: 'Records the message in orders.interchange_audit.',
  stages: [INTERCHANGE_STAGE.audit],
  schema: [{ name: 'keepDocument', label: 'Keep the document', kind: 'boolean', default: true }],
  reads: [...LOGGED, KEY.document],
  writes: [KEY.auditId],
  async execute(order, { grid }) {
    const auditId = randomUUID();
    const document = this.config.keepDocument ? cardHider(order)(order.text(KEY.document)) : '';
    await grid.query(
      `INSERT INTO orders.interchange_audit
         (audit_id, status, document, direction, partner, message_id, document_type, content_type)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?)`,
      [
        auditId,
        order.text(KEY.direction) === 'in' ? 'received' : 'sending',
        // gridd sends no card data, but a partner's program might.
        hideCardValues(document),
        ...LOGGED.map((key) => required(order, key)),
      ],
    );
    order.set(KEY.auditId, auditId);
    return SUCCESS;
  },
});
