import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startGrid } from '../support/grid.js';
import { seededRandom } from '../support/seeded-random.js';
import { rowsOf, runAll, scalarOf, startBlocked, statsOf } from '../support/sql-checks.js';

async function threeClients(t, clause = '', options = {}) {
  const grid = await startGrid(t, options);
  await runAll(
    grid.client,
    `CREATE TABLE t (id INT PRIMARY KEY, v INT UNIQUE) ${clause}`,
    'INSERT INTO t VALUES (1, 10), (2, 20)',
  );
  return [grid.client, await grid.connect(), await grid.connect(), grid];
}

for (const clause of ['', 'EVICTION BY LRUCOUNT 1', 'EVICTION BY LRUCOUNT 1 PERSISTENT']) {
  const kind = clause || 'in memory';

  test(`a waiting update follows its row to a new key: ${kind}`, async (t) => {
    const [a, b, c] = await threeClients(t, clause);
    await runAll(a, 'BEGIN', 'UPDATE t SET id = id + 1');
    const { result } = await startBlocked(b, 'UPDATE t SET v = v + 1 WHERE v = 10 RETURNING id, v', c);
    await a.query('COMMIT');
    assert.deepEqual((await result).rows, [{ id: 2, v: 11 }]);
  });

  test(`a waiting update skips a row that was deleted and made again: ${kind}`, async (t) => {
    const [a, b, c] = await threeClients(t, clause);
    await runAll(a, 'BEGIN', 'DELETE FROM t WHERE id = 1', 'INSERT INTO t VALUES (1, 10)');
    const { result } = await startBlocked(b, 'UPDATE t SET v = 0 WHERE id = 1', c);
    await a.query('COMMIT');
    assert.equal((await result).rowCount, 0);
  });

  test(`an insert waits to learn whether its key is free: ${kind}`, async (t) => {
    const [a, b, c] = await threeClients(t, clause);
    for (const [first, second, end, code] of [
      ['INSERT INTO t VALUES (3, 30)', 'INSERT INTO t VALUES (3, 31)', 'COMMIT', '23505'],
      ['INSERT INTO t VALUES (4, 40)', 'INSERT INTO t VALUES (5, 40)', 'ROLLBACK', undefined],
      ['UPDATE t SET v = 11 WHERE id = 1', 'INSERT INTO t VALUES (6, 10)', 'ROLLBACK', '23505'],
      ['DELETE FROM t WHERE id = 2', 'INSERT INTO t VALUES (2, 20)', 'COMMIT', undefined],
    ]) {
      await runAll(a, 'BEGIN', first);
      const { result } = await startBlocked(b, second, c);
      await a.query(end);
      assert.equal((await result.catch((error) => error)).code, code, second);
    }
  });

  test(`a parent and its child cannot be changed past each other: ${kind}`, async (t) => {
    const [a, b, c] = await threeClients(t, clause);
    await a.query(`CREATE TABLE child (parent INT REFERENCES t ON UPDATE CASCADE) ${clause}`);
    await runAll(a, 'BEGIN', 'INSERT INTO child VALUES (1)');
    await b.query('UPDATE t SET v = 11 WHERE id = 1');
    const moving = await startBlocked(b, 'UPDATE t SET id = 7 WHERE id = 1', c);
    await runAll(a, 'INSERT INTO child VALUES (1)', 'COMMIT');
    await moving.result;
    assert.deepEqual(await rowsOf(a, 'SELECT * FROM child'), [[7], [7]]);

    await runAll(a, 'BEGIN', 'DELETE FROM t WHERE id = 2');
    const adding = await startBlocked(b, 'INSERT INTO child VALUES (2)', c);
    await a.query('COMMIT');
    await assert.rejects(adding.result, { code: '23503' });
  });

  test(`concurrent transfers keep every reader's total: ${kind}`, async (t) => {
    const grid = await startGrid(t);
    await runAll(
      grid.client,
      `CREATE TABLE accounts (id INT PRIMARY KEY, cents INT) ${clause}`,
      'CREATE TABLE fees (cents INT)',
      'INSERT INTO accounts SELECT generate_series(0, 7), 1000',
    );
    const total = 'SELECT CAST((SELECT sum(cents) FROM accounts) + (SELECT count(*) FROM fees) AS INT)';
    const work = async (seed) => {
      const [client, random] = [await grid.connect(), seededRandom(seed)];
      for (let round = 0; round < 60; round++) {
        const transfer = client.transaction(async (tx) => {
          await tx.query('UPDATE accounts SET cents = cents - 6 WHERE id = ?', [random.integer(8)]);
          await tx.query('UPDATE accounts SET cents = cents + 5 WHERE id = ?', [random.integer(8)]);
          await tx.query('INSERT INTO fees VALUES (1)');
        });
        await transfer.catch((error) => assert.equal(error.code, '40P01'));
        assert.equal(await scalarOf(client, total), 8000);
      }
    };
    await Promise.all([1, 2, 3, 4, 5].map(work));
    assert.ok((await scalarOf(grid.client, 'SELECT count(*) FROM fees')) > 100);
  });
}

