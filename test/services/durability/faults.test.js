// @weight 35 s
import assert from 'node:assert/strict';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { findStores } from '../../../dist/engine/disks/find-stores.js';
import { validateStore } from '../../../dist/engine/disks/validate-store.js';
import { dataFile, filledFolder, fingerprint, succeeds } from '../../durability/stores.js';
import { eventually } from '../../support/eventually.js';
import { runGridd, spawnGrid, startGrid, temporaryFolder } from '../../support/grid.js';
import { rowsOf, runAll, scalarOf } from '../../support/sql-checks.js';
import { failingDisk, limitFileSize } from './failing-disk.js';

const OVERFLOWS = 'EVICTION BY LRUCOUNT 2 EVICTACTION OVERFLOW';
/**
 * Each kind of write has a store of its own, and the tables that one of its transactions inserts into. The commits of
 * those that overflow are written through to the data file, and the others go to the log.
 */
const KINDS = {
  synchronous: [`${OVERFLOWS} STORE PERSISTENT`],
  asynchronous: [`${OVERFLOWS} STORE PERSISTENT ASYNCHRONOUS`],
  overflowing: [`${OVERFLOWS} STORE`],
  crossing: [`${OVERFLOWS} STORE PERSISTENT`, `${OVERFLOWS} STORE PERSISTENT`],
  logged: ['PERSISTENT STORE'],
  logged_later: ['PERSISTENT STORE ASYNCHRONOUS'],
  logged_across: ['PERSISTENT STORE', 'PERSISTENT STORE'],
};

class Writer {
  acknowledged = 0;

  constructor(client, kind) {
    this.client = client;
    this.tables = KINDS[kind].map((_, i) => `${kind}_${i}`);
  }

  static async create(client, kind) {
    const writer = new Writer(client, kind);
    for (const [i, table] of writer.tables.entries()) {
      await runAll(
        client,
        `CREATE DISKSTORE ${table} TIMEINTERVAL 1`,
        `CREATE TABLE ${table} (id INT PRIMARY KEY, note TEXT) ${KINDS[kind][i].replace('STORE', `'${table}'`)}`,
      );
    }
    for (let count = 0; count < 10; count++) await writer.insert();
    await eventually(async () =>
      assert.equal(await scalarOf(client, 'SELECT max(queued_bytes) FROM sys.diskstores'), 0),
    );
    return writer;
  }

  async insert() {
    const inserts = this.tables.map((table) => `INSERT INTO ${table} VALUES (${this.acknowledged}, repeat('x', 3000))`);
    await this.client.transaction((tx) => runAll(tx, ...inserts));
    this.acknowledged++;
  }

  /** A write that does not wait for the failing store is taken until the server has learnt of the failure. */
  insertUntilRefused() {
    return eventually(() =>
      this.insert().then(
        () => assert.fail('it was taken'),
        (error) => error,
      ),
    );
  }

  async assertHeldBy(client) {
    for (const table of this.tables) {
      const found = await rowsOf(client, `SELECT count(*), sum(length(note)) FROM ${table}`);
      assert.deepEqual(found, [[this.acknowledged, 3000 * this.acknowledged]], table);
    }
  }
}

test('a full or failing disk refuses writes, serves reads, and takes writes again once it is mended', async (t) => {
  const disk = failingDisk(t);
  const grid = await spawnGrid(t, { env: disk.env });
  const writers = new Map();
  for (const kind of Object.keys(KINDS)) writers.set(kind, await Writer.create(grid.client, kind));

  for (const [fault, start, code, reason] of [
    ['a limit on the size of files', () => limitFileSize(grid, 8192), '53100', 'file too large'],
    ['no space', (store) => disk.fail('pages', 'ENOSPC', store), '53100', 'no space left on device'],
    ['a failing flush', (store) => disk.fail('flush', 'EIO', store), '58030', 'i/o error'],
    ['a failing write of the header', (store) => disk.fail('header', 'EIO', store), '58030', 'i/o error'],
  ]) {
    for (const [kind, writer] of writers) {
      // An overflow file is never flushed.
      if (kind === 'overflowing' && fault === 'a failing flush') continue;
      await t.test(`${fault}: ${kind}`, async () => {
        start(writer.tables.at(-1));
        try {
          const error = await writer.insertUntilRefused();
          assert.match(error.message, new RegExp(`^could not write to disk store "\\w+": ${reason}$`));
          assert.equal(error.code, code);
          await writer.assertHeldBy(grid.client);
        } finally {
          disk.mend();
          limitFileSize(grid);
        }
        await eventually(() => writer.insert());
        await writer.assertHeldBy(grid.client);
      });
    }
  }

  assert.deepEqual(await grid.kill('SIGTERM'), { code: 0, signal: null }, grid.output());
  for (const store of findStores(grid.dir)) validateStore(store);
  const { client } = await grid.restart();
  for (const [kind, writer] of writers) if (kind !== 'overflowing') await writer.assertHeldBy(client);
});

