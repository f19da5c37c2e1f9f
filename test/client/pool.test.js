import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createPool } from 'gridd/client';
import { eventually } from '../support/eventually.js';
import { failureOf } from '../support/failure-of.js';
import { afterTest } from '../support/grid.js';
import { ENDLESS, startWithParcels } from '../support/parcels.js';
import { startRelay } from '../support/relay.js';

async function start(t, options) {
  const grid = await startWithParcels(t, 3);
  const relay = await startRelay(t, grid.port);
  const pool = createPool(`server=127.0.0.1:${relay.port}`, options);
  afterTest(t, () => pool.close());
  return { ...grid, relay, pool };
}

test('a pool opens connections as they are needed, up to its limit', async (t) => {
  const { pool, relay, client } = await start(t, { maxConnections: 3 });
  for (let round = 0; round < 5; round++) await pool.query('SELECT 1');
  assert.deepEqual([relay.connectionCount, pool.size, pool.idleCount], [1, 1, 1]);
  const addGram = async (tx) => {
    const { rows } = await tx.query('SELECT grams FROM parcels WHERE id = 1 FOR UPDATE');
    await tx.query('UPDATE parcels SET grams = ? WHERE id = 1', [rows[0].grams + 1]);
  };
  await Promise.all(Array.from({ length: 40 }, () => pool.transaction(addGram)));
  assert.deepEqual((await client.query('SELECT grams FROM parcels WHERE id = 1')).rows, [{ grams: 50 }]);
  assert.deepEqual([relay.connectionCount, pool.idleCount, pool.waitingCount], [3, 3, 0]);
});

test('a query of a pool takes one round trip, and copies its values at the call', async (t) => {
  const { pool, relay } = await start(t, { maxConnections: 1 });
  await pool.query('SELECT 1');
  const before = relay.roundTrips;
  const values = [1];
  const result = pool.query('SELECT label FROM parcels WHERE id = ?', values);
  values[0] = 2;
  assert.deepEqual((await result).rows, [{ label: 'p1' }]);
  assert.equal(relay.roundTrips - before, 1);
});

test('batches and streams give their connection back, however they end', async (t) => {
  const { pool } = await start(t, { maxConnections: 1 });
  assert.deepEqual(await pool.batch('INSERT INTO parcels (id) VALUES (?)', [[4], [5]]), [1, 1]);
  await assert.rejects(pool.batch('INSERT INTO parcels (id) VALUES (?)', [[4]]), { code: '23505' });
  await assert.rejects(pool.query('SELECT nonsense'), { code: '42703' });
  await assert.rejects(pool.query(ENDLESS, [], { timeoutMs: 10 }), { code: '57014' });
  for await (const { id } of pool.stream('SELECT id FROM parcels ORDER BY id', [], { pageRows: 1 }))
    if (id === 2) break;
  const ids = [];
  for await (const { id } of pool.stream('SELECT id FROM parcels ORDER BY id', [], { pageRows: 2 })) ids.push(id);
  assert.deepEqual(ids, [1, 2, 3, 4, 5]);
});

test('the next borrower finds nothing of the last', async (t) => {
  const { pool, relay, ids, client } = await start(t, { maxConnections: 1, settings: { TimeZone: 'Asia/Tokyo' } });
  const first = await pool.connect();
  await first.query("SET TimeZone = 'UTC'");
  await first.query("SET app.tenant = 'a'");
  await first.query('PREPARE mine AS SELECT 1');
  await first.query('SELECT pg_advisory_lock(7)');
  const reader = await first.createCommand('SELECT * FROM generate_series(1, 100)', { fetchSize: 1 }).executeReader();
  await first.query('BEGIN');
  await first.query('DELETE FROM parcels');
  await first.close();
  await first.close();

  const second = await pool.connect();
  assert.equal(second.transactionStatus, 'idle');
  assert.deepEqual((await second.query('SHOW TimeZone')).rows, [{ TimeZone: 'Asia/Tokyo' }]);
  await assert.rejects(second.query('SHOW app.tenant'), { code: '42704' });
  await assert.rejects(second.query('EXECUTE mine'), { code: '26000' });
  await assert.rejects(first.query('SELECT 1'), { code: '08003', message: /given back/ });
  await assert.rejects(
    async () => {
      while (await reader.read());
    },
    { code: '08003' },
  );
  assert.deepEqual([first.isClosed, second.isClosed, relay.connectionCount, pool.idleCount], [true, false, 1, 0]);
  assert.deepEqual((await client.query('SELECT pg_try_advisory_lock(7) AS free')).rows, [{ free: true }]);
  assert.deepEqual(await ids(), [1, 2, 3]);
});

