import assert from 'node:assert/strict';
import { readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { askDuckDb, createStore, parquetFiles, rowsOf } from '../../support/archives/archive-files.js';
import { createEveryType, EVERY_TYPE } from '../../support/archives/every-type.js';
import { eventually } from '../../support/eventually.js';
import { spawnGrid, startGrid } from '../../support/grid.js';

const ROLL = "CALL SYS.HDFS_FORCE_WRITEONLY_FILEROLLOVER('APP.T', 0)";

test('committed changes reach a file in order, with their kind', async (t) => {
  const grid = await startGrid(t);
  const folder = await createStore(t, grid);
  for (const sql of [
    'CREATE TABLE t (id INT PRIMARY KEY, "__proto__" TEXT) HDFSSTORE (s) WRITEONLY',
    "INSERT INTO t VALUES (1, 'a'), (2, 'b')",
    'BEGIN',
    "INSERT INTO t VALUES (9, 'rolled back')",
    'ROLLBACK',
    `UPDATE t SET "__proto__" = 'c' WHERE id = 1`,
    'UPDATE t SET id = 3 WHERE id = 2',
    'DELETE FROM t WHERE id = 1',
  ]) {
    await grid.client.query(sql);
  }
  assert.deepEqual(parquetFiles(folder), []);
  await grid.client.query(ROLL);
  const sql = 'SELECT _operation, id, __proto__ FROM files ORDER BY _stamp, _ordinal, id';
  assert.deepEqual((await askDuckDb(folder, sql)).map(String), [
    'insert,1,a',
    'insert,2,b',
    'update,1,c',
    'delete,2,b',
    'insert,3,b',
    'delete,1,c',
  ]);
  assert.equal(readdirSync(folder).length, 1);
  assert.deepEqual(await rowsOf(grid.client, 'SELECT table_name, store, queued_events FROM sys.archived_tables'), [
    ['t', 's', 0],
  ]);
});

test('DuckDB reads every type back, and its statistics hide no value', async (t) => {
  const grid = await startGrid(t);
  const folder = await createStore(t, grid);
  await createEveryType(grid.client, 'HDFSSTORE (s) WRITEONLY');
  await grid.client.query("CALL SYS.HDFS_FLUSH_QUEUE('t', 0)");
  const columns = EVERY_TYPE.map((_, at) => `typeof(c${at}), c${at}::VARCHAR`);
  assert.deepEqual(
    await askDuckDb(folder, `SET TimeZone = 'UTC'; SELECT ${columns} FROM files ORDER BY id`),
    [0, 1, 2].map((row) => EVERY_TYPE.flatMap(([, type, ...values]) => [type, values[row]?.at(-1) ?? null])),
  );
  const searches = EVERY_TYPE.map(([, , value], at) => `(SELECT id FROM files WHERE c${at} = '${value.at(-1)}')`);
  assert.deepEqual(await askDuckDb(folder, `SELECT ${searches}`), [EVERY_TYPE.map(() => 0)]);
});

test('files are rolled by size', async (t) => {
  const grid = await startGrid(t);
  const folder = await createStore(t, grid, 'MAXWRITEONLYFILESIZE 1');
  await grid.client.query('CREATE TABLE t (id INT, noise TEXT) HDFSSTORE (s) WRITEONLY');
  await grid.client.query(
    "INSERT INTO t SELECT n, md5(n::text) || md5(n || 'a') || md5(n || 'b') FROM generate_series(1, 30000) n",
  );
  await eventually(() => assert.ok(parquetFiles(folder).length >= 2));
  await grid.client.query(ROLL);
  for (const name of parquetFiles(folder)) assert.ok(statSync(join(folder, name)).size < 1.3 * 2 ** 20);
  assert.deepEqual(await askDuckDb(folder, 'SELECT count(*), count(DISTINCT id) FROM files'), [['30000', '30000']]);
});

test('files are rolled by time, by a change of columns, and by DROP TABLE', async (t) => {
  const grid = await startGrid(t);
  const folder = await createStore(t, grid, 'WRITEONLYFILEROLLOVERINTERVAL 1');
  await grid.client.query('CREATE TABLE t (id INT) HDFSSTORE (s) WRITEONLY');
  await grid.client.query('INSERT INTO t VALUES (1)');
  await eventually(async () =>
    assert.deepEqual(await rowsOf(grid.client, 'SELECT queued_events FROM sys.archived_tables'), [[0]]),
  );
  assert.equal(parquetFiles(folder).length, 1);
  await grid.client.query('INSERT INTO t VALUES (2)');
  await grid.client.query('ALTER TABLE t ADD COLUMN note TEXT');
  await grid.client.query("INSERT INTO t VALUES (3, 'x')");
  await grid.client.query('DROP TABLE t');
  assert.equal(parquetFiles(folder).length, 3);
  assert.deepEqual((await askDuckDb(folder, 'SELECT id, note FROM files ORDER BY id')).map(String), [
    '1,',
    '2,',
    '3,x',
  ]);
  assert.deepEqual(await rowsOf(grid.client, 'SELECT name FROM sys.asynceventlisteners'), []);
});

test("a table's name cannot lead out of the home folder", async (t) => {
  const grid = await startGrid(t);
  const home = dirname(await createStore(t, grid));
  await grid.client.query('CREATE TABLE "../../é %2f" (id INT) HDFSSTORE (s) WRITEONLY');
  await grid.client.query('INSERT INTO "../../é %2f" VALUES (1)');
  await grid.client.query('DROP TABLE "../../é %2f"');
  assert.equal(parquetFiles(join(home, 'app.~2e~2e~2f~2e~2e~2fé~20~252f')).length, 1);
});

test('kill -9 under load loses no acknowledged change and doubles none, though every row is evicted', async (t) => {
  const grid = await spawnGrid(t);
  const folder = await createStore(t, grid, 'BATCHTIMEINTERVAL 20');
  await grid.client.query(
    'CREATE TABLE t (id INT PRIMARY KEY) EVICTION BY CRITERIA (id > 0) EVICT INCOMING HDFSSTORE (s)',
  );
  const acknowledged = [];
  let nextId = 1;
  for (let round = 1; round <= 2; round++) {
    const { client } = grid;
    const write = async () => {
      for (;;) {
        const id = nextId++;
        await client.query('PUT INTO t VALUES (?)', [id]);
        acknowledged.push(id);
      }
    };
    const writers = Promise.allSettled([write(), write(), write()]);
    const fileCount = parquetFiles(folder).length;
    await eventually(() => assert.ok(parquetFiles(folder).length >= fileCount + 4));
    await grid.kill();
    await client.close();
    await writers;
    await grid.restart();
  }
  await grid.client.query(ROLL);
  const archived = (await askDuckDb(folder, 'SELECT id FROM files')).flat();
  const distinct = new Set(archived);
  assert.equal(distinct.size, archived.length);
  assert.deepEqual(
    acknowledged.filter((id) => !distinct.has(id)),
    [],
  );
  assert.ok(archived.every((id) => id < nextId));
  assert.deepEqual(readdirSync(folder), parquetFiles(folder));
});
