// @weight 35 s
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { eventually } from '../support/eventually.js';
import { startGrid } from '../support/grid.js';
import { rowsOf, runAll, scalarOf, statsOf } from '../support/sql-checks.js';

const MEGABYTE = 1024 * 1024;
const memoryBudgetBytes = 20 * MEGABYTE;
const usedBytes = (client) => scalarOf(client, 'SELECT used_bytes FROM sys.members');
const insert = (client, table, id, length) =>
  client.query(`INSERT INTO ${table} VALUES (?, repeat('x', ?))`, [id, length]);

for (const action of [
  'OVERFLOW',
  'OVERFLOW PERSISTENT',
  'OVERFLOW PERSISTENT ASYNCHRONOUS',
  'DESTROY',
  'DESTROY PERSISTENT',
]) {
  test(`LRUHEAPPERCENT makes room before a write, however large: ${action}`, async (t) => {
    const { client } = await startGrid(t, { memoryBudgetBytes });
    await client.query(
      `CREATE TABLE t (id INT PRIMARY KEY, note TEXT) EVICTION BY LRUHEAPPERCENT EVICTACTION ${action}`,
    );
    for (let part = 0; part < 10; part++) {
      await client.query("INSERT INTO t SELECT ? - n, repeat('x', n % 900) FROM generate_series(1, 5000) AS n", [
        -5000 * part,
      ]);
    }
    for (const [id, megabytes] of [1, 1, 1, 7, 1, 1, 7, 7, 1, 3, 3, 3].entries()) {
      await insert(client, 't', id, megabytes * MEGABYTE);
      assert.ok((await usedBytes(client)) <= memoryBudgetBytes);
    }
    await assert.rejects(insert(client, 't', 99, 19 * MEGABYTE), { code: '53200' });
    assert.equal(await scalarOf(client, 'SELECT length(note) FROM t WHERE id = 11'), 3 * MEGABYTE);
    const count = await scalarOf(client, 'SELECT count(*) FROM t');
    assert.ok(action.startsWith('DESTROY') ? count < 12 : count === 50_012, `${count} rows`);
  });
}

test('LRUHEAPPERCENT tables share one order, and give way to other tables', async (t) => {
  const { client } = await startGrid(t, { memoryBudgetBytes });
  for (const name of ['older', 'newer']) {
    await client.query(`CREATE TABLE ${name} (id INT PRIMARY KEY, note TEXT) EVICTION BY LRUHEAPPERCENT`);
    for (let id = 0; id < 7; id++) await insert(client, name, id, MEGABYTE);
  }
  await runAll(client, 'SELECT id FROM older WHERE id = 0', 'CREATE TABLE plain (id INT, note TEXT)');
  for (let id = 0; id < 9; id++) await insert(client, 'plain', id, MEGABYTE);
  const inMemory = async (name) => (await statsOf(client, name)).rows_in_memory;
  assert.deepEqual([await inMemory('older'), await inMemory('newer')], [1, 5]);
  await client.query('CALL SYS.SET_EVICTION_HEAP_PERCENTAGE(10)');
  assert.deepEqual([await inMemory('older'), await inMemory('newer')], [0, 0]);
});

test('above the critical level, writes are refused, while reads, deletes and DROP go on', async (t) => {
  const { client } = await startGrid(t, { memoryBudgetBytes });
  await runAll(client, 'CREATE TABLE t (id INT PRIMARY KEY, note TEXT) PERSISTENT', 'CREATE TABLE u (n INT)');
  await client.query('INSERT INTO u SELECT generate_series(1, 300000)');
  let count = 0;
  await assert.rejects(
    async () => {
      for (; count < 200; count++) await insert(client, 't', count, 100_000 * 2);
    },
    { code: '53200' },
  );
  await client.query('CALL SYS.SET_CRITICAL_HEAP_PERCENTAGE(50)');
  await assert.rejects(client.query('INSERT INTO u VALUES (1)'), { code: '53200' });
  await assert.rejects(client.query('SELECT note, count(*) FROM t, u GROUP BY note || n, note'), { code: '53200' });
  assert.deepEqual(await rowsOf(client, 'SELECT id FROM t ORDER BY -id LIMIT 1'), [[count - 1]]);
  assert.equal((await client.query('DELETE FROM u')).rowCount, 300_000);
  assert.equal((await client.query('DELETE FROM t WHERE id > 0')).rowCount, count - 1);
  await client.query('INSERT INTO u VALUES (1)');
  await client.query('DROP TABLE t, u');
  // A drop starts a checkpoint, which counts against the budget while it runs.
  await eventually(async () => assert.ok((await usedBytes(client)) < MEGABYTE / 10));
});

test('a large transaction keeps its changes through savepoints', async (t) => {
  const grid = await startGrid(t);
  await runAll(
    grid.client,
    'CREATE TABLE t (id INT PRIMARY KEY, v INT) PARTITION BY COLUMN (v) PERSISTENT EVICTION BY LRUCOUNT 100',
    'BEGIN',
    'INSERT INTO t SELECT generate_series(1, 30000), 1',
    'SAVEPOINT a',
    'UPDATE t SET v = 100',
    'ROLLBACK TO a',
    'DELETE FROM t WHERE id % 3 = 0',
    'UPDATE t SET v = 2 WHERE id % 3 = 1',
    'COMMIT',
  );
  const { client } = await grid.restart();
  assert.deepEqual(await rowsOf(client, 'SELECT count(*), sum(v) FROM t'), [[20_000, 30_000]]);
  assert.deepEqual(await rowsOf(client, 'SELECT row_count FROM sys.buckets WHERE row_count <> 0'), [
    [10_000],
    [10_000],
  ]);
});