test('headers that keep failing under concurrent reads and writes bring only disk errors', async (t) => {
  const disk = failingDisk(t);
  const grid = await spawnGrid(t, { env: disk.env });
  const writer = await Writer.create(grid.client, 'synchronous');
  const clients = await Promise.all([1, 2, 3, 4].map(() => grid.connect()));
  disk.fail('header', 'EIO');
  const work = async (client, i) => {
    for (let count = 0; count < 100; count++) {
      await assert.rejects(client.query(`INSERT INTO synchronous_0 VALUES (${100 + i}, '')`), { code: '58030' });
      await writer.assertHeldBy(client).catch((error) => assert.equal(error.code, '58030', error));
    }
  };
  await Promise.all(clients.map(work));
  disk.mend();
  await writer.insert();
  await writer.assertHeldBy(grid.client);
});

test('a commit that one of its stores could not take is in a backup, and outlasts a crash', async (t) => {
  const disk = failingDisk(t);
  const grid = await spawnGrid(t, { env: disk.env });
  const writer = await Writer.create(grid.client, 'crossing');
  disk.fail('pages', 'ENOSPC', 'crossing_1');
  await writer.insertUntilRefused();
  assert.ok(writer.acknowledged > 10);
  assert.match(
    await scalarOf(grid.client, "SELECT last_error FROM sys.diskstores WHERE name = 'crossing_1'"),
    /no space/,
  );
  const [backup, restored] = [temporaryFolder(t), temporaryFolder(t)];
  await grid.client.query('CALL sys.backup(?)', [backup]);
  await grid.kill();
  await assert.rejects(grid.restart(), /could not write to disk store "crossing_1": no space/);
  disk.mend();
  await writer.assertHeldBy((await grid.restart()).client);
  await succeeds(['restore', backup, '--dir', restored]);
  await writer.assertHeldBy((await startGrid(t, { dir: restored })).client);
});

test('a commit whose flush of the log failed does not come back after a crash', async (t) => {
  const disk = failingDisk(t);
  const grid = await spawnGrid(t, { env: disk.env });
  const writer = await Writer.create(grid.client, 'logged');
  // No checkpoint succeeds either, so only the log itself can say that the record is void.
  disk.fail('flush', 'EIO');
  await assert.rejects(writer.insert(), { code: '58030' });
  await grid.kill();
  disk.mend();
  await writer.assertHeldBy((await grid.restart()).client);
});

test('a commit that the log can neither flush nor erase is reported as unknown, and a later one replaces it', async (t) => {
  const disk = failingDisk(t);
  const grid = await spawnGrid(t, { env: disk.env });
  const writer = await Writer.create(grid.client, 'logged');
  const logBytes = () => scalarOf(grid.client, "SELECT log_bytes FROM sys.diskstores WHERE name = 'logged_0'");
  // Both of the log's files have room, and no checkpoint is due.
  for (let round = 0; round < 2; round++) {
    await writer.insert();
    await eventually(async () => assert.equal(await logBytes(), 0));
  }
  disk.fail('doubt', 'EIO', 'logged_0-1/log');
  await assert.rejects(writer.insert(), { code: '40003' });
  await writer.assertHeldBy(grid.client);
  disk.mend();
  await writer.insert();
  await grid.kill();
  await writer.assertHeldBy((await grid.restart()).client);
});

