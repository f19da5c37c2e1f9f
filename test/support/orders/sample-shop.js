import { initOrders, openOrderSystem } from 'gridd/orders';
import { afterTest, startGrid } from '../grid.js';

export const CARD_NUMBER = '4111-1111-1111-1111';
export const CARD = {
  cc_type: 'Visa',
  _cc_number: CARD_NUMBER,
  _cc_expmonth: 9,
  _cc_expyear: new Date().getFullYear() + 2,
};

/** One unit of 016-001 to Texas, which comes to 2190. */
export function workedOrder(changes) {
  return {
    shopper_id: 'shopper-1',
    ship_to_state: 'TX',
    ship_to_country: 'USA',
    Shipping_method: 'shipping_method_1',
    items: [{ SKU: '016-001', Quantity: 1 }],
    ...changes,
  };
}

/** Subtotal, shipping, tax and total, of an order form or of its JSON. */
export function totalsOf(order) {
  const values = order.toJSON?.() ?? order;
  return [values._oadjust_subtotal, values._shipping_total, values._tax_total, values._total_total];
}

/** A grid with the sample shop, and an order system on it. `options` are those of `openOrderSystem`. */
export async function startShop(t, options, start = startGrid) {
  const grid = await start(t);
  await initOrders(grid.client, { sample: true });
  return { grid, shop: await openShop(t, grid, options) };
}

export async function openShop(t, grid, options) {
  const shop = await openOrderSystem({ connection: { port: grid.port }, ...options });
  afterTest(t, () => shop.close());
  return shop;
}
