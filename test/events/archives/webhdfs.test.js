import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { askDuckDb, parquetFiles, rowsOf } from '../../support/archives/archive-files.js';
import { startWebHdfs } from '../../support/archives/webhdfs-server.js';
import { eventually } from '../../support/eventually.js';
import { startGrid } from '../../support/grid.js';

const FLUSH = "CALL SYS.HDFS_FLUSH_QUEUE('t', 0)";

async function startArchive(t) {
  const hdfs = await startWebHdfs(t);
  const grid = await startGrid(t);
  const { client } = grid;
  await client.query(`CREATE HDFSSTORE s NAMENODE 'webhdfs://etl@127.0.0.1:${hdfs.port}' HOMEDIR '/a b&c'`);
  await client.query('CREATE TABLE t (id INT PRIMARY KEY) EVICTION BY CRITERIA (id > 0) EVICT INCOMING HDFSSTORE (s)');
  return { hdfs, grid, client, folder: join(hdfs.root, 'a b&c', 'app.t') };
}

test('changes wait out a failing name node, and a lost reply doubles nothing', async (t) => {
  const { hdfs, client, folder } = await startArchive(t);
  hdfs.faults.set('PUT RENAME', 'refuse');
  await client.query('INSERT INTO t VALUES (1), (2)');
  await eventually(async () => {
    await assert.rejects(client.query("CALL SYS.HDFS_FLUSH_QUEUE('t', 50)"), { code: '57014' });
    assert.match(String(await rowsOf(client, 'SELECT last_error FROM sys.archived_tables')), /RENAME.*safe mode/);
  });
  assert.deepEqual(parquetFiles(folder), []);
  hdfs.faults.set('PUT RENAME', 'lose the reply');
  await client.query(FLUSH);
  await client.query('INSERT INTO t VALUES (3)');
  await client.query(FLUSH);
  assert.deepEqual(await askDuckDb(folder, 'SELECT id FROM files ORDER BY id'), [[1], [2], [3]]);
  assert.deepEqual(readdirSync(folder), parquetFiles(folder));
  assert.deepEqual([...hdfs.users], ['etl']);
});

test('evicted rows are read back, and a refused read is an error, not an empty result', async (t) => {
  const { hdfs, grid } = await startArchive(t);
  await grid.client.query('INSERT INTO t VALUES (1), (2)');
  await grid.restart();
  hdfs.faults.set('GET OPEN', 'refuse');
  await assert.rejects(grid.client.query('SELECT * FROM t WHERE id = 2'), { code: '58030', message: /safe mode/ });
  hdfs.faults.clear();
  assert.deepEqual(await rowsOf(grid.client, 'SELECT * FROM t WHERE id = 2'), [[2]]);
  assert.deepEqual(await rowsOf(grid.client, 'SELECT * FROM t /*+ queryHDFS=true */ ORDER BY id'), [[1], [2]]);
});
