import { type Context, Hono } from 'hono';
import { toNumber } from '../model/money.js';
import { MAX_QUANTITY } from '../model/order-form.js';
import type { OrderSystem } from '../order-system.js';
import type { Product } from '../store/catalog.js';
import type { Page } from '../store/page.js';
import { shopperIdOf } from './identify-shopper.js';
import { viewOf } from './order-view.js';
import { readJson, wholeNumber } from './read-json.js';
import { refuse } from './refusal.js';
import { newToken } from './secret-cookie.js';
import { shopperValues } from './shopper-values.js';

const MAX_BODY_BYTES = 16 * 1024;
const MAX_PAGE = 100;

/** The shopper's API. No route takes a shopper's id: `shopperOf` alone says whose basket and orders are meant. */
export function shopRoutes(system: OrderSystem, shopperOf: (c: Context) => string | Promise<string>): Hono {
  const { baskets, catalog, data, orders } = system;
  const checked = shopperValues(system.site);
  const product = async (sku: string): Promise<Required<Product>> =>
    (await catalog.get(sku)) ?? refuse(404, 'there is no such product');
  const basket = async (c: Context, shopper: string, values: object = {}): Promise<Response> => {
    const saved = await baskets.load(shopper);
    if (saved.items.length === 0) return c.json({ ...viewOf(saved), messages: [] });
    const { order, errors } = await system.price(shopper, values);
    return c.json({ ...viewOf(order), messages: errors });
  };

  return new Hono()
    .get('/site', (c) => c.json({ name: system.site.text('siteName'), locale: data.locale, currency: data.currency }))
    .get('/products', async (c) => c.json(await withPrices(system, await shopperOf(c), await catalog.list(pageOf(c)))))
    .get('/products/:sku', async (c) => {
      const [priced] = await withPrices(system, await shopperOf(c), [await product(c.req.param('sku'))]);
      return priced ? c.json(priced) : refuse(404, 'there is no such product');
    })
    .post('/shoppers', (c) => {
      const token = newToken();
      return c.json({ token, shopperId: shopperIdOf(token) }, 201);
    })
    .get('/basket', async (c) => basket(c, await shopperOf(c)))
    .delete('/basket', async (c) => {
      const shopper = await shopperOf(c);
      await baskets.delete(shopper);
      return basket(c, shopper);
    })
    .post('/basket/items', async (c) => {
      const body = await readJson(c, MAX_BODY_BYTES);
      const quantity = wholeNumber(body.has('quantity') ? body.get('quantity') : 1, 'quantity', 1, MAX_QUANTITY);
      const { sku } = await product(body.text('sku') || refuse(400, 'give a sku'));
      const shopper = await shopperOf(c);
      await baskets.addItem(shopper, sku, quantity);
      return basket(c, shopper);
    })
    .put('/basket/items/:sku', async (c) => {
      const quantity = wholeNumber((await readJson(c, MAX_BODY_BYTES)).get('quantity'), 'quantity', 0, MAX_QUANTITY);
      if (quantity > 0) await product(c.req.param('sku'));
      const shopper = await shopperOf(c);
      await baskets.setQuantity(shopper, c.req.param('sku'), quantity);
      return basket(c, shopper);
    })
    .delete('/basket/items/:sku', async (c) => {
      const shopper = await shopperOf(c);
      await baskets.setQuantity(shopper, c.req.param('sku'), 0);
      return basket(c, shopper);
    })
    .post('/basket/quote', async (c) => basket(c, await shopperOf(c), checked(await readJson(c, MAX_BODY_BYTES))))
    .post('/checkout', async (c) => {
      const values = checked(await readJson(c, MAX_BODY_BYTES));
      const shopper = await shopperOf(c);
      const orderId = values.text('order_id');
      // In this order: a checkout that commits between the two reads has removed the basket and left the order.
      const isOwn =
        orderId === '' ||
        orderId === (await baskets.load(shopper)).text('order_id') ||
        (await orders.get(orderId))?.text('shopper_id') === shopper;
      if (!isOwn) refuse(409, 'the order_id is not that of your basket; load the basket again');
      const { order, succeeded, alreadyDone, errors } = await system.checkout(shopper, values);
      if (succeeded) return c.json({ ...viewOf(order), messages: errors }, alreadyDone ? 200 : 201);
      return c.json({ error: 'the order was not placed', messages: errors }, 422);
    })
    .get('/orders', async (c) => c.json((await orders.list(await shopperOf(c), pageOf(c))).map(viewOf)))
    .get('/orders/:id', async (c) => {
      const shopper = await shopperOf(c);
      const order = await orders.get(c.req.param('id'));
      return order?.text('shopper_id') === shopper ? c.json(viewOf(order)) : refuse(404, 'there is no such order');
    });
}

function pageOf(c: Context): Page {
  return {
    limit: wholeNumber(c.req.query('limit') ?? MAX_PAGE, 'limit', 1, MAX_PAGE),
    offset: wholeNumber(c.req.query('offset') ?? 0, 'offset', 0, 1e9),
  };
}

/** By the pipeline `product`, which may also leave products out. A price that it did not reach is null. */
async function withPrices(system: OrderSystem, shopper: string, products: Required<Product>[]): Promise<object[]> {
  const items = products.map(({ sku }) => ({ SKU: sku, Quantity: 1 }));
  const { order } = await system.run('product', { shopper_id: shopper, items });
  const prices = new Map(order.items.map((item) => [item.text('SKU'), toNumber(item.get('_iadjust_currentprice'))]));
  return products
    .filter(({ sku }) => prices.has(sku))
    .map(({ sku, name, description, deptId, listPrice, stock }) => {
      return { sku, name, description, deptId, listPrice, price: prices.get(sku) ?? null, stock };
    });
}
