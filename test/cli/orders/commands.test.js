import assert from 'node:assert/strict';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { readOrderFile } from 'gridd/orders';
import { makeCertificates } from '../../support/certificates.js';
import { runGridd, startGrid, temporaryFolder } from '../../support/grid.js';
import { CARD, startShop, totalsOf, workedOrder } from '../../support/orders/sample-shop.js';
import { ADMIN, addUsers, loginOf } from '../../support/users.js';

test('gridd pipeline', async (t) => {
  const { grid, shop } = await startShop(t);
  const cwd = temporaryFolder(t);
  const pipeline = (args, options) => runGridd(['pipeline', ...args, '--port', grid.port], { cwd, ...options });
  const outputOf = async (args, options) => {
    const { status, stdout, stderr } = await pipeline(args, options);
    assert.equal(status, 0, stderr);
    return stdout;
  };
  const refusalOf = async (args, options) => {
    const { status, stdout, stderr } = await pipeline(args, options);
    assert.deepEqual([status, stdout], [1, '']);
    assert.match(stderr, /^error: .*\n$/);
    return stderr;
  };
  const outlineOf = async (name) =>
    (await shop.pipelines.load(name)).definition.stages.map((stage) => [
      stage.name,
      stage.tolerance,
      ...stage.components,
    ]);

  await t.test('run reads a file as Windows saves it, traces it, and prints no card data', async () => {
    const order = { SHOPPER_ID: 7, Ship_To_State: 'tx', ...CARD, ITEMS: [{ sku: '016-001', quantity: '1' }] };
    writeFileSync(
      join(cwd, 'my order.json'),
      `\uFEFF${JSON.stringify(order, null, 2).replaceAll('\n', '\r\n')}`,
      'utf16le',
    );
    const { status, stdout, stderr } = await pipeline(['run', 'Purchase', '-order=my order.json', '--trace']);
    const form = JSON.parse(stdout);
    assert.deepEqual([status, totalsOf(form), form.items[0].Quantity], [0, [1099, 1000, 91, 2190], 1]);
    assert.match(stderr, /^Total: Total, level 1\n {2}_total_total = 2190\n/m);
    assert.doesNotMatch(stdout + stderr, /4111-|_cc_/);
    assert.equal((await shop.orders.list('7')).length, 1);
  });

  await t.test('run fails with the form on standard output, or with one line for a bad file', async () => {
    const input = JSON.stringify(workedOrder({ items: [{ SKU: '016-001', Quantity: -1 }] }));
    const { status, stdout, stderr } = await pipeline(['run', 'plan', '--order', '-'], { input });
    assert.deepEqual([status, JSON.parse(stdout)._Basket_Errors.length], [1, 1]);
    assert.match(stderr, /CheckOrder stopped it, in stage Order Check of plan/);
    assert.match(await refusalOf(['run', 'plan', '--order', 'none.json']), /none.json: there is no such file/);
  });

  await t.test('a pipeline is built in steps, checked, exported and imported', async () => {
    await outputOf(['new', 'mine']);
    await outputOf(['stage', 'mine', 'Sum', '--tolerance', '1']);
    await outputOf(['insert', 'mine', 'sum', 'handling', 'perOrder=5', '--label', 'Packing']);
    await outputOf(['insert', 'mine', 'sum', 'Total', '--at', '1']);
    const checked = await pipeline(['check', 'mine']);
    assert.equal(checked.status, 1);
    assert.match(checked.stdout, /^error: Sum, 1. Total: _handling_total is read before Handling writes it/m);
    await outputOf(['move', 'mine', 'Sum', 'total']);
    const handling = { component: 'Handling', label: 'Packing', config: { perOrder: 5 } };
    assert.deepEqual(await outlineOf('mine'), [['Sum', 1, handling, { component: 'Total', config: {} }]]);
    assert.match(await refusalOf(['set', 'mine', 'Sum', '1', 'perOrder=1.5']), /perOrder must be whole cents/);
    await outputOf(['remove', 'mine', 'Sum', '2', '--note', 'no total']);

    await outputOf(['export', 'mine', 'copy.json']);
    await outputOf(['import', 'copy.json']);
    const [shown, listed, history] = await Promise.all(
      [['show', 'copy', '--values'], ['list'], ['history', 'mine']].map((args) => outputOf(args)),
    );
    assert.match(
      shown,
      /^Sum \(tolerance 1\)\n {2}1. Handling: Packing\n +perOrder = 5\n +reads: .*\n +writes: _handling_total\n/m,
    );
    assert.match(listed, /^copy +1 .*\nmine +6 /m);
    assert.match(history, /\nmine +6 .* no total\n(mine .*\n){5}$/);
    await outputOf(['stage', 'mine', 'sum', '--remove']);
    assert.deepEqual(await outlineOf('mine'), []);
    assert.match(await outputOf(['components', 'minmaxshipping']), /^minShipping +cents +Minimum +0$/m);
    await outputOf(['delete', 'copy']);
    await assert.rejects(shop.pipelines.load('copy'), { kind: 'notFound' });
  });

  await t.test('edit saves what the editor leaves, and keeps text that it cannot save', async () => {
    writeFileSync(join(cwd, 'editor.sh'), 'sed "$1" "$2" > edited && mv edited "$2"');
    const editor = (change) => ({ env: { VISUAL: `sh editor.sh ${change}` } });
    await outputOf(['edit', 'product'], editor('s/display/show/'));
    assert.equal((await shop.pipelines.load('product')).definition.description, 'Prices products for show.');
    const [, kept] = /no component Guess.*your text is in (.*)/.exec(
      await refusalOf(['edit', 'product'], editor('s/SalePrice/Guess/')),
    );
    assert.match(readFileSync(kept, 'utf8'), /Guess/);
    rmSync(dirname(kept), { recursive: true });
    assert.match(await refusalOf(['edit', 'plan', '--run-first', 'purchase']), /plan would run before itself/);
  });
});

