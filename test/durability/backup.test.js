import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { startServer } from 'gridd';
import { restoreBackup } from '../../dist/engine/disks/restore-backup.js';
import { readManifest } from '../../dist/storage/disk/backup/manifest.js';
import { eventually } from '../support/eventually.js';
import { startGrid, temporaryFolder } from '../support/grid.js';
import { rowsOf, runAll, scalarOf } from '../support/sql-checks.js';
import { allRows, copyOf, failsInOneLine, filledFolder, fingerprint, succeeds } from './stores.js';

async function startFromBackup(t, backup) {
  const dir = temporaryFolder(t);
  await restoreBackup(backup, readManifest(backup), dir);
  return startGrid(t, { dir });
}

test('a backup restores into a server of its own, which leaves the original alone', async (t) => {
  const [work, elsewhere] = [temporaryFolder(t), temporaryFolder(t)];
  const { dir, rows } = await filledFolder(t);
  const grid = await startGrid(t, { dir });
  await runAll(
    grid.client,
    `CREATE DISKSTORE far '${elsewhere}'`,
    "CREATE TABLE numbered (id SERIAL PRIMARY KEY, n INT) PERSISTENT 'far'",
    'CREATE TABLE fleeting (n INT) EVICTION BY LRUCOUNT 1',
    'INSERT INTO numbered (n) SELECT generate_series(1, 5000)',
    'INSERT INTO fleeting VALUES (1), (2), (3)',
    'BEGIN',
    'DELETE FROM plain',
  );
  await succeeds(['backup', "nightly/it's 1", '--port', grid.port], { cwd: work });
  await grid.client.query('COMMIT');
  await grid.server.stop();
  const before = fingerprint(elsewhere);

  await succeeds(['restore', "nightly/it's 1", '--dir', 'restored'], { cwd: work });
  const { client, server } = await startGrid(t, { dir: join(work, 'restored') });
  assert.deepEqual(await allRows(client), rows);
  assert.equal(await scalarOf(client, 'SELECT count(*) FROM fleeting'), 0);
  assert.equal(await scalarOf(client, 'INSERT INTO numbered (n) VALUES (0) RETURNING id'), 5001);
  assert.equal(await scalarOf(client, 'SELECT count(*) FROM numbered'), 5001);
  await runAll(client, 'DROP TABLE numbered', 'DROP DISKSTORE far');
  await server.stop();
  assert.deepEqual(fingerprint(elsewhere), before);
  assert.deepEqual(readdirSync(join(work, 'nightly')), ["it's 1"]);
});

test('a backup shows one moment of all stores, while writes and DDL go on', async (t) => {
  const grid = await startGrid(t);
  await runAll(
    grid.client,
    'CREATE DISKSTORE east TIMEINTERVAL 600000',
    'CREATE DISKSTORE west',
    "CREATE TABLE debits (id INT PRIMARY KEY) PERSISTENT 'east'",
    "CREATE TABLE credits (id INT PRIMARY KEY) PERSISTENT 'west' EVICTION BY LRUCOUNT 5",
    'CREATE DISKSTORE lazy TIMEINTERVAL 600000',
    "CREATE TABLE causes (n INT PRIMARY KEY) PERSISTENT 'lazy' ASYNCHRONOUS",
    'CREATE TABLE effects (n INT PRIMARY KEY) PERSISTENT',
  );
  let isOver = false;
  let lastId = 0;
  const acknowledged = { transfers: 0, causes: 0 };
  const transfer = async (client) => {
    const id = ++lastId;
    await runAll(client, 'BEGIN', `INSERT INTO debits VALUES (${id})`, `INSERT INTO credits VALUES (${id})`, 'COMMIT');
    acknowledged.transfers++;
  };
  const causeAndEffect = async (client) => {
    await client.query('INSERT INTO causes VALUES (?)', [acknowledged.causes + 1]);
    await client.query('INSERT INTO effects VALUES (?)', [++acknowledged.causes]);
  };
  const churn = (client) => runAll(client, 'CREATE DISKSTORE brief', 'DROP DISKSTORE brief');
  const workers = [transfer, transfer, transfer, causeAndEffect, churn].map(async (step) => {
    for (const client = await grid.connect(); !isOver; ) await step(client);
  });
  const backups = [];
  try {
    for (let count = 1; count <= 4; count++) {
      await eventually(() => assert.ok(acknowledged.transfers > 10 * count));
      backups.push({ folder: temporaryFolder(t), ...acknowledged });
      await grid.client.query('CALL sys.backup(?)', [backups.at(-1).folder]);
    }
  } finally {
    isOver = true;
    await Promise.all(workers);
  }
  for (const { folder, transfers, causes } of backups) {
    const { client } = await startFromBackup(t, folder);
    const debits = await rowsOf(client, 'SELECT id FROM debits ORDER BY id');
    assert.deepEqual(await rowsOf(client, 'SELECT id FROM credits ORDER BY id'), debits);
    assert.ok(debits.length >= transfers);
    const [[causeCount, effectCount]] = await rowsOf(
      client,
      'SELECT count(*), (SELECT count(*) FROM effects) FROM causes',
    );
    assert.ok(causeCount >= causes && [0, 1].includes(causeCount - effectCount), `${causeCount}, ${effectCount}`);
  }
});

