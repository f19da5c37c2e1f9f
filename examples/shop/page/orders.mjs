import { api } from './api.mjs';
import { lines, totals } from './order-parts.mjs';
import { day, money } from './site.mjs';
import { fromTemplate } from './templates.mjs';

/** @import { Order } from './replies.js' */

/**
 * @param {string} id As it stands in the address.
 * @returns {Promise<HTMLElement>}
 */
export async function receiptPage(id) {
  /** @type {Order} */
  const order = await api('GET', `orders/${id}`);
  const { name, street, city, state, zip, country } = order.shipTo;
  const { cardType, authorization, note } = order.payment;
  const method = order.shippingMethods.find((known) => known.name === order.shippingMethod);
  return fromTemplate('receipt', {
    id: order.orderId,
    day: day(order.placedAt),
    lines: lines(order),
    totals: totals(order),
    address: [name, street, `${city} ${state} ${zip}`, country].join('\n'),
    method: method ? `${method.label} shipping` : '',
    payment: [cardType, `Authorization ${authorization}`].join('\n'),
    note,
  });
}

/** @returns {Promise<HTMLElement>} */
export async function ordersPage() {
  /** @type {Order[]} */
  const orders = await api('GET', 'orders');
  const links = orders.map(({ orderId, placedAt, items, total }) => {
    const names = items.map(({ name }) => name).join(', ');
    const link = fromTemplate('order-link', { day: day(placedAt), names, total: money(total) });
    link.setAttribute('href', `#/orders/${encodeURIComponent(orderId)}`);
    return link;
  });
  return links.length === 0 ? fromTemplate('no-orders') : fromTemplate('orders', { links });
}
