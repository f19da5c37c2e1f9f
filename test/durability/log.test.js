import assert from 'node:assert/strict';
import { cpSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { findStores } from '../../dist/engine/disks/find-stores.js';
import { validateStore } from '../../dist/engine/disks/validate-store.js';
import { LmdbFile } from '../../dist/storage/disk/lmdb-file.js';
import { checkpoint } from '../../dist/storage/disk/log/checkpoint.js';
import { LoggedFile } from '../../dist/storage/disk/log/logged-file.js';
import { readBacklog } from '../../dist/storage/disk/log/read-log.js';
import { eventually } from '../support/eventually.js';
import { startGrid, startUnbundledGrid, temporaryFolder } from '../support/grid.js';
import { rowsOf, runAll, scalarOf } from '../support/sql-checks.js';
import { crashWithBacklog, holdCheckpoints } from './crash-image.js';
import { assertRefused, copyOf, dataFile, edit, succeeds } from './stores.js';

const BLOCK = 4096;
/** A new store's first generation is in the file with the odd number. */
const [FIRST, SECOND] = ['log-1.wal', 'log-0.wal'];
const logFile = (dir, name) => join(dir, 'store', name);

/** Validation compares the rows with their counters, which a commit that was applied twice would spoil. */
function validRowCounts(dir) {
  return findStores(dir).flatMap((store) => validateStore(store).map(({ rowCount }) => rowCount));
}

function flip(text) {
  return (bytes) => {
    assert.ok(bytes.includes(text));
    bytes[bytes.indexOf(text)] ^= 1;
  };
}

function blank(text) {
  return (bytes) => {
    const start = Math.floor(bytes.indexOf(text) / BLOCK) * BLOCK;
    bytes.fill(0, start, start + BLOCK);
  };
}

test('after a crash with two generations in the log', async (t) => {
  const original = temporaryFolder(t);
  const insert = (id, note) => `INSERT INTO t VALUES (${id}, '${note}')`;
  const stopped = await crashWithBacklog(t, original, [
    ['CREATE TABLE t (id INT PRIMARY KEY, note TEXT) PERSISTENT', insert(1, 'alpha'), insert(2, 'bravo')],
    ['DELETE FROM t WHERE id = 1', insert(3, 'charlie'), insert(4, 'delta')],
  ]);
  const assertHolds = async (each, dir, notes) => {
    assert.deepEqual(validRowCounts(dir), [notes.length]);
    const { client, server } = await startGrid(each, { dir });
    assert.deepEqual((await rowsOf(client, 'SELECT note FROM t ORDER BY id')).flat(), notes);
    await client.query(insert(9, 'later'));
    await server.stop();
    assert.deepEqual(validRowCounts(dir), [notes.length + 1]);
  };
  const all = ['bravo', 'charlie', 'delta'];

  await t.test('a start replays both, and a clean stop leaves nothing to replay', async (each) => {
    const dir = copyOf(each, original);
    assert.ok(!readFileSync(dataFile(dir, 'default')).includes('bravo'));
    await assertHolds(each, dir, all);
    for (const name of [FIRST, SECOND]) assert.equal(statSync(logFile(dir, name)).size, BLOCK);
  });

  await t.test('what the data file has already is not replayed', async (each) => {
    const dir = copyOf(each, original);
    cpSync(dataFile(stopped, 'default'), dataFile(dir, 'default'));
    await assertHolds(each, dir, all);
  });

  await t.test('compaction takes the log in', async (each) => {
    const dir = copyOf(each, original);
    // It keeps the new file only if that is smaller.
    edit(dataFile(dir, 'default'), (bytes) => Buffer.concat([bytes, Buffer.alloc(64 * BLOCK)]));
    await succeeds(['disk-store', 'compact', '--dir', dir]);
    assert.ok(readFileSync(dataFile(dir, 'default')).includes('delta'));
    await assertHolds(each, dir, all);
  });

  for (const [title, tear] of [
    ['is spoilt', flip('delta')],
    ['never reached the disk', blank('delta')],
  ]) {
    await t.test(`a last record that ${title} is a torn tail, and is left out`, async (each) => {
      const dir = copyOf(each, original);
      edit(logFile(dir, SECOND), tear);
      await assertHolds(each, dir, ['bravo', 'charlie']);
    });
  }

  for (const [title, name, change, problem] of [
    ['a spoilt record before the last', SECOND, flip('charlie'), 'checksum'],
    ['a lost record before the last', SECOND, blank('charlie'), 'checksum'],
    ['a spoilt last record of the older generation', FIRST, flip('bravo'), 'checksum'],
    ['a lost older generation', FIRST, (bytes) => bytes.subarray(0, BLOCK), 'checksum'],
    ['a file cut between records', SECOND, (bytes) => bytes.subarray(0, 3 * BLOCK), 'cut short'],
    ['an emptied file', SECOND, () => Buffer.alloc(0), 'cut short'],
    ["another store's file", FIRST, flip('"default"'), 'not the log of this disk store'],
  ]) {
    await t.test(`${title} is damage`, async (each) => {
      const dir = copyOf(each, original);
      edit(logFile(dir, name), change);
      await assertRefused(dir, 'default', `has a damaged ${name}: .*${problem}`);
    });
  }

  await t.test('a lost file is damage', async (each) => {
    const dir = copyOf(each, original);
    rmSync(logFile(dir, SECOND));
    await assertRefused(dir, 'default', `cannot be read: .*${SECOND}`);
  });

  await t.test('a data file that is older than the log is refused', async (each) => {
    const grid = await startGrid(each, { dir: copyOf(each, original) });
    await grid.client.query(insert(5, 'echo'));
    const dir = copyOf(each, original);
    cpSync(logFile(grid.dir, FIRST), logFile(dir, FIRST));
    await assertRefused(dir, 'default', 'later copy than the data file');
  });
});

test('a checkpoint that a crash cuts short between its steps is done again, and counts once', async (t) => {
  const dir = temporaryFolder(t);
  await crashWithBacklog(t, dir, [
    [
      'CREATE TABLE t (id INT PRIMARY KEY, n INT) PARTITION BY PRIMARY KEY PERSISTENT',
      'INSERT INTO t SELECT n * 7919 % 40000, 1 FROM generate_series(1, 40000) n',
      'UPDATE t SET n = 2 WHERE id % 4 = 0',
      'DELETE FROM t WHERE id % 4 = 1',
    ],
  ]);
  const file = new LmdbFile('default', dataFile(dir, 'default'), false);
  const { mock } = t.mock.method(file, 'write');
  mock.mockImplementationOnce(() => assert.fail('the power is cut'), 2);
  assert.throws(() => checkpoint(file, readBacklog(findStores(dir)[0], 0)), /the power is cut/);
  await file.close();
  assert.deepEqual(validRowCounts(dir), [30_000]);
  const { client, server } = await startGrid(t, { dir });
  assert.deepEqual(await rowsOf(client, 'SELECT count(*), sum(n) FROM t'), [[30_000, 40_000]]);
  await server.stop();
  assert.deepEqual(validRowCounts(dir), [30_000]);
});

test('the log stays within its share of the memory budget, and is applied when the store is idle', async (t) => {
  const generationBytes = 2 ** 20;
  const grid = await startGrid(t, { memoryBudgetBytes: 32 * 2 ** 20 });
  await runAll(grid.client, 'CREATE TABLE t (id INT PRIMARY KEY, note TEXT) PERSISTENT');
  const logBytes = () => scalarOf(grid.client, 'SELECT log_bytes FROM sys.diskstores');
  const recordBytes = 200_000;
  for (let count = 0; count < 60; count++) {
    await grid.client.query("PUT INTO t VALUES (?, repeat('x', ?))", [count % 3, recordBytes - 5000 + count]);
    assert.ok((await logBytes()) < 2 * (generationBytes + recordBytes));
  }
  for (const name of [FIRST, SECOND]) assert.ok(statSync(logFile(grid.dir, name)).size < 3 * generationBytes);
  await eventually(async () => assert.equal(await logBytes(), 0));
  assert.equal(await scalarOf((await grid.restart()).client, 'SELECT max(length(note)) FROM t'), recordBytes - 4941);
});

test('while a checkpoint lasts, commits fill one more generation and then wait for it', async (t) => {
  const grid = await startUnbundledGrid(t, { memoryBudgetBytes: 32 * 2 ** 20 });
  const watcher = await grid.connect();
  const figure = (column) => scalarOf(watcher, `SELECT ${column} FROM sys.diskstores`);
  await grid.client.query('CREATE TABLE t (note TEXT) PERSISTENT');
  await eventually(async () => assert.equal(await figure('log_bytes'), 0));
  const release = holdCheckpoints(t);
  const insert = () => grid.client.query("INSERT INTO t VALUES (repeat('x', 1100000))");
  let third;
  try {
    await insert();
    await insert();
    third = insert();
    await eventually(async () => assert.ok((await figure('queued_bytes')) > 0));
    await watcher.query('SELECT pg_sleep(0.1)');
    assert.equal(await scalarOf(watcher, 'SELECT count(*) FROM t'), 2);
  } finally {
    release();
  }
  await third;
  assert.equal(await scalarOf((await grid.restart()).client, 'SELECT count(*) FROM t'), 3);
});

test('commits that the log alone would not do for are written through, behind those before them', async (t) => {
  t.mock.method(LoggedFile.prototype, 'hurry', () => {});
  const { client } = await startUnbundledGrid(t, { memoryBudgetBytes: 32 * 2 ** 20 });
  await runAll(
    client,
    "CREATE DISKSTORE small 'small' 100",
    'CREATE TABLE plain (note TEXT) PERSISTENT',
    'CREATE TABLE cold (note TEXT) PERSISTENT EVICTION BY LRUCOUNT 1',
    "CREATE TABLE limited (note TEXT) PERSISTENT 'small'",
  );
  const logBytes = (name) => scalarOf(client, `SELECT log_bytes FROM sys.diskstores WHERE name = '${name}'`);
  for (const sql of ["INSERT INTO cold VALUES ('a'), ('b')", "INSERT INTO plain VALUES (repeat('x', 4300000))"]) {
    await client.query("INSERT INTO plain VALUES ('logged')");
    assert.ok((await logBytes('default')) > 0);
    await client.query(sql);
    assert.equal(await logBytes('default'), 0, sql);
  }
  await client.query("INSERT INTO limited VALUES ('short of room')");
  assert.equal(await logBytes('small'), 0);
});
