import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { readOrderFile, TEMPLATES } from 'gridd/orders';
import { makeCertificates } from '../../support/certificates.js';
import { runGridd, startGrid, temporaryFolder } from '../../support/grid.js';
import { pipelineCommand } from '../../support/orders/pipeline-command.js';
import { CARD, startShop, totalsOf, workedOrder } from '../../support/orders/sample-shop.js';
import { ADMIN, addUsers, loginOf } from '../../support/users.js';

test('gridd pipeline', async (t) => {
  const { grid, shop } = await startShop(t);
  const { cwd, pipeline, refusalOf } = pipelineCommand(t, grid);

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

  await t.test('delete warns of what needed the pipeline', async () => {
    await shop.pipelines.save('spare', TEMPLATES.empty);
    const outcomes = await Promise.all(['spare', 'Plan'].map((name) => pipeline(['delete', name])));
    assert.deepEqual(outcomes, [
      { status: 0, stdout: 'deleted spare\n', stderr: '' },
      {
        status: 0,
        stdout: 'deleted plan\n',
        stderr: 'warning: the shop cannot work without plan\nwarning: purchase runs plan first\n',
      },
    ]);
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
