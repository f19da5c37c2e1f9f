// @weight 15 s
import assert from 'node:assert/strict';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { createStore, parquetFiles, rowsOf } from '../../support/archives/archive-files.js';
import { createEveryType } from '../../support/archives/every-type.js';
import { eventually } from '../../support/eventually.js';
import { startGrid } from '../../support/grid.js';

const FLUSH = "CALL SYS.HDFS_FLUSH_QUEUE('t', 0)";
const HINTED = 't --GEMFIREXD-PROPERTIES queryHDFS=true\n';
const EVICT_ODD = 'EVICTION BY CRITERIA (v % 2 = 1) EVICT INCOMING';

async function startTable(t, clauses = EVICT_ODD) {
  const grid = await startGrid(t);
  const folder = await createStore(t, grid);
  await grid.client.query(`CREATE TABLE t (id INT PRIMARY KEY, v INT) ${clauses} HDFSSTORE (s)`);
  await grid.client.query('INSERT INTO t VALUES (1, 1), (2, 2), (3, 3)');
  const ask = async (sql, client = grid.client) => (await rowsOf(client, sql)).join(' ');
  return { grid, folder, ask, client: grid.client };
}

test('evicted rows are found by key and by the hint: in the queue, in files, and after a restart', async (t) => {
  const { grid, folder, ask } = await startTable(t, `${EVICT_ODD} PERSISTENT`);
  const check = async () => {
    assert.equal(await ask('SELECT * FROM t'), '2,2');
    assert.equal(await ask('SELECT * FROM t WHERE id = 3'), '3,3');
    assert.equal(await ask('SELECT * FROM t WHERE id IN (1, 2, 4) ORDER BY id'), '1,1 2,2');
    assert.equal(await ask('SELECT * FROM t WHERE id = 3 AND v = 4'), '');
    assert.equal(await ask(`SELECT * FROM ${HINTED} ORDER BY id`), '1,1 2,2 3,3');
  };
  await check();
  assert.deepEqual(parquetFiles(folder), []);
  await grid.client.query(FLUSH);
  await check();
  await grid.restart();
  await check();
});

test('the hint has several spellings, and lasts in plans and views', async (t) => {
  const { client, ask } = await startTable(t);
  await client.query(`CREATE VIEW everything AS SELECT * FROM ${HINTED}`);
  for (const [sql, count] of [
    ['SELECT count(*) FROM t -- SQLFIRE-PROPERTIES index=x, queryhdfs = TRUE \n WHERE v > 0', 3],
    ['SELECT count(*) FROM t x /*+ queryHDFS=true */;', 3],
    ['SELECT count(*) FROM t x /*+ queryHDFS=false */;', 1],
    ['SELECT count(*) FROM t --GEMFIREXD-PROPERTIES queryHDFS=true', 3],
    ['SELECT count(*) FROM t -- without /*+ queryHDFS=true */', 1],
    ['SELECT /*+ queryHDFS=true */ count(*) FROM t a JOIN t b USING (id)', 3],
    ['SELECT count(*) FROM t a /*+ queryHDFS=true */, t b', 3],
    ['SELECT count(*) FROM everything', 3],
  ]) {
    assert.equal(await ask(sql), String(count), sql);
  }
  for (const [sql, code] of [
    ['SELECT * FROM t /*+ queryHDFS=yes */', '42601'],
    [`DELETE FROM ${HINTED}`, '0A000'],
    [`SELECT * FROM ${HINTED} FOR UPDATE`, '0A000'],
    ['SELECT * FROM everything /*+ queryHDFS=true */', '0A000'],
  ]) {
    await assert.rejects(client.query(sql), { code }, sql);
  }
  await client.query(
    'CREATE TABLE w (id INT PRIMARY KEY) EVICTION BY CRITERIA (true) EVICT INCOMING HDFSSTORE (s) WRITEONLY',
  );
  await client.query('INSERT INTO w VALUES (1)');
  assert.equal(await ask('SELECT * FROM w WHERE id = 1'), '');
  assert.match((await client.query('SELECT * FROM w /*+ queryHDFS=true */')).notices[0].message, /WRITEONLY/);
});