test('callers wait in order, and the queue is bounded in length and time', async (t) => {
  const { pool } = await start(t, { maxConnections: 1, maxWaiting: 3 });
  const held = await pool.connect();
  const order = [];
  const controller = new AbortController();
  const waiting = [undefined, controller.signal, undefined].map((signal, n) =>
    pool.query('SELECT 1', [], { signal }).then(
      () => order.push(n),
      (error) => order.push(error.code),
    ),
  );
  await assert.rejects(pool.query('SELECT 1'), { name: 'ConnectionError', code: '53300', message: /pool is full/ });
  controller.abort();
  assert.equal(pool.waitingCount, 2);
  await held.close();
  await Promise.all(waiting);
  assert.deepEqual(order, ['57014', 0, 2]);

  const { pool: impatient } = await start(t, { maxConnections: 1, waitTimeoutMs: 300 });
  await eventually(() => impatient.connect());
  await assert.rejects(impatient.connect(), { code: '53300', message: /within 300 ms/ });
  assert.equal(impatient.waitingCount, 0);
});

test('connections that were lost are replaced, and a failure to connect reaches each caller', async (t) => {
  const { pool, relay } = await start(t, { maxConnections: 2 });
  const [borrowed, returned] = await Promise.all([pool.connect(), pool.connect()]);
  await returned.close();
  relay.isDown = true;
  relay.cut();
  await eventually(() => assert.equal(pool.size, 0));
  await assert.rejects(borrowed.query('SELECT 1'), { code: '08006' });
  const failures = await Promise.all(Array.from({ length: 5 }, () => failureOf(pool.query('SELECT 1'))));
  assert.deepEqual(new Set(failures.map(({ code }) => code)), new Set(['08001']));
  relay.isDown = false;
  await borrowed.close();
  assert.equal((await pool.query('SELECT * FROM parcels')).rowCount, 3);
  assert.deepEqual([pool.size, pool.idleCount], [1, 1]);
});

test("a connection that is opened again while lent does not pass its borrower's settings on", async (t) => {
  const { pool, relay } = await start(t, { maxConnections: 1, reconnect: true });
  for (const sql of ["SET TimeZone = 'Asia/Tokyo'", 'SELECT 1']) {
    const client = await pool.connect();
    await client.query(sql);
    const lost = failureOf(client.query(ENDLESS));
    relay.cut();
    await lost;
    if (sql === 'SELECT 1') assert.deepEqual((await client.query('SHOW TimeZone')).rows, [{ TimeZone: 'UTC' }]);
    await client.close();
  }
});

test('unused connections close', async (t) => {
  const { pool } = await start(t, { idleTimeoutMs: 10 });
  await Promise.all([pool.query('SELECT 1'), pool.query('SELECT 2')]);
  await eventually(() => assert.deepEqual([pool.size, pool.idleCount], [0, 0]));
  assert.equal((await pool.query('SELECT 1')).rowCount, 1);
});

test('closing a pool fails what is running, opening, waiting and yet to come', async (t) => {
  const { pool } = await start(t, { maxConnections: 2 });
  const client = await pool.connect();
  const calls = [client.query(ENDLESS), pool.query('SELECT 1'), pool.query('SELECT 2')].map(failureOf);
  await pool.close();
  for (const { code } of await Promise.all([...calls, failureOf(pool.connect())])) assert.equal(code, '08003');
  assert.equal(pool.size, 0);
  assert.throws(() => createPool({ maxConnections: 0 }), { code: '22023' });
});