for (const clause of ['LRUHEAPPERCENT', 'LRUCOUNT 5', 'LRUHEAPPERCENT PERSISTENT']) {
  test(`one statement can delete more cold rows than memory holds: ${clause}`, async (t) => {
    const { client, connect } = await startGrid(t, { memoryBudgetBytes });
    const note = 'repeat(chr(65 + id % 26), CASE WHEN id % 100 = 0 THEN 1000000 ELSE 3000 END)';
    const rightRows = `SELECT count(*) FROM t WHERE note = ${note}`;
    await client.query(`CREATE TABLE t (id INT PRIMARY KEY, note TEXT) EVICTION BY ${clause}`);
    // A persistent table's changes are held until the commit, so only the others can take it all at once.
    const step = clause.includes('PERSISTENT') ? 200 : 4000;
    for (let first = 0; first < 4000; first += step) {
      await client.query(`INSERT INTO t SELECT id, ${note} FROM generate_series(${first}, ${first + step - 1}) AS id`);
    }
    const reader = await connect();
    await runAll(client, 'BEGIN', 'DELETE FROM t', 'ROLLBACK');
    await reader.query('BEGIN ISOLATION LEVEL REPEATABLE READ');
    assert.equal(await scalarOf(reader, rightRows), 4000);
    assert.equal((await client.query('DELETE FROM t')).rowCount, 4000);
    assert.ok((await usedBytes(client)) <= memoryBudgetBytes);
    assert.equal(await scalarOf(reader, rightRows), 4000);
    await reader.query('COMMIT');
    await eventually(async () =>
      assert.ok((await scalarOf(client, 'SELECT used_bytes FROM sys.diskstores')) < MEGABYTE),
    );
  });
}

test("an index that is made after its transaction's own changes has no stale entries on disk", async (t) => {
  const grid = await startGrid(t);
  await runAll(
    grid.client,
    'CREATE TABLE t (id INT PRIMARY KEY, note TEXT) EVICTION BY LRUCOUNT 1 PERSISTENT',
    "INSERT INTO t VALUES (1, 'a'), (2, 'b'), (3, 'c')",
    'BEGIN',
    'DELETE FROM t WHERE id = 1',
    "UPDATE t SET note = 'z' WHERE id = 2",
    'CREATE INDEX ON t (note)',
    'COMMIT',
  );
  const { client } = await grid.restart();
  assert.deepEqual(await rowsOf(client, "SELECT * FROM t WHERE note >= 'a' ORDER BY note"), [
    [3, 'c'],
    [2, 'z'],
  ]);
});

test("the default budget is half of a container's limit", async (t) => {
  t.mock.method(process, 'constrainedMemory', () => 300 * MEGABYTE);
  const { client } = await startGrid(t);
  assert.equal(await scalarOf(client, 'SELECT heap_size_bytes FROM sys.members'), 150 * MEGABYTE);
});

test('open transactions, paused queries, queues and slow clients all count against the budget', async (t) => {
  const classpath = fileURLToPath(new URL('modules', import.meta.url));
  const { client, connect, port } = await startGrid(t, { classpath });
  const other = await connect();
  await runAll(
    client,
    "CREATE ASYNCEVENTLISTENER quiet (LISTENERCLASS 'shop.Quiet')",
    'CREATE TABLE t (note TEXT) EVICTION BY LRUCOUNT 1 EVICTACTION DESTROY ASYNCEVENTLISTENER (quiet)',
  );
  const notes = "SELECT repeat('x', 1000) || n FROM generate_series(1, 3000) AS n";
  const expectUse = (low, high) =>
    eventually(async () => {
      const megabytes = (await usedBytes(client)) / MEGABYTE;
      assert.ok(megabytes >= low && megabytes < high, `${megabytes} MB`);
    });

  await runAll(other, 'BEGIN', `INSERT INTO t ${notes}`);
  await expectUse(5, 10);
  await other.query('COMMIT');
  await expectUse(2.5, 4);
  await runAll(client, 'DROP TABLE t', 'DROP ASYNCEVENTLISTENER quiet');
  await expectUse(0, 0.1);

  for await (const _ of other.stream(`${notes} ORDER BY 1`, [], { pageRows: 1 })) {
    await expectUse(2.5, 10);
    break;
  }
  await expectUse(0, 0.1);

  const stalled = new pg.Client({ host: '127.0.0.1', port, user: 'app' }).on('error', () => {});
  await stalled.connect();
  stalled.connection.stream.pause();
  stalled.query("SELECT repeat('x', 2000000) FROM generate_series(1, 1000)").catch(() => {});
  await expectUse(1, 10);
  stalled.connection.stream.destroy();
  await expectUse(0, 0.1);
});
