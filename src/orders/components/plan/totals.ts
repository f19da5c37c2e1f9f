import { quantityOf } from '../../model/items.js';
import { centsAt } from '../../model/money.js';
import { defineComponent, SUCCESS } from '../component.js';
import { STAGE } from '../stage-names.js';

export const subtotal = defineComponent({
  name: 'Subtotal',
  description: 'Adds up the lines, after their discounts.',
  stages: [STAGE.subtotal],
  reads: ['item._oadjust_adjustedprice'],
  writes: ['_oadjust_subtotal'],
  execute(order) {
    const amount = order.items.reduce((sum, item) => sum + centsAt(item, '_oadjust_adjustedprice'), 0);
    order.set('_oadjust_subtotal', amount);
    return SUCCESS;
  },
});

export const handling = defineComponent<{ perOrder: number; perUnit: number }>({
  name: 'Handling',
  description: 'Charges for the order and for each unit. Leaves a _handling_total that is already set.',
  stages: [STAGE.handling],
  schema: [
    { name: 'perOrder', label: 'For the order', kind: 'cents', default: 0 },
    { name: 'perUnit', label: 'For each unit', kind: 'cents', default: 0 },
  ],
  reads: ['item.Quantity', '_handling_total?'],
  writes: ['_handling_total'],
  execute(order) {
    const units = order.items.reduce((sum, item) => sum + quantityOf(item), 0);
    const charge = units === 0 ? 0 : this.config.perOrder + units * this.config.perUnit;
    order.set('_handling_total', centsAt(order, '_handling_total', charge));
    return SUCCESS;
  },
});

export const total = defineComponent({
  name: 'Total',
  description: 'Adds up subtotal, shipping, handling and tax. Each of them must be set.',
  stages: [STAGE.total],
  reads: ['_oadjust_subtotal', '_shipping_total', '_handling_total', '_tax_total'],
  writes: ['_total_total'],
  execute(order) {
    const amount = this.valuesRead().reduce((sum, key) => sum + centsAt(order, key), 0);
    order.set('_total_total', amount);
    return SUCCESS;
  },
});