test('every type comes back from a file as it was', async (t) => {
  const grid = await startGrid(t);
  await createStore(t, grid);
  await createEveryType(grid.client, 'HDFSSTORE (s)');
  await grid.client.query('UPDATE t SET c11 = ? WHERE id = 1', ['\ufeffmarked']);
  const rows = await rowsOf(grid.client, 'SELECT * FROM t ORDER BY id');
  await grid.restart();
  assert.deepEqual(await rowsOf(grid.client, 'SELECT * FROM t'), []);
  assert.deepEqual(await rowsOf(grid.client, `SELECT * FROM ${HINTED} ORDER BY id`), rows);
});

test('a key of several types is found by any value that equals it', async (t) => {
  const grid = await startGrid(t);
  await createStore(t, grid);
  await grid.client.query(`CREATE TABLE t (v INT, a CHAR(3), b DECIMAL, c BIGINT, PRIMARY KEY (c, a, b))
    ${EVICT_ODD} HDFSSTORE (s)`);
  await grid.client.query("INSERT INTO t VALUES (1, 'x', 1.50, 9007199254740993), (3, 'x', 1.5, 9007199254740992)");
  await grid.client.query(FLUSH);
  const sql = "SELECT v FROM t WHERE a = 'x' AND b = 1.500 AND c = 9007199254740993";
  assert.deepEqual(await rowsOf(grid.client, sql), [[1]]);
});

test('a transaction sees its own writes to evicted rows, and others see their snapshot', async (t) => {
  const { grid, client, ask } = await startTable(t);
  const other = await grid.connect();
  const all = `SELECT * FROM ${HINTED} ORDER BY id`;
  await other.query('BEGIN ISOLATION LEVEL REPEATABLE READ');
  assert.equal(await ask(all, other), '1,1 2,2 3,3');
  await client.query('BEGIN');
  await client.query('DELETE FROM t WHERE id = 1');
  await client.query('UPDATE t SET v = v + 2 WHERE id = 3');
  await client.query('UPDATE t SET v = v + 2 WHERE id = 3');
  assert.equal(await ask('SELECT * FROM t WHERE id = 1'), '');
  assert.equal(await ask(all), '2,2 3,7');
  await client.query('COMMIT');
  await client.query(FLUSH);
  assert.equal(await ask(all), '2,2 3,7');
  assert.equal(await ask(all, other), '1,1 2,2 3,3');
  assert.equal(await ask('SELECT v FROM t WHERE id = 3', other), '3');
  await assert.rejects(other.query('UPDATE t SET v = 0 WHERE id = 3'), { code: '40001' });
  await other.query('ROLLBACK');

  await client.query('BEGIN');
  assert.equal(await ask('SELECT v FROM t WHERE id = 3 FOR UPDATE'), '7');
  await assert.rejects(other.query('SELECT v FROM t WHERE id = 3 FOR UPDATE NOWAIT'), { code: '55P03' });
  await client.query('ROLLBACK');
});

test('concurrent writes to one evicted key lose no update and admit one insert', async (t) => {
  const { grid, ask } = await startTable(t);
  const clients = await Promise.all([1, 2, 3, 4].map(() => grid.connect()));
  let inserted = 0;
  await Promise.all(
    clients.map(async (client) => {
      for (let i = 0; i < 10; i++) {
        await client.query('UPDATE t SET v = v + 2 WHERE id = 1');
        const { rowCount } = await client.query('INSERT INTO t VALUES (?, 1) ON CONFLICT DO NOTHING', [100 + i]);
        inserted += rowCount;
      }
    }),
  );
  assert.equal(await ask('SELECT v FROM t WHERE id = 1'), '81');
  assert.equal(inserted, 10);
});

