import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { insertComponent, serveOrders } from 'gridd/orders';
import { temporaryFolder } from '../../support/grid.js';
import { httpClient, serve } from '../../support/orders/http-client.js';
import { CARD, CARD_NUMBER, startShop } from '../../support/orders/sample-shop.js';

const TEXAS = { ship_to_state: 'TX', ship_to_country: 'USA', ship_to_email: 'shopper@example.com' };
const CARD_DIGITS = /4111\D?1111\D?1111\D?1111/;
const totals = ({ subtotal, shipping, tax, total }) => [subtotal, shipping, tax, total];

test("the shopper's API", async (t) => {
  const { grid, shop } = await startShop(t, { site: { shopperKeys: ['Gift_Note'] } });
  const server = await serve(t, shop);
  const withBasket = async (sku = '016-001') => {
    const call = httpClient(server);
    return { call, basket: (await call('POST', '/api/basket/items', { sku })).body };
  };
  const anyone = httpClient(server);

  await t.test('the catalog has the prices of the product pipeline, a page at a time', async () => {
    const { body } = await anyone('GET', '/api/products?limit=2');
    const prices = body.map(({ sku, listPrice, price }) => `${sku} ${listPrice} ${price}`);
    assert.deepEqual(prices, ['016-001 1099 1099', '021-001 2400 1950']);
    assert.deepEqual((await anyone('GET', '/api/products?limit=1&offset=1')).body, [body[1]]);
    assert.deepEqual((await anyone('GET', '/api/products/021-001')).body, body[1]);
    assert.deepEqual((await anyone('GET', '/api/products?offset=99')).body, []);
    assert.equal((await anyone('GET', '/api/products/nothing')).status, 404);
    assert.equal((await anyone('GET', '/api/products?limit=101')).status, 400);
  });

  await t.test('a basket is changed, quoted and bought once, however often the order is sent', async () => {
    const { call, basket } = await withBasket();
    await call('POST', '/api/basket/items', { SKU: '022-001', Quantity: '2' });
    const { items } = (await call('PUT', '/api/basket/items/022-001', { quantity: 3 })).body;
    assert.deepEqual([items[1].quantity, items[1].discount, items[1].total], [3, 135, 1215]);
    await call('DELETE', '/api/basket/items/022-001');
    assert.deepEqual(totals((await call('POST', '/api/basket/quote', TEXAS)).body), [1099, 1000, 91, 2190]);

    const order = { ...TEXAS, ...CARD, order_id: basket.orderId, _verify_total: 2190, gift_note: 'Enjoy' };
    const replies = await Promise.all([1, 2, 3].map(() => call('POST', '/api/checkout', order)));
    assert.deepEqual(replies.map(({ status }) => status).sort(), [200, 200, 201]);
    const { body: orders } = await call('GET', '/api/orders');
    assert.deepEqual(orders.map(totals), [[1099, 1000, 91, 2190]]);
    assert.equal(orders[0].payment.authorization, 'FAITH');
    assert.deepEqual((await call('GET', `/api/orders/${basket.orderId}`)).body, orders[0]);
    assert.deepEqual((await call('GET', '/api/basket')).body.items, []);
    assert.equal((await shop.orders.get(basket.orderId)).get('gift_note'), 'Enjoy');
  });

  await t.test('an order that the pipeline refuses keeps its basket, and says why', async () => {
    const { call } = await withBasket();
    const { status, body } = await call('POST', '/api/checkout', { ...TEXAS, ...CARD, _verify_total: 2099 });
    assert.deepEqual([status, body.messages], [422, ['The total has changed to $21.90. Please review the order.']]);
    assert.equal((await call('GET', '/api/basket')).body.items.length, 1);
    await call('DELETE', '/api/basket');
    assert.deepEqual((await call('POST', '/api/checkout', CARD)).body.messages, ['The basket is empty.']);
  });

  await t.test('a shopper reaches only their own basket and orders', async () => {
    const [owner, other] = [await withBasket(), await withBasket('021-001')];
    const { orderId } = owner.basket;
    const take = () => other.call('POST', '/api/checkout', { ...TEXAS, ...CARD, order_id: orderId });
    assert.equal((await take()).status, 409);
    assert.equal((await owner.call('POST', '/api/checkout', { ...TEXAS, ...CARD })).body.orderId, orderId);
    assert.equal((await take()).status, 409);
    for (const call of [other.call, anyone]) {
      assert.equal((await call('GET', `/api/orders/${orderId}`)).status, 404);
      assert.deepEqual((await call('GET', '/api/orders')).body, []);
    }
    const shopperId = (await shop.orders.get(orderId)).text('shopper_id');
    assert.equal((await anyone('GET', '/api/orders', undefined, { authorization: `Bearer ${shopperId}` })).status, 401);
    assert.equal((await other.call('GET', '/api/basket')).body.items[0].sku, '021-001');
  });

  await t.test("a token, or the shop's own login, takes the place of the cookie", async () => {
    const { token, shopperId } = (await anyone('POST', '/api/shoppers')).body;
    const reply = await anyone('POST', '/api/basket/items', { sku: '016-001' }, { authorization: `Bearer ${token}` });
    assert.equal(reply.headers['set-cookie'], undefined);
    assert.equal((await shop.baskets.load(shopperId)).text('order_id'), reply.body.orderId);

    const own = await serve(t, shop, { identifyShopper: () => 'sample-shopper' });
    assert.equal((await httpClient(own)('POST', '/api/basket/items', { sku: '016-001' })).body.shipTo.city, 'Austin');
  });

  await t.test('a shopper cannot set what the pipeline trusts, nor send what makes no sense', async () => {
    const { call, basket } = await withBasket();
    const values = [{ _Shipping_Total: 0 }, { _payment_auth_code: 'X' }, { shopper_id: 'x' }, { items: [] }];
    for (const value of [...values, { ship_to_name: ['x'] }, { ship_to_name: 'x'.repeat(501) }]) {
      for (const path of ['/api/checkout', '/api/basket/quote']) {
        assert.equal((await call('POST', path, { ...CARD, ...value })).status, 400, JSON.stringify(value));
      }
    }
    for (const quantity of [-1, 1.5, 'two', 1e7, null, true, [1]]) {
      assert.equal((await call('POST', '/api/basket/items', { sku: '016-001', quantity })).status, 400);
      assert.equal((await call('PUT', '/api/basket/items/016-001', { quantity })).status, 400);
    }
    assert.equal((await call('POST', '/api/basket/items', { sku: "' OR 1=1" })).status, 404);
    assert.equal((await call('GET', '/api/orders/%00%ff')).status, 404);
    assert.deepEqual((await call('GET', '/api/basket')).body, basket);
  });

  await t.test('a body is JSON of a limited size', async () => {
    const post = async (body, headers) => (await anyone('POST', '/api/basket/quote', body, headers)).status;
    const large = JSON.stringify({ promo_code: 'x'.repeat(17_000) });
    assert.equal(await post(large), 413);
    assert.equal(await post(large, { 'transfer-encoding': 'chunked' }), 413);
    assert.equal(await post('{}', { 'content-type': 'text/plain' }), 415);
    for (const body of [
      '',
      '[]',
      'null',
      '{"a"',
      Buffer.from([0x7b, 0xff]),
      `${'{"a":'.repeat(99)}1${'}'.repeat(99)}`,
    ]) {
      assert.equal(await post(body), 400);
    }
    assert.equal(await post('\ufeff{}', { 'content-type': 'Application/JSON; charset=utf-8' }), 200);
  });

  await t.test('other sites are refused, and answers carry the security policy', async () => {
    const foreign = [
      { host: 'shop.example.com' },
      { host: `127.0.0.1.example.com:${server.port}` },
      { origin: 'https://example.com' },
      { origin: 'null' },
      { origin: `http://127.0.0.1:${server.port + 1}` },
      { 'sec-fetch-site': 'same-site' },
      { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'iframe' },
    ];
    for (const headers of foreign) {
      for (const path of ['/api/basket', '/editor/', '/editor/api/session']) {
        assert.equal((await anyone('GET', path, undefined, headers)).status, 403, JSON.stringify(headers));
      }
    }
    const link = { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' };
    assert.equal((await anyone('POST', '/api/shoppers', {}, link)).status, 403);
    const page = await anyone('GET', '/editor/', undefined, link);
    assert.match(page.body, /<title>Pipeline editor/);
    for (const { headers } of [page, await anyone('GET', '/nothing'), await anyone('GET', '/api/site')]) {
      assert.match(headers['content-security-policy'], /^default-src 'none';.*frame-ancestors 'none'$/);
      assert.doesNotMatch(headers['content-security-policy'], /unsafe/);
      assert.deepEqual([headers['cache-control'], headers['x-content-type-options']], ['no-store', 'nosniff']);
    }
  });

  await t.test('beyond loopback it needs a TLS proxy, whose name it then answers to, with secure cookies', async () => {
    await assert.rejects(serveOrders(shop, { host: '192.0.2.1' }), /give the https public URL/);
    for (const publicUrl of ['http://shop.example.com', 'https://example.com/shop', 'example.com']) {
      await assert.rejects(serveOrders(shop, { publicUrl }), /the public URL must be like/);
    }
    await assert.rejects(serveOrders(shop, { port: server.port }), /cannot listen on port/);
    const proxied = await serve(t, shop, { publicUrl: 'https://shop.example.com' });
    const add = (origin) =>
      httpClient(proxied)('POST', '/api/basket/items', { sku: '016-001' }, { host: 'shop.example.com', origin });
    const [cookie] = (await add('https://shop.example.com')).headers['set-cookie'];
    assert.match(cookie, /^__Host-gridd_shopper=[\w-]{43};.* HttpOnly; Secure; SameSite=Strict$/);
    assert.equal((await add('http://shop.example.com')).status, 403);
  });

  await t.test("a shop's pages are served, and nothing else in or near their folder", async () => {
    const folder = temporaryFolder(t);
    mkdirSync(join(folder, 'pages/new in'), { recursive: true });
    const files = ['secret.txt', 'pages/index.html', 'pages/new in/é.css', 'pages/site.json', 'pages/.hidden.txt'];
    for (const name of files) writeFileSync(join(folder, name), name);
    symlinkSync(join(folder, 'secret.txt'), join(folder, 'pages/link.txt'));
    const call = httpClient(await serve(t, shop, { pages: join(folder, 'pages') }));
    assert.equal((await call('GET', '/')).body, 'pages/index.html');
    assert.match((await call('GET', encodeURI('/new in/é.css'))).headers['content-type'], /^text\/css/);
    for (const path of ['/site.json', '/.hidden.txt', '/link.txt', '/../secret.txt', '/..%2fsecret.txt']) {
      assert.equal((await call('GET', path)).status, 404, path);
    }
    await assert.rejects(serveOrders(shop, { pages: join(folder, 'missing') }), /cannot serve the pages in/);
  });

  await t.test('interchange messages are passed on without a login', async () => {
    const { body } = await anyone('POST', '/interchange', 'message', { 'content-type': 'text/plain' });
    assert.deepEqual(body, { refused: 'not set up' });
  });

  await t.test('a card number is in no answer, log or file, even if it is typed in the wrong place', async () => {
    const { call, basket } = await withBasket();
    const replies = [
      await call('POST', '/api/checkout', `{"_cc_number": ${CARD_NUMBER}}`),
      await call('POST', '/api/checkout', { [CARD_NUMBER]: 1 }),
      await call('POST', '/api/checkout', { ...CARD, Shipping_method: CARD_NUMBER }),
      await call('POST', '/api/basket/quote', { ...CARD, Shipping_method: CARD_NUMBER }),
      await call('POST', '/api/checkout', { ...TEXAS, ...CARD, ship_to_name: CARD_NUMBER }),
      await call('GET', `/api/orders/${basket.orderId}`),
    ];
    assert.equal(replies.map(({ status }) => status).join(), '400,400,422,200,201,200');
    const failing = await serve(t, shop, { identifyShopper: () => Promise.reject(new Error(`no ${CARD_NUMBER}`)) });
    replies.push(await httpClient(failing)('GET', '/api/basket'));
    assert.deepEqual(replies.at(-1).body, { error: 'the server failed; its log says why' });
    assert.deepEqual([...server.logged, ...failing.logged], ['GET "/api/basket" failed: no [hidden]']);
    assert.doesNotMatch(JSON.stringify(replies), CARD_DIGITS);

    const stored = readdirSync(grid.dir, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'latin1'));
    assert.ok(stored.some((content) => content.includes(basket.orderId)));
    assert.ok(!stored.some((content) => CARD_DIGITS.test(content)));
  });

  await t.test('a saved rule prices the next request', async () => {
    const { call } = await withBasket();
    const discount = { component: 'Discount', config: { amountOff: 99 } };
    await shop.pipelines.save(
      'plan',
      insertComponent((await shop.pipelines.load('plan')).definition, 'Order Adjust', discount),
    );
    assert.equal((await call('GET', '/api/basket')).body.subtotal, 1000);
  });

  await t.test('while the grid is away, requests are asked to try again', async () => {
    const { port } = grid;
    await grid.server.stop();
    const { status, headers } = await anyone('GET', '/api/products');
    assert.deepEqual([status, headers['retry-after']], [503, '1']);
    await grid.restart({ port });
    assert.equal((await anyone('GET', '/api/products')).status, 200);
  });
});