test('a deadlock fails one transaction and lets the other go on', async (t) => {
  const [a, b, c] = await threeClients(t);
  await runAll(a, 'BEGIN', 'UPDATE t SET v = 11 WHERE id = 1');
  await runAll(b, 'BEGIN', 'UPDATE t SET v = 21 WHERE id = 2');
  const { result } = await startBlocked(a, 'UPDATE t SET v = 22 WHERE id = 2', c);
  await assert.rejects(b.query('UPDATE t SET v = 12 WHERE id = 1'), { code: '40P01' });
  assert.equal((await result).rowCount, 1);
});

test('a dropped connection rolls back, and so does one that idles past its timeout', async (t) => {
  const [a, b, c] = await threeClients(t);
  await runAll(a, 'BEGIN', 'DELETE FROM t WHERE id = 1');
  await runAll(b, "SET idle_in_transaction_session_timeout = '200ms'", 'BEGIN', 'DELETE FROM t WHERE id = 2');
  await a.close();
  assert.equal((await c.query('UPDATE t SET v = v + 1')).rowCount, 2);
  await assert.rejects(b.query('COMMIT'));
});

test('DDL waits for writers without holding up other DDL, and writers behind it see its result', async (t) => {
  const [a, b, c, grid] = await threeClients(t);
  const d = await grid.connect();
  await runAll(a, 'BEGIN', 'INSERT INTO t VALUES (3, 30)');
  const altering = await startBlocked(b, 'ALTER TABLE t ADD w INT DEFAULT 5', d);
  const writing = await startBlocked(c, 'INSERT INTO t VALUES (4, 40)', d);
  await d.query('CREATE TABLE unrelated (n INT)');
  assert.equal(await scalarOf(d, 'SELECT count(*) FROM t'), 2);
  await a.query('COMMIT');
  await Promise.all([altering.result, writing.result]);
  assert.equal(await scalarOf(d, 'SELECT sum(w) FROM t'), 20);
});

test('a slow reader keeps the table and index that are dropped under it', async (t) => {
  const { client, connect } = await startGrid(t);
  await runAll(
    client,
    'CREATE TABLE t (id INT PRIMARY KEY, v INT) EVICTION BY LRUCOUNT 50',
    'CREATE INDEX t_v ON t (v)',
    'INSERT INTO t SELECT n, -n FROM generate_series(1, 2000) AS n',
  );
  const other = await connect();
  let count = 0;
  for await (const { v } of client.stream('SELECT v FROM t WHERE v < 0 ORDER BY v', [], { pageRows: 10 })) {
    if (count === 0) await runAll(other, 'DROP INDEX t_v', 'UPDATE t SET v = 0 WHERE id % 7 = 0', 'DROP TABLE t');
    assert.equal(v, count++ - 2000);
  }
  assert.equal(count, 2000);
});

test('an old snapshot does not keep new rows in memory', async (t) => {
  const [a, b] = await threeClients(t, 'EVICTION BY LRUCOUNT 10');
  await runAll(b, 'BEGIN ISOLATION LEVEL REPEATABLE READ', 'SELECT * FROM t');
  await a.query('INSERT INTO t SELECT n, n FROM generate_series(100, 1000) AS n');
  assert.equal((await statsOf(a, 't')).rows_in_memory, 10);
  assert.deepEqual(await rowsOf(b, 'SELECT id FROM t WHERE id IN (1, 100, 1000)'), [[1]]);
  assert.equal(await scalarOf(b, 'SELECT count(*) FROM t'), 2);
});

test('a snapshot whose old versions fill the budget is given up, and writes go on', async (t) => {
  const { client, connect } = await startGrid(t, { memoryBudgetBytes: 16 * 1024 * 1024 });
  await runAll(
    client,
    'CREATE TABLE t (id INT PRIMARY KEY, note TEXT)',
    "INSERT INTO t SELECT generate_series(1, 100), repeat('a', 100000)",
  );
  const reader = await connect();
  await runAll(reader, 'BEGIN ISOLATION LEVEL REPEATABLE READ', 'SELECT count(*) FROM t');
  for (let id = 1; id <= 100; id++) await client.query("UPDATE t SET note = repeat('b', 100000) WHERE id = ?", [id]);
  await assert.rejects(reader.query('SELECT count(*) FROM t'), { code: '72000' });
});