for (const clauses of [
  `${EVICT_ODD} PERSISTENT`,
  'EVICTION BY LRUCOUNT 3 EVICTACTION DESTROY',
  `${EVICT_ODD} EVICTION BY LRUCOUNT 2 EVICTACTION OVERFLOW`,
]) {
  test(`seeded writes by key do what they do to a plain table: ${clauses}`, async (t) => {
    const { client, ask } = await startTable(t, clauses);
    await client.query('CREATE TABLE plain (id INT PRIMARY KEY, v INT)');
    await client.query('INSERT INTO plain VALUES (1, 1), (2, 2), (3, 3)');
    let seed = 7;
    const below = (limit) => {
      seed = (seed * 48271) % 2147483647;
      return seed % limit;
    };
    const outcome = (sql) =>
      client.query(sql).then(
        ({ rows, rowCount }) => [rows, rowCount],
        ({ code }) => code,
      );
    for (let step = 1; step <= 120; step++) {
      const [id, other, v] = [below(10), below(10), below(100)];
      const sql = [
        `INSERT INTO @ VALUES (${id}, ${v})`,
        `INSERT INTO @ VALUES (${id}, ${v}), (${other}, ${v})`,
        `INSERT INTO @ VALUES (${id}, ${v}) ON CONFLICT (id) DO UPDATE SET v = @.v + 1 RETURNING v`,
        `PUT INTO @ VALUES (${id}, ${v})`,
        `UPDATE @ SET v = v + ${v} WHERE id = ${id} RETURNING v`,
        `UPDATE @ SET id = ${other} WHERE id = ${id}`,
        `UPDATE @ SET id = id + 1 WHERE id IN (${id}, ${id + 1})`,
        `DELETE FROM @ WHERE id IN (${id}, ${other})`,
        `SELECT v FROM @ WHERE id = ${id}`,
      ][below(9)];
      assert.deepEqual(await outcome(sql.replaceAll('@', 't')), await outcome(sql.replaceAll('@', 'plain')), sql);
      if (step % 25 === 0) await client.query(FLUSH);
      if (step % 10 > 0) continue;
      assert.equal(await ask(`SELECT * FROM ${HINTED} ORDER BY id`), await ask('SELECT * FROM plain ORDER BY id'));
    }
  });
}

test('rows that a criteria pass evicts are found across row groups and an added column', async (t) => {
  const { client, ask } = await startTable(t, 'EVICTION BY CRITERIA (id > 2) EVICTION FREQUENCY 1 SECONDS');
  await client.query('INSERT INTO t SELECT n, n FROM generate_series(4, 17000) n');
  await client.query('ALTER TABLE t ADD COLUMN note TEXT');
  await client.query("UPDATE t SET note = 'new' WHERE id = 5");
  await client.query(FLUSH);
  await eventually(async () => assert.equal(await ask('SELECT count(*) FROM t'), '2'));
  assert.equal(await ask('SELECT * FROM t WHERE id IN (4, 5, 17000, 17001) ORDER BY id'), '4,4, 5,5,new 17000,17000,');
  assert.equal(await ask(`SELECT count(*), sum(v), count(note) FROM ${HINTED}`), `17000,${17000 * 8500.5},1`);
});

test('TRUNCATE, or a new table of the same name, starts without the old rows', async (t) => {
  const { client, folder, ask } = await startTable(t);
  await client.query('BEGIN');
  await client.query('TRUNCATE t');
  assert.equal(await ask(`SELECT * FROM ${HINTED}`), '');
  await client.query('ROLLBACK');
  assert.equal(await ask('SELECT v FROM t WHERE id = 1'), '1');
  await client.query('TRUNCATE t');
  await client.query('INSERT INTO t VALUES (1, 5)');
  assert.equal(await ask(`SELECT * FROM ${HINTED}`), '1,5');
  await client.query('DROP TABLE t');
  await client.query('CREATE TABLE t (id INT PRIMARY KEY, v INT) HDFSSTORE (s)');
  assert.equal(await ask(`SELECT * FROM ${HINTED}`), '');
  assert.equal(parquetFiles(folder).length, 2);
});

test('a damaged file fails the read and names the file', async (t) => {
  const { client, folder } = await startTable(t);
  await client.query(FLUSH);
  const [name] = parquetFiles(folder);
  truncateSync(join(folder, name), 100);
  await assert.rejects(client.query('SELECT * FROM t WHERE id = 1'), { code: '58030', message: new RegExp(name) });
});