test('a backup that is refused or cancelled leaves nothing behind', async (t) => {
  const grid = await startGrid(t);
  const work = temporaryFolder(t);
  const backUp = (folder, client = grid.client) => client.query('CALL sys.backup(?)', [folder]);
  writeFileSync(join(work, 'precious'), 'x');
  await failsInOneLine(['backup', work, '--port', grid.port], /is not an empty folder/);
  await assert.rejects(backUp(join(work, 'precious')), { code: '58P02' });
  await assert.rejects(backUp(join(work, 'precious', 'under')), { code: '58030' });
  for (const folder of ['relative', '', null]) await assert.rejects(backUp(folder), { code: '22023' });

  await runAll(grid.client, 'CREATE TABLE t (n INT) PERSISTENT', 'INSERT INTO t SELECT generate_series(1, 50000)');
  mkdirSync(join(work, 'empty'));
  await grid.client.query('SET statement_timeout = 1');
  for (const name of ['new', 'empty']) await assert.rejects(backUp(join(work, name)), { code: '57014' });
  assert.deepEqual(readdirSync(work, { recursive: true }).sort(), ['empty', 'precious']);

  const clients = [await grid.connect(), await grid.connect()];
  const outcomes = await Promise.allSettled(clients.map((client, i) => backUp(join(work, `rival-${i}`), client)));
  assert.deepEqual(outcomes.map(({ reason }) => reason?.code).sort(), ['55006', undefined]);

  const interrupted = backUp(join(work, 'last'), clients[0]).then(
    () => true,
    () => false,
  );
  await clients[1].query('SELECT 1');
  await grid.server.stop();
  await interrupted;
  assert.deepEqual(
    readdirSync(work).filter((name) => name.endsWith('.new')),
    [],
  );
  await failsInOneLine(['backup', join(work, 'none'), '--port', grid.port], new RegExp(String(grid.port)));
});

test('a restore refuses a used folder, and a backup that is incomplete, damaged or newer', async (t) => {
  const grid = await startGrid(t, { dir: (await filledFolder(t)).dir });
  const backup = temporaryFolder(t);
  await grid.client.query('CALL sys.backup(?)', [backup]);
  await failsInOneLine(['restore', backup, '--dir', grid.dir], /is not empty/);
  await assert.rejects(startServer({ dir: copyOf(t, backup) }), /holds a backup/);

  const replace = (path, text, other) =>
    writeFileSync(path, readFileSync(path, 'latin1').replace(text, other), 'latin1');
  const target = join(temporaryFolder(t), 'restored');
  for (const [name, harm, message] of [
    ['backup.json', rmSync, /is not a complete backup/],
    ['backup.json', (path) => replace(path, 'west', 'best'), /damaged backup.json/],
    ['backup.json', (path) => replace(path, '"version": 1', '"version": 2'), /format version 2/],
    ['store-1.dump', rmSync, /"east", is missing/],
    ['store-1.dump', (path) => truncateSync(path, 1000), /"east", has 1000 bytes/],
    ['store-0.dump', (path) => replace(path, 'note 77', 'note 78'), /"default", does not match its checksum/],
  ]) {
    const copy = copyOf(t, backup);
    harm(join(copy, name));
    await failsInOneLine(['restore', copy, '--dir', target], message);
    assert.equal(existsSync(target), false);
  }
});
