import { quantityOf } from '../../model/items.js';
import { centsAt } from '../../model/money.js';
import { defineComponent, SUCCESS, WARNING } from '../component.js';
import { STAGE } from '../stage-names.js';
import { isInPeriod } from './period.js';

export const itemPrice = defineComponent({
  name: 'ItemPrice',
  description: "Starts each item's regular and current price at its list price.",
  stages: [STAGE.itemPrice],
  reads: ['item._product_list_price'],
  writes: ['item._iadjust_regularprice', 'item._iadjust_currentprice'],
  execute(order) {
    for (const item of order.items) {
      const price = centsAt(item, '_product_list_price');
      item.set('_iadjust_regularprice', price).set('_iadjust_currentprice', price);
    }
    return SUCCESS;
  },
});

export const salePrice = defineComponent({
  name: 'SalePrice',
  description: 'Lowers the current price to the sale price, from the first day of the sale to the last.',
  stages: [STAGE.itemAdjust],
  reads: [
    'item._iadjust_currentprice',
    'item._product_sale_price',
    'item._product_sale_start',
    'item._product_sale_end',
  ],
  writes: ['item._iadjust_currentprice'],
  execute(order, context) {
    for (const item of order.items) {
      if (!isInPeriod(context.now, item.text('_product_sale_start'), item.text('_product_sale_end'))) continue;
      const current = centsAt(item, '_iadjust_currentprice');
      item.set('_iadjust_currentprice', Math.min(current, centsAt(item, '_product_sale_price', current)));
    }
    return SUCCESS;
  },
});

export const linePrices = defineComponent({
  name: 'LinePrices',
  description: "Prices each line before discounts. Warns if an item's price is not the placed_price that was shown.",
  stages: [STAGE.orderAdjust],
  reads: ['item.Quantity', 'item._iadjust_currentprice', 'item.placed_price?'],
  writes: ['item.placed_price', 'item._n_unadjusted', 'item._oadjust_adjustedprice', 'item._oadjust_discount'],
  contextReads: ['MessageManager', 'DataFunctions'],
  execute(order, context) {
    let hasChanged = false;
    for (const item of order.items) {
      const price = centsAt(item, '_iadjust_currentprice');
      const placed = item.text('placed_price') === '' ? price : centsAt(item, 'placed_price');
      if (placed !== price) {
        const [was, now] = [placed, price].map((cents) => context.data.money(cents));
        order.basketErrors.add(context.message('pur_badplacedprice', { name: item.text('Name'), was, now }));
        hasChanged = true;
      }
      const quantity = quantityOf(item);
      item.set('placed_price', price).set('_n_unadjusted', quantity);
      item.set('_oadjust_adjustedprice', price * quantity).set('_oadjust_discount', 0);
    }
    return hasChanged ? WARNING : SUCCESS;
  },
});
