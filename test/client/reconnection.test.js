import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connect } from 'gridd/client';
import { eventually } from '../support/eventually.js';
import { failureOf } from '../support/failure-of.js';
import { afterTest, spawnGrid } from '../support/grid.js';
import { ENDLESS, startWithParcels } from '../support/parcels.js';
import { startRelay } from '../support/relay.js';

const insert = (id) => `INSERT INTO parcels (id) VALUES (${id})`;

async function start(t, options) {
  const grid = await startWithParcels(t);
  const relay = await startRelay(t, grid.port);
  const client = await grid.connect({ port: relay.port, reconnect: true, ...options });
  /** Breaks the connection under a call that changes nothing, so that the client has noticed on return. */
  const lose = async (on = client) => {
    relay.dropsReplies = true;
    const call = failureOf(on.query('SELECT 1'));
    relay.cut();
    assert.equal((await call).code, '08006');
  };
  return { ...grid, other: grid.client, client, relay, lose };
}

test('a new connection has the settings that were committed, and the same ones to reset to', async (t) => {
  const { client, lose } = await start(t, { settings: { TimeZone: 'Asia/Tokyo' } });
  const show = async (name) => (await client.query('SELECT current_setting(?) AS value', [name])).rows[0].value;
  await client.query("SET TimeZone = 'Europe/Oslo'");
  await client.query(`SET search_path = "Odd, name", app`);
  await client.transaction((tx) =>
    Promise.all([tx.query("SET app.a = 'kept'"), tx.query("SET LOCAL lock_timeout = '1s'")]),
  );
  await client.query('BEGIN');
  await client.query("SET app.a = 'uncommitted'");
  await lose();
  await client.query('ROLLBACK');
  for (let round = 0; round < 2; round++) {
    const settings = await Promise.all(['TimeZone', 'search_path', 'app.a', 'lock_timeout'].map(show));
    assert.deepEqual(settings, ['Europe/Oslo', '"Odd, name", app', 'kept', '1min']);
    await lose();
  }
  await client.query('RESET ALL');
  await lose();
  assert.deepEqual([await show('TimeZone'), client.isClosed], ['Asia/Tokyo', false]);
});

test('a write whose reply was lost is reported as unknown, and is not sent again', async (t) => {
  const { client, relay, ids } = await start(t);
  relay.dropsReplies = true;
  const write = failureOf(client.query('INSERT INTO parcels (id) SELECT count(*) FROM parcels'));
  await eventually(async () => assert.deepEqual(await ids(), [0]));
  relay.cut();
  const { name, code, outcomeUnknown } = await write;
  assert.deepEqual([name, code, outcomeUnknown], ['ConnectionError', '08006', true]);
  assert.deepEqual((await client.query('SELECT id FROM parcels')).rows, [{ id: 0 }]);
});

test('after a loss inside BEGIN, nothing runs until the caller has ended the transaction', async (t) => {
  const { client, lose, ids } = await start(t);
  for (const end of ['/* give up */ rollback work;', 'COMMIT']) {
    await client.query('BEGIN');
    await client.query(insert(1));
    await lose();
    assert.equal(client.transactionStatus, 'failed');
    for (const sql of [insert(2), 'ROLLBACK TO SAVEPOINT s', 'BEGIN']) {
      await assert.rejects(client.query(sql), { code: '08006', outcomeUnknown: false, message: /run ROLLBACK/ });
    }
    if (end === 'COMMIT') await assert.rejects(client.query(end), { outcomeUnknown: false, message: /rolled back/ });
    else assert.equal((await client.query(end)).command, 'ROLLBACK');
    assert.equal(client.transactionStatus, 'idle');
  }
  await client.query(insert(3));
  assert.deepEqual(await ids(), [3]);
});

test('a BEGIN that was not answered counts as a transaction only if calls were made behind it', async (t) => {
  const { client, relay } = await start(t);
  for (const [calls, status] of [
    [['BEGIN'], 'idle'],
    [['BEGIN', 'SELECT 1', 'COMMIT'], 'idle'],
    [['START TRANSACTION', 'SELECT 1'], 'failed'],
  ]) {
    await client.query('SELECT 1');
    relay.dropsReplies = true;
    const pending = calls.map((sql) => failureOf(client.query(sql)));
    relay.cut();
    await Promise.all(pending);
    assert.equal(client.transactionStatus, status, String(calls));
  }
});

test('transaction() fails with its connection, even if the callback goes on, and the calls behind it still run', async (t) => {
  const { client, lose, ids } = await start(t);
  const transaction = client.transaction(async (tx) => {
    await tx.query(insert(1));
    await lose(tx);
    await assert.rejects(tx.query(insert(2)), { code: '08006' });
  });
  const behind = client.query(insert(3));
  await assert.rejects(transaction, { code: '08006', outcomeUnknown: false });
  await behind;
  await client.transaction((tx) => tx.query(insert(4)));
  assert.deepEqual(await ids(), [3, 4]);
});

test('a stream does not carry on over a new connection', async (t) => {
  const { client, lose } = await start(t);
  const seen = [];
  const reading = async () => {
    for await (const { n } of client.stream('SELECT n FROM generate_series(1, 9) AS s(n)', [], { pageRows: 1 })) {
      if (seen.push(n) > 1) continue;
      await client.query('SELECT 1');
      await lose();
      await client.query('BEGIN');
    }
  };
  await assert.rejects(reading, { code: '08006' });
  assert.deepEqual([seen, client.transactionStatus], [[1, 2], 'active']);
});

test('calls wait for the server to come back, but not past their signal, the time limit or close', async (t) => {
  const { client, relay, lose, connect: open, ids } = await start(t);
  const impatient = await open({ port: relay.port, reconnect: true, reconnectTimeoutMs: 100 });
  const closing = await open({ port: relay.port, reconnect: true });
  const endless = [impatient, closing].map((each) => failureOf(each.query(ENDLESS)));
  relay.isDown = true;
  await Promise.all([lose(), ...endless]);

  const patient = client.query(insert(1));
  await assert.rejects(client.query(insert(2), [], { signal: AbortSignal.timeout(20) }), { code: '57014' });
  await assert.rejects(impatient.query(insert(3)), { code: '08001', outcomeUnknown: false });
  const closed = failureOf(closing.query(insert(4)));
  await closing.close();
  assert.equal((await closed).code, '08003');
  relay.isDown = false;
  await patient;
  await eventually(() => impatient.query(insert(5)));
  assert.deepEqual(await ids(), [1, 5]);
});

test('a client and its commands outlive a server that was killed and started again', async (t) => {
  const grid = await spawnGrid(t, { persistTables: true });
  const client = await connect({ port: grid.port, reconnect: true, reconnectTimeoutMs: 60_000 });
  afterTest(t, () => client.close());
  await client.query('CREATE TABLE parcels (id INT PRIMARY KEY)');
  await client.query(insert(7));
  const find = client.createCommand('SELECT max(id) FROM parcels');
  assert.equal(await find.executeScalar(), 7);
  const lost = failureOf(client.query(ENDLESS));
  await grid.kill();
  await lost;
  const [found] = await Promise.all([find.executeScalar(), grid.restart({ port: grid.port })]);
  assert.equal(found, 7);
});
