import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { startGrid } from '../support/grid.js';
import { DEFINE, DONE, EXECUTE, openWire, ROWS } from '../support/wire.js';

const ENDLESS = 'SELECT count(*) FROM generate_series(1, 100000000000)';
const run = (id, statement, parameters = []) => [EXECUTE, id, statement, parameters, 0];

async function start(t) {
  const grid = await startGrid(t);
  await grid.client.query('CREATE TABLE t (id INT PRIMARY KEY)');
  const count = async () => (await grid.client.query('SELECT count(*) AS n FROM t')).rows[0].n;
  return { ...grid, count, wire: await openWire(t, grid.port) };
}

/** Each round trip takes a turn of the server's event loop, in which any other connection that can run does. */
async function letServerRun(client, turns) {
  for (let turn = 0; turn < turns; turn++) await client.query('SELECT 1');
}

test('a client that does not read stops the production of a large result', async (t) => {
  const { wire, client, count } = await start(t);
  wire.socket.pause();
  wire.send(
    run(2, "SELECT repeat('x', 1000) || n FROM generate_series(1, 50000) AS s(n)"),
    run(3, 'INSERT INTO t VALUES (1)'),
  );
  await letServerRun(client, 500);
  assert.equal(await count(), 0);

  wire.socket.resume();
  const replies = await wire.until(3);
  const pages = replies.map((reply) => (reply[0] === ROWS ? reply[2] : reply[0] === DONE && reply[4]));
  assert.equal(pages.filter(Boolean).flat().length, 50_000);
  assert.equal(await count(), 1);
});

test('a client that does not read stops the running of its pipeline', async (t) => {
  const { wire, client, count } = await start(t);
  wire.socket.pause();
  const reads = Array.from({ length: 500 }, (_, index) => run(index + 3, "SELECT repeat('x', 100000)"));
  wire.send(...reads, run(2, 'INSERT INTO t VALUES (1)'));
  await letServerRun(client, 1000);
  assert.equal(await count(), 0);
  wire.socket.resume();
  await wire.until(2);
  assert.equal(await count(), 1);
});

test('other connections are served in the middle of a long pipeline', async (t) => {
  const { wire, count } = await start(t);
  const inserts = Array.from({ length: 50_000 }, (_, index) => run(index + 2, 0, [index]));
  wire.send([DEFINE, 0, 'INSERT INTO t VALUES (?)'], ...inserts);
  let seen = 0;
  while (seen === 0) seen = await count();
  assert.ok(seen < inserts.length, `${seen}`);
});

test('a connection that drops in the middle of a statement rolls back', async (t) => {
  const { wire, client } = await start(t);
  wire.send(run(2, 'BEGIN'), run(3, 'INSERT INTO t VALUES (1)'), run(4, ENDLESS), run(5, 'COMMIT'));
  await wire.until(3);
  const waitingForTheKey = client.query('INSERT INTO t VALUES (1)');
  wire.socket.terminate();
  assert.equal((await waitingForTheKey).rowCount, 1);
});

test('the server stops reading from a client that is far ahead, and still notices that it has gone', async (t) => {
  const { wire, client } = await start(t);
  wire.send(run(2, 'BEGIN'), run(3, 'INSERT INTO t VALUES (1)'), run(4, ENDLESS));
  await wire.until(3);
  const megabyte = 'x'.repeat(2 ** 20);
  for (let id = 5; id < 69; id++) wire.send(run(id, 'SELECT length(?)', [megabyte]));
  await letServerRun(client, 100);
  assert.ok(wire.socket.bufferedAmount > 16 * 2 ** 20, `${wire.socket.bufferedAmount}`);

  wire.socket.terminate();
  await eventually(async () => assert.equal((await client.query('INSERT INTO t VALUES (1)')).rowCount, 1));
});

test('a client that was held back is read again', async (t) => {
  const { client } = await start(t);
  const megabyte = 'x'.repeat(2 ** 20);
  const slow = client.query('SELECT count(*) FROM generate_series(1, 3000000)');
  const results = await Promise.all(
    Array.from({ length: 20 }, () => client.query('SELECT length(?) AS n', [megabyte])),
  );
  await slow;
  assert.deepEqual(new Set(results.map(({ rows }) => rows[0].n)), new Set([2 ** 20]));
});
