import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ConnectionError } from 'gridd/client';
import { eventually } from '../support/eventually.js';
import { spawnGrid } from '../support/grid.js';
import { CARD, openShop, startShop } from '../support/orders/sample-shop.js';
import { startSmtpSink } from '../support/orders/smtp-sink.js';
import { rowsOf } from '../support/sql-checks.js';

const SHOPPERS = 200;
const STOCK = 10;

test('200 checkouts at once for the last 10 items', async (t) => {
  const { grid } = await startShop(t, {}, spawnGrid);
  const open = (maxConnections) =>
    openShop(t, grid, {
      connection: { port: grid.port, maxConnections, waitTimeoutMs: 120_000, connectTimeoutMs: 120_000 },
    });

  async function fillBaskets(shop, sku) {
    await shop.catalog.put({ sku, name: sku, listPrice: 500, stock: STOCK });
    return Promise.all(Array.from({ length: SHOPPERS }, (_, index) => shop.baskets.addItem(`${sku}-${index}`, sku)));
  }
  function checkout(shop, basket) {
    const [shopper, order_id] = [basket.get('shopper_id'), basket.get('order_id')];
    return shop.checkout(shopper, { ...CARD, order_id, ship_to_state: 'TX', bill_to_email: `${shopper}@example.com` });
  }
  /** Checks that orders, stock, baskets and mail agree, and gives the ids of the orders. */
  async function soldOrders(sku) {
    const ids = (await rowsOf(grid.client, 'SELECT order_id FROM orders.order_lines WHERE sku = ?', [sku])).flat();
    const counts = await rowsOf(
      grid.client,
      `SELECT (SELECT count(*) FROM orders.orders WHERE shopper_id LIKE :like OR form IS NULL),
         (SELECT count(*) FROM orders.mail WHERE mail_to LIKE :like),
         (SELECT ${SHOPPERS} - count(*) FROM orders.baskets WHERE shopper_id LIKE :like),
         (SELECT ${STOCK} - quantity FROM orders.stock WHERE sku = :sku)`,
      { sku, like: `${sku}-%` },
    );
    assert.deepEqual(counts, [Array(4).fill(ids.length)]);
    return ids.sort();
  }
  function winnersOf(results) {
    for (const { errors } of results.filter(({ succeeded }) => !succeeded))
      assert.match(errors.join(), /not enough of/);
    return results.flatMap(({ succeeded, order }) => (succeeded ? [order.get('order_id')] : [])).sort();
  }

  await t.test('sell exactly 10', async () => {
    const shop = await open(SHOPPERS);
    const baskets = await fillBaskets(shop, 'calm');
    const winners = winnersOf(await Promise.all(baskets.map((basket) => checkout(shop, basket))));
    assert.deepEqual([winners.length, await soldOrders('calm')], [STOCK, winners]);
    await shop.close();
  });

  await t.test('sell exactly 10 across kill -9, and each gets one mail', async () => {
    let shop = await open(20);
    const baskets = await fillBaskets(shop, 'crash');
    const acknowledged = [];
    const tries = baskets.map(async (basket) => {
      const { succeeded, order } = await checkout(shop, basket);
      if (succeeded && acknowledged.push(order.get('order_id')) === 3) await grid.kill();
    });
    const lost = (await Promise.allSettled(tries)).filter(({ status }) => status === 'rejected');
    assert.ok(lost.length > 0);
    for (const { reason } of lost) assert.ok(reason instanceof ConnectionError, reason);

    await grid.restart();
    const survivors = await soldOrders('crash');
    for (const id of acknowledged) assert.ok(survivors.includes(id));
    shop = await open(20);
    const results = await Promise.all(baskets.map((basket) => checkout(shop, basket)));
    const winners = winnersOf(results);
    assert.deepEqual([winners.length, await soldOrders('crash')], [STOCK, winners]);
    assert.deepEqual(winnersOf(results.filter(({ alreadyDone }) => alreadyDone)), survivors);

    const sink = await startSmtpSink(t);
    const mailer = await shop.startMailer({ url: sink.url, from: 'shop@example.com' });
    await eventually(() => assert.ok(sink.mails.length >= 2 * STOCK));
    await grid.client.query("CALL SYS.WAIT_FOR_SENDER_QUEUE_FLUSH('order_mail', true, 60)");
    await mailer.close();
    const mailed = sink.mails.map(({ text }) => /Subject: Your order (\w+)/.exec(text)[1]);
    assert.deepEqual(mailed.sort(), [...winners, ...(await soldOrders('calm'))].sort());
  });
});
