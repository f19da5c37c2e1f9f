import { checkedId, newOrderId } from '../../model/ids.js';
import { demandOf } from '../../model/items.js';
import type { OrderForm } from '../../model/order-form.js';
import { OrderError } from '../../order-error.js';
import { OrderStore } from '../../store/order-store.js';
import { defineComponent, SUCCESS } from '../component.js';
import { STAGE } from '../stage-names.js';

export const saveOrder = defineComponent({
  name: 'SaveOrder',
  description:
    'Saves the order and its lines, without card data. An order_id that is saved already runs nothing again.',
  stages: [STAGE.accept],
  reads: ['order_id?', 'shopper_id', '_total_total', '_payment_auth_code', 'item._oadjust_adjustedprice'],
  writes: ['_date_placed'],
  needsTransaction: true,

  async isAlreadyDone(order, context) {
    const orderId = checkedId(order.text('order_id') || newOrderId(), 'order_id');
    order.set('order_id', orderId);
    const orders = new OrderStore(context.grid);
    if (await orders.claim(orderId, context.now)) return false;
    const placed = await orders.get(orderId);
    if (placed === undefined || !isSameOrder(order, placed)) {
      throw new OrderError(`another order has been placed with the order_id ${orderId}`, 'conflict');
    }
    for (const key of order.keys()) order.delete(key);
    order.assign(placed);
    return true;
  },

  async execute(order, context) {
    if (order.text('_payment_auth_code') === '') throw new OrderError('no payment has been authorized');
    if (order.items.length === 0) throw new OrderError('the order has no items');
    order.set('_date_placed', context.now.toISOString());
    await new OrderStore(context.grid).save(order);
    return SUCCESS;
  },
});

/** The placed order may have more lines, since a component can add some. A repeat may have none: its basket is gone. */
function isSameOrder(order: OrderForm, placed: OrderForm): boolean {
  const sold = new Map(demandOf(placed).map(({ sku, quantity }) => [sku, quantity]));
  const hasSameItems = demandOf(order).every(({ sku, quantity }) => sold.get(sku) === quantity);
  return hasSameItems && order.text('shopper_id') === placed.text('shopper_id');
}
