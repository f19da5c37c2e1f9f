import { Dictionary } from '../../model/dictionary.js';
import { centsAt, percentOf } from '../../model/money.js';
import type { OrderForm } from '../../model/order-form.js';
import { type ComponentType, defineComponent, FAILURE, SUCCESS } from '../component.js';
import type { ConfigField } from '../config-schema.js';
import { listAllows } from '../name-list.js';
import { STAGE } from '../stage-names.js';

interface Rule<Config> extends Pick<ComponentType, 'name' | 'description'> {
  readonly schema: readonly ConfigField[];
  readonly reads: readonly string[];
  charge(order: OrderForm, config: Config): number;
}

/** A component that prices one method, and leaves a `_shipping_total` that is already set. */
function shippingComponent<Config>({ charge, schema, reads, ...type }: Rule<Config>): ComponentType {
  return defineComponent<Config & { method: string; label: string }>({
    ...type,
    stages: [STAGE.shipping],
    schema: [
      {
        name: 'method',
        label: 'Method',
        help: 'The Shipping_method that it prices. Empty for any.',
        kind: 'text',
        default: '',
      },
      { name: 'label', label: 'What shoppers see', kind: 'text', default: '' },
      ...schema,
    ],
    reads: ['Shipping_method?', '_shipping_total?', ...reads],
    writes: ['_shipping_total', '_shipping_methods'],
    execute(order) {
      const { method, label } = this.config;
      if (method) order.list('_shipping_methods').add(new Dictionary({ name: method, label: label || method }));
      if (order.get('_shipping_total') === null && listAllows(method, order.text('Shipping_method'))) {
        order.set('_shipping_total', order.items.length === 0 ? 0 : charge(order, this.config));
      }
      return SUCCESS;
    },
  });
}

export const fixedShipping = shippingComponent<{ amount: number }>({
  name: 'FixedShipping',
  description: 'Charges one amount for the order.',
  schema: [{ name: 'amount', label: 'Amount', kind: 'cents', default: 0 }],
  reads: [],
  charge: (_, { amount }) => amount,
});

export const tieredShipping = shippingComponent<{ tiers: { upTo: number; percent: number }[]; percentAbove: number }>({
  name: 'TieredShipping',
  description: 'Charges a percentage of the subtotal: that of the lowest tier which the subtotal does not exceed.',
  schema: [
    {
      name: 'tiers',
      label: 'Tiers',
      kind: 'table',
      columns: [
        { name: 'upTo', label: 'Subtotal up to', kind: 'cents', default: 0 },
        { name: 'percent', label: 'Percent', kind: 'percent', default: 0 },
      ],
      default: [
        { upTo: 1000, percent: 5 },
        { upTo: 10_000, percent: 7 },
      ],
    },
    { name: 'percentAbove', label: 'Percent above the last tier', kind: 'percent', default: 10 },
  ],
  reads: ['_oadjust_subtotal'],
  charge(order, { tiers, percentAbove }) {
    const subtotal = centsAt(order, '_oadjust_subtotal');
    const tier = tiers.toSorted((a, b) => a.upTo - b.upTo).find(({ upTo }) => subtotal <= upTo);
    return percentOf(subtotal, tier?.percent ?? percentAbove);
  },
});

export const minMaxShipping = shippingComponent<{ minShipping: number; percentage: number }>({
  name: 'MinMaxShipping',
  description: 'Charges the greater of a minimum and a percentage of the highest list price.',
  schema: [
    { name: 'minShipping', label: 'Minimum', kind: 'cents', default: 0 },
    { name: 'percentage', label: 'Percent of the highest list price', kind: 'percent', default: 0 },
  ],
  reads: ['item._product_list_price'],
  charge(order, { minShipping, percentage }) {
    const highest = Math.max(...order.items.map((item) => centsAt(item, '_product_list_price', 0)));
    return Math.max(minShipping, percentOf(highest, percentage));
  },
});

export const requireShipping = defineComponent({
  name: 'RequireShipping',
  description: 'Fails an order whose shipping method no earlier component has priced.',
  stages: [STAGE.shipping],
  reads: ['_shipping_total', 'Shipping_method?'],
  contextReads: ['MessageManager'],
  execute(order, context) {
    if (order.get('_shipping_total') !== null) return SUCCESS;
    const method = order.text('Shipping_method');
    order.basketErrors.add(context.message(method ? 'pur_badshipping' : 'pur_noshipping', { method }));
    return FAILURE;
  },
});
