import assert from 'node:assert/strict';
import { test } from 'node:test';
import { EditorAccounts, insertComponent, removeComponent, TEMPLATES } from 'gridd/orders';
import { httpClient, PASSWORD, serve } from '../../support/orders/http-client.js';
import { CARD, startShop, workedOrder } from '../../support/orders/sample-shop.js';

test("the editor's API", async (t) => {
  const { grid, shop } = await startShop(t);
  const server = await serve(t, shop);
  const accounts = new EditorAccounts(shop.grid);
  const client = (target = server, headers = {}) => {
    const call = httpClient(target, headers);
    return (method, path, body) => call(method, `/editor/api/${path}`, body);
  };
  const manager = client();
  const stranger = client();
  const save = (name, definition, expectedVersion, more) =>
    manager('PUT', `pipelines/${name}`, { definition, expectedVersion, ...more });

  await t.test('the printed link makes the first manager, once', async () => {
    const token = server.setupUrl.split('#setup=')[1];
    const setUp = (call, more) => call('POST', 'setup', { token, name: 'Pricing', password: PASSWORD, ...more });
    assert.deepEqual((await manager('GET', 'session')).body, { manager: null, needsSetup: true });
    for (const wrong of [undefined, 'x'.repeat(43)])
      assert.equal((await setUp(stranger, { token: wrong })).status, 403);
    assert.match((await setUp(manager, { password: 'short' })).body.error, /a password has 10 to 1024 characters/);
    assert.match((await setUp(manager, { name: 'two words' })).body.error, /a manager's name has/);

    const { body, headers } = await setUp(manager);
    assert.deepEqual(body, { manager: 'pricing', needsSetup: false });
    assert.match(headers['set-cookie'][0], /^gridd_manager=[\w-]{43}; Path=\/; HttpOnly; SameSite=Strict$/);
    assert.equal((await setUp(stranger, { name: 'second' })).status, 403);
    assert.equal((await serve(t, shop)).setupUrl, undefined);
    const { rows } = await grid.client.query('SELECT * FROM orders.managers');
    assert.match(Object.values(...rows).join(' '), /^pricing scrypt-1\$[\w+/]{22}==\$[\w+/]{43}=$/);
  });

  await t.test('every other route needs a manager', async () => {
    const reads = ['palette', 'pipelines', 'pipelines/plan', 'pipelines/plan/versions', 'pipelines/plan/versions/1'];
    const writes = ['PUT pipelines/plan', 'DELETE pipelines/transmit', 'POST inspection', 'POST trial'];
    for (const route of [...reads.map((path) => `GET ${path}`), ...writes]) {
      assert.equal((await stranger(...route.split(' '))).status, 401, route);
    }
    for (const path of reads) assert.equal((await manager('GET', path)).status, 200, path);
  });

  await t.test('a session ends on signing out, and when its manager is changed or removed', async () => {
    const signIn = async (password) => {
      const { headers } = await client()('POST', 'session', { name: ' TEMP ', password });
      const call = client(server, { cookie: headers['set-cookie'][0].split(';')[0] });
      assert.equal((await call('GET', 'session')).body.manager, 'temp');
      return call;
    };
    await accounts.set('temp', PASSWORD);
    const [first, second] = await Promise.all([signIn(PASSWORD), signIn(PASSWORD)]);
    await first('DELETE', 'session');
    assert.equal((await first('GET', 'pipelines')).status, 401);
    assert.equal((await second('GET', 'pipelines')).status, 200);
    await accounts.set('temp', 'caf\u00e9 au lait');
    assert.equal((await second('GET', 'pipelines')).status, 401);
    const third = await signIn('cafe\u0301 au lait');
    await accounts.remove('temp');
    assert.equal((await third('GET', 'pipelines')).status, 401);
  });

  await t.test('guesses that are sent at once are refused past the fifth, and only for their sender', async () => {
    const proxied = await serve(t, shop, { publicUrl: 'https://shop.example.com' });
    const attempt = (forwarded, name, password) =>
      client(proxied, { 'x-forwarded-for': forwarded })('POST', 'session', { name, password });
    const guesses = Array.from({ length: 12 }, (_, n) => attempt(`192.0.2.${n}, 192.0.2.200`, 'pricing', `guess ${n}`));
    const replies = await Promise.all(guesses);
    const refused = replies.filter(({ status }) => status === 429);
    assert.ok(refused.length > 0 && refused.length <= 7 && refused.every(({ headers }) => headers['retry-after'] >= 1));
    assert.equal((await attempt('192.0.2.201', 'pricing', PASSWORD)).status, 200);

    const unknown = await attempt('192.0.2.201', PASSWORD, PASSWORD);
    assert.deepEqual(unknown.body, replies.find(({ status }) => status === 401).body);
    assert.deepEqual(
      [...new Set(proxied.logged)],
      ['failed sign-in from 192.0.2.200 as pricing', 'failed sign-in from 192.0.2.201 as an unknown name'],
    );
  });

  await t.test('of two saves of one version, one is refused', async () => {
    const { definition, version } = (await manager('GET', 'pipelines/plan')).body;
    const replies = await Promise.all(
      ['a', 'b'].map((note) => save('plan', { ...definition, description: note }, version, { note })),
    );
    const [won, lost] = replies.sort((a, b) => a.status - b.status);
    assert.deepEqual([won.status, lost.status], [200, 409]);
    const stored = await shop.pipelines.load('plan');
    assert.deepEqual(
      [stored.version, stored.savedBy, stored.definition.description],
      [version + 1, 'pricing', won.body.note],
    );
    assert.equal((await save('plan', definition)).status, 400);
    assert.equal((await save('plan', definition, 0)).status, 409);
  });

  await t.test(
    'a pipeline that reads too early is saved only on purpose, and one that cannot run only as a new one',
    async () => {
      const early = removeComponent(TEMPLATES.product, 'Item Price', 0);
      const broken = insertComponent(TEMPLATES.product, 'Shopper', { component: 'Nothing', config: {} });
      assert.match((await save('product', early, 1)).body.error, /^nothing was saved: SalePrice: item._iadjust_curr/);
      assert.equal((await save('product', broken, 1, { despiteErrors: true })).status, 422);
      assert.equal((await save('product', early, 1, { despiteErrors: true })).body.version, 2);
      assert.equal((await save('unfinished', broken, 0, { despiteErrors: true })).body.version, 1);

      const { problems, values } = (await manager('POST', 'inspection', { definition: broken })).body;
      assert.deepEqual([problems[0].message, values[1][1]], ['there is no component Nothing', null]);
      assert.deepEqual(values[2][0].reads, ['item._product_list_price']);
      const nameless = await manager('POST', 'inspection', { definition: { stages: [{ name: '' }] } });
      assert.match(nameless.body.problems[0].message, /stage 1 needs a name/);
    },
  );

  await t.test('a trial of the purchase shows no card, and leaves nothing behind', async () => {
    const order = workedOrder({ ...CARD, ship_to_email: 'shopper@example.com' });
    const { body } = await manager('POST', 'trial', { definition: TEMPLATES.purchase, order });
    assert.deepEqual(
      [body.succeeded, body.order._total_total, body.trace.at(-1).component],
      [true, 2190, 'SendReceipt'],
    );
    assert.doesNotMatch(JSON.stringify(body), /_cc_|4111\D?1111/);
    const sql = 'SELECT (SELECT count(*) FROM orders.orders) + (SELECT count(*) FROM orders.mail) AS n';
    assert.deepEqual((await grid.client.query(sql)).rows, [{ n: 0 }]);
    assert.equal((await manager('POST', 'trial', { definition: TEMPLATES.plan, order: [] })).status, 400);
  });

  await t.test('a pipeline that is needed cannot be deleted', async () => {
    await save('first', TEMPLATES.empty, 0);
    await save('second', { ...TEMPLATES.empty, runFirst: 'First' }, 0);
    const remove = async (name) => (await manager('DELETE', `pipelines/${name}`)).body.error;
    assert.equal(await remove('Purchase'), 'the shop cannot work without purchase');
    assert.equal(await remove('first'), 'second runs first first');
    assert.deepEqual([await remove('second'), await remove('first')], [undefined, undefined]);
    assert.equal(await remove('first'), 'there is no pipeline first');
  });
});