test('commits that only the log could take are in a backup, outlast a stop, and are applied once', async (t) => {
  const disk = failingDisk(t);
  const grid = await spawnGrid(t, { env: disk.env });
  const writer = await Writer.create(grid.client, 'logged');
  const figure = (column) => scalarOf(grid.client, `SELECT ${column} FROM sys.diskstores WHERE name = 'logged_0'`);
  const fallBehind = async () => {
    await eventually(async () => assert.equal(await figure('log_bytes'), 0));
    disk.fail('pages', 'ENOSPC', 'logged_0-1/data.mdb');
    await writer.insert();
    await eventually(async () => assert.match((await figure('last_error')) ?? '', /no space/));
    await assert.rejects(writer.insert(), { code: '53100' });
    assert.ok((await figure('log_bytes')) > 0);
  };
  await fallBehind();
  disk.mend();
  await fallBehind();
  const [backup, restored] = [temporaryFolder(t), temporaryFolder(t)];
  await grid.client.query('CALL sys.backup(?)', [backup]);
  assert.deepEqual(await grid.kill('SIGTERM'), { code: 0, signal: null }, grid.output());
  await assert.rejects(grid.restart(), /could not write to disk store "logged_0": no space/);
  disk.mend();
  await writer.assertHeldBy((await grid.restart()).client);
  await grid.kill();
  await succeeds(['restore', backup, '--dir', restored]);
  for (const dir of [grid.dir, restored]) {
    assert.deepEqual(validateStore(findStores(dir)[1]), [{ name: 'app.logged_0', rowCount: writer.acknowledged }]);
  }
});

test('a stop on a full disk fails only if it loses commits', async (t) => {
  const disk = failingDisk(t);
  const grid = await spawnGrid(t, { env: disk.env });
  for (const [kind, status] of [
    ['crossing', 0],
    ['asynchronous', 1],
  ]) {
    const writer = await Writer.create(grid.client, kind);
    disk.fail('pages', 'ENOSPC', writer.tables.at(-1));
    await writer.insertUntilRefused();
    assert.equal((await grid.kill('SIGTERM')).code, status, grid.output());
    writer.acknowledged -= Number(/ASYNCHRONOUS commits lost: (\d+)/.exec(grid.output())?.[1] ?? 0);
    disk.mend();
    await writer.assertHeldBy((await grid.restart()).client);
  }
});

test('DDL and backups on a full disk fail whole, and dropped rows are erased once there is room', async (t) => {
  const disk = failingDisk(t);
  const grid = await spawnGrid(t, { env: disk.env });
  const { client } = grid;
  await Writer.create(client, 'synchronous');
  const backups = temporaryFolder(t);
  limitFileSize(grid, 4096);
  for (const sql of [
    'CREATE DISKSTORE more',
    'CREATE TABLE more (n INT)',
    'CREATE INDEX more ON synchronous_0 (note)',
    'DROP TABLE synchronous_0',
    `CALL sys.backup('${join(backups, 'one')}')`,
  ]) {
    await assert.rejects(client.query(sql), { code: '53100' }, sql);
  }
  assert.deepEqual(readdirSync(backups), []);
  assert.deepEqual(readdirSync(join(grid.dir, 'stores')), ['synchronous_0-1']);
  limitFileSize(grid);

  const usedBytes = () => scalarOf(client, "SELECT used_bytes FROM sys.diskstores WHERE name = 'synchronous_0'");
  const fullBytes = await usedBytes();
  disk.fail('pages', 'ENOSPC', 'synchronous_0');
  await runAll(client, 'DROP TABLE synchronous_0', 'CREATE TABLE more (n INT)', 'SELECT pg_sleep(0.1)');
  assert.equal(await usedBytes(), fullBytes);
  disk.mend();
  await eventually(async () => assert.ok((await usedBytes()) < fullBytes));
});

test('a compaction or a restore that runs out of space changes nothing', async (t) => {
  const disk = failingDisk(t);
  const grid = await startGrid(t, { dir: (await filledFolder(t)).dir });
  const [backup, target] = [temporaryFolder(t), temporaryFolder(t)];
  await grid.client.query('CALL sys.backup(?)', [backup]);
  await grid.server.stop();
  const before = fingerprint(grid.dir);
  const fullBytes = statSync(dataFile(grid.dir, 'east')).size;
  disk.fail('pages', 'ENOSPC', '/east-');
  for (const args of [
    ['disk-store', 'compact', 'east', '--dir', grid.dir],
    ['restore', backup, '--dir', target],
  ]) {
    const { status, stderr } = await runGridd(args, { env: disk.env });
    assert.match(stderr, /error: could not write to disk store "east": no space left on device\n$/);
    assert.equal(status, 1);
  }
  assert.deepEqual(fingerprint(grid.dir), before);
  assert.deepEqual(fingerprint(target), []);
  await succeeds(['restore', backup, '--dir', target]);
  assert.ok(statSync(dataFile(target, 'east')).size < fullBytes);
});
