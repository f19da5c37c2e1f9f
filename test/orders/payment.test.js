import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { test } from 'node:test';
import { HttpGateway, replaceComponent, TEMPLATES } from 'gridd/orders';
import { eventually } from '../support/eventually.js';
import { afterTest, GRIDD, temporaryFolder } from '../support/grid.js';
import { CARD, openShop, startShop, workedOrder } from '../support/orders/sample-shop.js';

/** A bank that keeps the protocol's promises. Set `interfere` to answer an authorization differently. */
async function startBank(t) {
  const bank = { held: new Map(), requests: [], interfere: undefined };
  const server = createServer(async (request, response) => {
    const body = await json(request);
    bank.requests.push({ path: request.url, headers: request.headers, body });
    if (request.url === '/v1/void') return response.end(String(bank.held.delete(body.key)));
    if (body.card.name === 'Broke') return response.writeHead(402).end('{"approved": false, "reason": "no funds"}');
    if (!bank.held.has(body.key)) bank.held.set(body.key, `AUTH-${bank.requests.length}`);
    if ((await bank.interfere?.(response)) === undefined)
      response.end(JSON.stringify({ approved: true, code: bank.held.get(body.key) }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  afterTest(t, () => server.close().closeAllConnections());
  bank.url = `http://127.0.0.1:${server.address().port}/v1/`;
  return bank;
}

test('the HTTP gateway', async (t) => {
  const bank = await startBank(t);
  const site = { payment: { url: bank.url, apiKey: 'key-1' } };
  const { grid, shop } = await startShop(t, { site });
  await shop.pipelines.save(
    'purchase',
    replaceComponent(TEMPLATES.purchase, 'Payment', 0, { component: 'HttpPayment', config: {} }),
  );
  const place = (changes, options) => shop.run('purchase', workedOrder({ ...CARD, ...changes }), options);
  t.beforeEach(() => {
    bank.held.clear();
    Object.assign(bank, { requests: [], interfere: undefined });
  });

  await t.test('is asked once for an order that is placed twice, and not for a trial', async () => {
    await place({}, { trial: true });
    const results = await Promise.all([1, 2].map(() => place({ order_id: 'paid' })));
    assert.deepEqual(
      results.map(({ order }) => order.get('_payment_auth_code')),
      ['AUTH-1', 'AUTH-1'],
    );
    const [{ path, headers, body }, ...more] = bank.requests;
    assert.deepEqual(
      [path, headers.authorization, headers['idempotency-key'], more],
      ['/v1/authorize', 'Bearer key-1', body.key, []],
    );
    assert.deepEqual(
      [body.orderId, body.amount, body.currency, body.card.number],
      ['paid', 2190, 'USD', '4111111111111111'],
    );
  });

  await t.test('declines, after which another card can pay for the same order', async () => {
    const { order, succeeded } = await place({ order_id: 'second try', cc_name: 'Broke' });
    assert.deepEqual([succeeded, [...order.purchaseErrors]], [false, ['The payment was declined: no funds']]);
    assert.equal((await place({ order_id: 'second try' })).succeeded, true);
    assert.equal(new Set(bank.requests.map(({ body }) => body.key)).size, bank.requests.length);
  });

  await t.test("is sent a key that cannot be worked out from a card without the site's secret", async (t) => {
    const keysOf = async (payment, cards) => {
      const other = await openShop(t, grid, { site: { payment: { url: bank.url, ...payment } } });
      bank.requests = [];
      for (const card of cards) {
        await other.run('purchase', workedOrder({ ...CARD, order_id: 'keyed', cc_name: 'Broke', ...card }));
      }
      return bank.requests.filter(({ path }) => path === '/v1/authorize').map(({ body }) => body.key);
    };
    const cards = [{}, {}, { _cc_number: '4012888888881881' }, { _cc_cvv: '737' }];
    const [first, again, ...others] = await keysOf(site.payment, cards);
    assert.equal(again, first);
    const [underOtherApiKey] = await keysOf({ apiKey: 'key-2' }, [{}]);
    const [underOwnSecret] = await keysOf({ apiKey: 'key-1', keySecret: 'own' }, [{}]);
    assert.equal(new Set([first, ...others, underOtherApiKey, underOwnSecret]).size, 5);
    assert.deepEqual(await keysOf({ apiKey: 'key-2', keySecret: 'own' }, [{}]), [underOwnSecret]);

    // Without a secret the card has no part in it, so each refusal is voided for the next card's sake.
    assert.equal(new Set(await keysOf({}, cards)).size, 1);
    assert.deepEqual(
      bank.requests.map(({ path }) => path),
      cards.flatMap(() => ['/v1/authorize', '/v1/void']),
    );
  });

  await t.test('voids the payment when the last item goes meanwhile', async () => {
    bank.interfere = () => shop.catalog.setStock('040-001', 0);
    const { stoppedAt } = await place({ items: [{ SKU: '040-001', Quantity: 1 }] });
    assert.deepEqual([stoppedAt.component, bank.requests.length, bank.held.size], ['ReduceStock', 2, 0]);
  });

  await t.test('fails the order and voids it when the answer is not clear', async () => {
    const answers = [
      [(response) => response.writeHead(500).end(), /answered 500/],
      [(response) => response.end('{"approved": "true"}'), /neither approves nor declines/],
      [(response) => response.end('x'.repeat(70_000)), /more than 65536 bytes/],
      [(response) => response.writeHead(307, { location: '/elsewhere' }).end(), /redirect/],
      [(response) => response.destroy(), /gateway failed/],
    ];
    for (const [interfere, message] of answers) {
      bank.interfere = interfere;
      const { level, errors } = await place({ order_id: 'unclear' });
      assert.deepEqual([level, bank.held.size, await shop.orders.get('unclear')], [3, 0, undefined]);
      assert.match(errors[0], message);
    }
  });

  await t.test('gives up on a gateway that does not answer', async (t) => {
    bank.interfere = () => 'never';
    const impatient = await openShop(t, grid, { site: { payment: { url: bank.url, timeoutMs: 50 } } });
    assert.match((await impatient.run('purchase', workedOrder(CARD))).errors[0], /timeout/);
  });

  await t.test('charges once for an order whose process was killed while it paid', async (t) => {
    const cwd = temporaryFolder(t);
    bank.interfere = () => 'never';
    writeFileSync(join(cwd, 'site.json'), JSON.stringify(site));
    writeFileSync(join(cwd, 'order.json'), JSON.stringify(workedOrder({ ...CARD, order_id: 'killed' })));
    const args = ['pipeline', 'run', 'purchase', '--order=order.json', '--site=site.json', `--port=${grid.port}`];
    const child = spawn(process.execPath, [GRIDD, ...args], { cwd, stdio: 'ignore' });
    afterTest(t, () => child.kill('SIGKILL'));
    const asked = () => bank.requests.filter(({ body }) => body.orderId === 'killed');
    await eventually(() => assert.equal(asked().length, 1));
    child.kill('SIGKILL');
    bank.interfere = undefined;
    const { succeeded, alreadyDone } = await place({ order_id: 'killed' });
    assert.deepEqual([succeeded, alreadyDone, asked()[1].body.key], [true, false, asked()[0].body.key]);
  });
});

test('a gateway beyond loopback must be https', () => {
  assert.throws(() => new HttpGateway({ url: 'http://pay.example.com' }), /must be https/);
  assert.throws(() => new HttpGateway({ url: '' }), /payment.url/);
});
