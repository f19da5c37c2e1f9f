import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { createStore, rowsOf } from '../../support/archives/archive-files.js';
import { startGrid, temporaryFolder } from '../../support/grid.js';

test('a store keeps its options over a restart, and is dropped only when no table uses it', async (t) => {
  const grid = await startGrid(t);
  const root = temporaryFolder(t);
  const { notices } = await grid.client.query(`CREATE ARCHIVESTORE s NAMENODE 'file://${root}' BATCHSIZE 2
    BATCHTIMEINTERVAL 3 WRITEONLYFILEROLLOVERINTERVAL 4 MAXWRITEONLYFILESIZE 5 QUEUEPERSISTENT false`);
  assert.match(notices[0].message, /the queue is persistent/);
  await grid.client.query('CREATE TABLE t (id INT) HDFSSTORE (s) WRITEONLY');
  await grid.restart();
  assert.deepEqual(await rowsOf(grid.client, 'SELECT * FROM sys.hdfsstores'), [
    ['s', `file://${root}/s/`, 2 * 2 ** 20, 3, 5 * 2 ** 20, 4000],
  ]);
  await assert.rejects(grid.client.query('DROP HDFSSTORE s'), { code: '2BP01' });
  await grid.client.query('DROP TABLE t');
  await grid.client.query('DROP HDFSSTORE s');
  await grid.restart();
  await assert.rejects(grid.client.query('DROP HDFSSTORE s'), { code: '42704' });
});

test('bad stores, tables and calls are refused', async (t) => {
  const grid = await startGrid(t);
  const root = temporaryFolder(t);
  writeFileSync(join(root, 'plain'), '');
  await createStore(t, grid);
  await grid.client.query('CREATE TABLE t (id INT PRIMARY KEY, v INT) HDFSSTORE (s)');
  await grid.client.query('CREATE TABLE other (id INT)');
  for (const [sql, code, message = /./] of [
    ["CREATE HDFSSTORE b NAMENODE 'hdfs://localhost:9000'", '0A000', /webhdfs:\/\/localhost:9870/],
    ["CREATE HDFSSTORE b NAMENODE 'localhost:9000'", '22023'],
    ["CREATE HDFSSTORE b NAMENODE 'file://relative/path'", '22023'],
    ["CREATE HDFSSTORE b NAMENODE 'webhdfs://me:hunter2@localhost'", '22023', /^NAMENODE cannot have a password/],
    [`CREATE HDFSSTORE b NAMENODE 'file://${root}' HOMEDIR 'a/../../b'`, '22023'],
    [`CREATE HDFSSTORE b NAMENODE 'file://${root}/plain'`, '58030'],
    [`CREATE HDFSSTORE s NAMENODE 'file://${root}'`, '42710'],
    ['CREATE TABLE b (id INT) HDFSSTORE (missing) WRITEONLY', '42704'],
    ['CREATE TABLE b (id INT) HDFSSTORE (s)', '42P16'],
    ['CREATE TABLE b (_stamp INT) HDFSSTORE (s) WRITEONLY', '42701'],
    ['ALTER TABLE t ADD COLUMN _operation INT', '42701'],
    ['ALTER TABLE t ADD COLUMN w INT DEFAULT 1', '0A000'],
    ['ALTER TABLE t DROP COLUMN v', '0A000'],
    ['ALTER TABLE t RENAME COLUMN v TO w', '0A000'],
    ['ALTER TABLE t ALTER COLUMN v TYPE TEXT', '0A000'],
    ['ALTER TABLE t DROP PRIMARY KEY', '0A000'],
    ["CALL SYS.HDFS_FLUSH_QUEUE('other', 0)", '42809'],
    ["CALL SYS.HDFS_FLUSH_QUEUE('missing', 0)", '42P01'],
    ["CREATE ASYNCEVENTLISTENER b (LISTENERCLASS 'gridd.ArchiveWriter')", '42P17'],
  ]) {
    await assert.rejects(grid.client.query(sql), { code, message }, sql);
  }
});
