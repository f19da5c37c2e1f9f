import type { PipelineContext } from '../../context/pipeline-context.js';
import { checkAddresses, isMailAddress } from '../../mail/outbox.js';
import { isCardKey } from '../../model/dictionary.js';
import { centsAt } from '../../model/money.js';
import { ORDER_AMOUNTS, type OrderForm } from '../../model/order-form.js';
import { defineComponent, SUCCESS, WARNING } from '../component.js';
import { splitNames } from '../name-list.js';
import { STAGE } from '../stage-names.js';

const PLACEHOLDER = /\{(\w+)\}/g;
const BODY = `Thank you for your order {order_id}.

{items}

Subtotal: {_oadjust_subtotal}
Shipping: {_shipping_total}
Handling: {_handling_total}
Tax: {_tax_total}
Total: {_total_total}

{_payment_note}`;

export const sendReceipt = defineComponent<Record<'toKeys' | 'from' | 'cc' | 'bcc' | 'subject' | 'body', string>>({
  name: 'SendReceipt',
  description:
    'Queues a mail about the order, which goes out after the commit. With no address at all, it does nothing.',
  stages: [STAGE.accept],
  schema: [
    {
      name: 'toKeys',
      label: 'To',
      help: 'Keys of the order form. The first that has a value is the address.',
      kind: 'text',
      default: 'bill_to_email, ship_to_email, _shopper_email',
    },
    { name: 'from', label: 'From', help: "Empty for the site's mail.from.", kind: 'text', default: '' },
    { name: 'cc', label: 'Cc', kind: 'text', default: '' },
    { name: 'bcc', label: 'Bcc', kind: 'text', default: '' },
    { name: 'subject', label: 'Subject', kind: 'text', default: 'Your order {order_id}', required: true },
    { name: 'body', label: 'Body', help: '{key} is a value of the order form.', kind: 'multiline', default: BODY },
  ],
  reads: ({ toKeys, subject, body }) => [
    ...splitNames(toKeys).map((key) => `${key}?`),
    ...Array.from(`${subject} ${body}`.matchAll(PLACEHOLDER), ([, key]) => (key === '_payment_note' ? `${key}?` : key)),
  ],
  contextReads: ['MessageManager', 'DataFunctions'],
  validate: ({ from, cc, bcc }) => void [from, cc, bcc].map(checkAddresses),
  async execute(order, context) {
    const { toKeys, from, cc, bcc, subject, body } = this.config;
    const to =
      splitNames(toKeys)
        .map((key) => order.text(key))
        .find(Boolean) ?? '';
    // A shopper gives one address: a list would make the shop a relay.
    if (to !== '' && !isMailAddress(to)) {
      order.purchaseErrors.add(context.message('pur_bademail', { address: to.slice(0, 80) }));
      return WARNING;
    }
    const fill = (text: string): string => text.replace(PLACEHOLDER, (_, key) => show(key, order, context)).trimEnd();
    if (to || cc || bcc) await context.mail.send({ from, to, cc, bcc, subject: fill(subject), body: fill(body) });
    return SUCCESS;
  },
});

function show(key: string, order: OrderForm, { data }: PipelineContext): string {
  const name = key.toLowerCase();
  if (isCardKey(name)) return '';
  if (ORDER_AMOUNTS.some((amount) => amount === name)) return data.money(centsAt(order, name, 0));
  if (name !== 'items') return order.text(name);
  const lines = order.items.map((item) => {
    const price = data.money(centsAt(item, '_oadjust_adjustedprice'));
    return `${item.text('Quantity')} x ${item.text('Name')} (${item.text('SKU')}): ${price}`;
  });
  return lines.join('\n');
}
