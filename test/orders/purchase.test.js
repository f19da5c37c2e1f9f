import assert from 'node:assert/strict';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { OrderForm } from 'gridd/orders';
import { CARD, startShop, totalsOf, workedOrder } from '../support/orders/sample-shop.js';
import { rowsOf, scalarOf } from '../support/sql-checks.js';

const DETAILS = { ...CARD, ship_to_state: 'TX', bill_to_email: 'shopper@example.com' };

test('the purchase pipeline', async (t) => {
  const { grid, shop } = await startShop(t);
  const purchase = (changes, options) => shop.run('purchase', workedOrder({ ...DETAILS, ...changes }), options);
  const books = async () =>
    (
      await rowsOf(
        grid.client,
        `SELECT (SELECT count(*) FROM orders.orders), (SELECT count(*) FROM orders.order_lines),
      (SELECT count(*) FROM orders.mail), (SELECT -sum(quantity) FROM orders.stock)`,
      )
    )[0].map(Number);
  /** How many orders, lines, mails and sold units `work` adds. */
  const added = async (work) => {
    const before = await books();
    await work();
    return (await books()).map((count, index) => count - before[index]);
  };

  await t.test('prices again, saves the order and its lines, reduces stock and queues a mail', async () => {
    const changes = { order_id: 'first', _total_total: 1, _payment_auth_code: 'MINE', note: `card ${CARD._cc_number}` };
    assert.deepEqual(await added(() => purchase(changes)), [1, 1, 1, 1]);
    const saved = await shop.orders.get('first');
    assert.deepEqual([totalsOf(saved), saved.get('_payment_auth_code')], [[1099, 1000, 91, 2190], 'FAITH']);
    assert.match(saved.get('_payment_note'), /No card was charged/);
    const sql =
      'SELECT shopper_id, o.total, sku, quantity, l.tax FROM orders.orders o JOIN orders.order_lines l USING (order_id)';
    assert.deepEqual(await rowsOf(grid.client, sql), [['shopper-1', 2190, '016-001', 1, 91]]);
    assert.deepEqual(
      (await shop.orders.list('shopper-1')).map((form) => shop.mapping.toOrder(form).orderId),
      ['first'],
    );
  });

  await t.test('makes one order of many tries, at once or later', async () => {
    const results = [];
    const place = async () => results.push(await purchase({ order_id: 'twice' }));
    assert.deepEqual(await added(() => Promise.all(Array.from({ length: 8 }, place)).then(place)), [1, 1, 1, 1]);
    assert.equal(results.filter(({ alreadyDone }) => !alreadyDone).length, 1);
    for (const { succeeded, order } of results)
      assert.deepEqual([succeeded, order.toJSON()], [true, results[0].order.toJSON()]);
    for (const changes of [{ shopper_id: 'other' }, { items: [{ SKU: '016-001', Quantity: 2 }] }]) {
      await assert.rejects(purchase({ order_id: 'twice', ...changes }), { kind: 'conflict' });
    }
  });

  await t.test('checks the card, and keeps nothing of an order that it refuses', async () => {
    const now = new Date('2030-06-30T23:59:59Z');
    const good = { _cc_expmonth: '06', _cc_expyear: '30' };
    const refusals = [
      [{ _cc_number: '' }, /number is required/],
      [{ _cc_number: '4111-1111-1111-1112' }, /number is not valid/],
      [{ cc_type: 'MasterCard' }, /not that of a MasterCard/],
      [{ cc_type: '', _cc_number: '3530111333300000' }, /must be one of Visa, /],
      [{ _cc_expmonth: 5 }, /has expired/],
      [{ _cc_expmonth: 13 }, /expiry month and year/],
      [{ _cc_expyear: null }, /expiry month and year/],
      [{ _verify_total: 2189 }, /total has changed to \$21.90/],
      [{ shopper_id: ' ' }, /shopper_id is required/],
      [{ ship_to_state: '' }, /ship_to_state is required/],
      [{ items: [] }, /basket is empty/],
      [{ items: [{ SKU: '040-001', Quantity: 11 }] }, /not enough/],
      [{ bill_to_email: 'a@example.com, b@example.com' }, /not a mail address/],
      [{ bill_to_email: 'a@example.com\r\nBcc: b@example.com' }, /not a mail address/],
    ];
    const tryAll = async () => {
      for (const [changes, message] of refusals) {
        const { succeeded, errors } = await purchase({ ...good, ...changes }, { now });
        assert.deepEqual([succeeded, errors.length], [false, 1]);
        assert.match(errors[0], message);
      }
      const types = [];
      for (const _cc_number of ['5555 5555 5555 4444', '2223003122003222', 378282246310005, '6011111111111117']) {
        const { succeeded, order } = await purchase({ ...good, cc_type: null, _cc_number }, { now, trial: true });
        types.push(succeeded && order.get('cc_type'));
      }
      assert.deepEqual(types, ['MasterCard', 'MasterCard', 'American Express', 'Discover']);
    };
    assert.deepEqual(await added(tryAll), [0, 0, 0, 0]);
  });

  await t.test('a basket keeps changes that are made at once, and no underscore key', async () => {
    await shop.baskets.save(new OrderForm({ shopper_id: 'ana', ...CARD, _note: 1, gift: true }));
    await Promise.all(Array.from({ length: 6 }, (_, index) => shop.baskets.addItem('ana', index % 2 ? 'a' : 'b', '2')));
    await shop.baskets.setQuantity('ana', 'b', 0);
    const { order_id, date_changed, ...saved } = (await shop.baskets.load('ana')).toJSON();
    assert.deepEqual(saved, { shopper_id: 'ana', cc_type: 'Visa', gift: true, items: [{ SKU: 'a', Quantity: 6 }] });
    assert.match(order_id, /^\w{26}$/);
    for (const quantity of [0, -1, 1.5, 1e6])
      await assert.rejects(shop.baskets.addItem('ana', 'a', quantity), /whole number/);
  });

  await t.test('checkout removes the basket, and its repeat leaves a new basket alone', async () => {
    const order_id = (await shop.baskets.addItem('ben', '016-001', 2)).get('order_id');
    const checkout = () => shop.checkout('ben', { ...DETAILS, order_id, shopper_id: 'other', items: [] });
    assert.deepEqual(await added(() => Promise.all([checkout(), checkout()])), [1, 1, 1, 2]);
    assert.deepEqual((await shop.baskets.load('ben')).items, []);
    assert.deepEqual((await shop.checkout('ben', DETAILS)).errors, ['The basket is empty.']);
    await shop.baskets.addItem('ben', '022-001');
    const { alreadyDone, order } = await checkout();
    assert.deepEqual(
      [alreadyDone, order.get('_total_total'), (await shop.baskets.load('ben')).items.length],
      [true, 3379, 1],
    );
  });

  await t.test('a basket that changes during its checkout is neither sold nor lost', async () => {
    await shop.baskets.addItem('cy', '016-001');
    const finish = () => shop.baskets.addItem('cy', '022-001');
    const checkout = async () =>
      assert.match((await shop.checkout('cy', DETAILS, { finish })).errors[0], /basket changed/);
    assert.deepEqual(await added(checkout), [0, 0, 0, 0]);
    assert.equal((await shop.baskets.load('cy')).items.length, 2);
  });

  await t.test('a basket whose id another order has taken gets a new one', async () => {
    const order_id = (await shop.baskets.addItem('eve', '022-001')).get('order_id');
    await purchase({ order_id });
    await assert.rejects(shop.checkout('eve', DETAILS), { kind: 'conflict' });
    assert.equal((await shop.checkout('eve', DETAILS)).succeeded, true);
  });

  await t.test('a shopper is told once of a new price or a withdrawn product', async () => {
    for (const sku of ['kept', 'withdrawn']) {
      await shop.catalog.put({ sku, name: sku, listPrice: 100, stock: 1 });
      await shop.baskets.addItem('di', sku);
    }
    assert.equal((await shop.price('di')).level, 1);
    await shop.catalog.put({ sku: 'kept', name: 'kept', listPrice: 200 });
    await grid.client.query("DELETE FROM orders.products WHERE sku = 'withdrawn'");
    assert.equal((await shop.checkout('di', DETAILS)).errors.length, 2);
    assert.deepEqual(totalsOf((await shop.checkout('di', DETAILS)).order), [200, 1000, 17, 1217]);
    assert.equal(await scalarOf(grid.client, "SELECT count(*) FROM orders.orders WHERE shopper_id = 'di'"), 1);
  });

  await t.test('no card data has reached the disk', () => {
    const paths = readdirSync(grid.dir, { recursive: true }).map((name) => join(grid.dir, name));
    // Closing LMDB's lock file would release the locks of this process.
    const files = paths.filter((path) => statSync(path).isFile() && !/lock/.test(path));
    const stored = files.map((path) => readFileSync(path, 'latin1')).join();
    assert.ok(stored.includes('card [hidden]'));
    assert.ok(!/4111\D?1111\D?1111|_cc_/.test(stored));
  });
});
