import type { Dictionary } from '../../model/dictionary.js';
import { quantityOf } from '../../model/items.js';
import { allocate, centsAt, percentOf } from '../../model/money.js';
import { defineComponent, SUCCESS } from '../component.js';
import { listAllows } from '../name-list.js';
import { STAGE } from '../stage-names.js';
import { isInPeriod } from './period.js';

interface DiscountConfig {
  percentOff: number;
  amountOff: number;
  skus: string;
  departments: string;
  minQuantity: number;
  minAmount: number;
  code: string;
  start: string;
  end: string;
  combines: boolean;
}

export const discount = defineComponent<DiscountConfig>({
  name: 'Discount',
  description: 'Takes a percentage, an amount or both off the lines that match, shared in proportion to their prices.',
  stages: [STAGE.orderAdjust],
  schema: [
    { name: 'percentOff', label: 'Percent off', kind: 'percent', default: 0 },
    { name: 'amountOff', label: 'Amount off', kind: 'cents', default: 0 },
    { name: 'skus', label: 'SKUs', help: 'Separated by commas. Empty for all.', kind: 'text', default: '' },
    {
      name: 'departments',
      label: 'Departments',
      help: 'Separated by commas. Empty for all.',
      kind: 'text',
      default: '',
    },
    { name: 'minQuantity', label: 'Least quantity of those lines', kind: 'integer', default: 1, min: 1 },
    { name: 'minAmount', label: 'Least amount of those lines', kind: 'cents', default: 0 },
    {
      name: 'code',
      label: 'Code',
      help: "What the order's promo_code must be. Empty for none.",
      kind: 'text',
      default: '',
    },
    { name: 'start', label: 'First day', help: 'YYYY-MM-DD', kind: 'text', default: '' },
    { name: 'end', label: 'Last day', help: 'YYYY-MM-DD', kind: 'text', default: '' },
    { name: 'combines', label: 'Also for lines that have a discount', kind: 'boolean', default: false },
  ],
  reads: ({ code, departments }) => [
    'item._oadjust_adjustedprice',
    'item._oadjust_discount',
    'item._n_unadjusted',
    ...(departments ? ['item._product_dept_id'] : []),
    ...(code ? ['promo_code?'] : []),
  ],
  writes: ['item._oadjust_adjustedprice', 'item._oadjust_discount', 'item._n_unadjusted'],
  validate: ({ start, end }) => void isInPeriod(new Date(), start, end),
  execute(order, context) {
    const { config } = this;
    if (!listAllows(config.code, order.text('promo_code'))) return SUCCESS;
    if (!isInPeriod(context.now, config.start, config.end)) return SUCCESS;
    const lines = order.items.filter((item) => matches(item, config));
    const prices = lines.map((item) => centsAt(item, '_oadjust_adjustedprice'));
    const amount = prices.reduce((sum, price) => sum + price, 0);
    const quantity = lines.reduce((sum, item) => sum + quantityOf(item), 0);
    if (quantity < config.minQuantity || amount < config.minAmount) return SUCCESS;

    const shares = allocate(Math.min(amount, percentOf(amount, config.percentOff) + config.amountOff), prices);
    for (const [index, item] of lines.entries()) {
      if (shares[index] === 0) continue;
      item.set('_oadjust_adjustedprice', prices[index] - shares[index]).set('_n_unadjusted', 0);
      item.set('_oadjust_discount', centsAt(item, '_oadjust_discount', 0) + shares[index]);
    }
    return SUCCESS;
  },
});

function matches(item: Dictionary, { skus, departments, combines }: DiscountConfig): boolean {
  const isOpen = combines || item.text('_n_unadjusted') !== '0';
  return isOpen && listAllows(skus, item.text('SKU')) && listAllows(departments, item.text('_product_dept_id'));
}