test('an order file may be UTF-8 or UTF-16, and another encoding is refused', async (t) => {
  const path = join(temporaryFolder(t), 'order.json');
  const text = '{"ship_to_city": "Zürich"}';
  const read = (bytes) => {
    writeFileSync(path, bytes);
    return readOrderFile(path);
  };
  for (const marked of [text, `\uFEFF${text}`]) {
    for (const bytes of [
      Buffer.from(marked),
      Buffer.from(marked, 'utf16le'),
      Buffer.from(marked, 'utf16le').swap16(),
    ]) {
      assert.equal((await read(bytes)).get('ship_to_city'), 'Zürich');
    }
  }
  await assert.rejects(read(Buffer.from(text, 'latin1')), /save it as UTF-8/);
  await assert.rejects(read(Buffer.alloc(4 * 1024 * 1024 + 1, ' ')), /more than 4194304 bytes/);
});

test('the commands log in over TLS, and a user with grants can place an order', async (t) => {
  const { certFile, keyFile, caFile, ca } = makeCertificates(t);
  const grid = await addUsers(await startGrid(t), 'shop');
  grid.login.tls = { ca };
  await grid.restart({ tls: { certFile, keyFile } });
  const gridd = ({ user, password }, ...args) =>
    runGridd([...args, '--port', grid.port, '--tls-ca', caFile, '--user', user], {
      env: { GRIDD_PASSWORD: password },
      input: JSON.stringify(workedOrder(CARD)),
    });
  assert.equal((await gridd(ADMIN, 'orders', 'init', '--sample')).status, 0);
  const purchase = () => gridd(loginOf('shop'), 'pipeline', 'run', 'purchase', '--order', '-');
  assert.match((await purchase()).stderr, /^ERROR 42501/);
  await grid.client.query('GRANT ALL ON ALL TABLES IN SCHEMA orders TO shop');
  assert.equal(JSON.parse((await purchase()).stdout)._payment_auth_code, 'FAITH');
});
