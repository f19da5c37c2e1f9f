import assert from 'node:assert/strict';
import { existsSync, readdirSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { findStores } from '../../dist/engine/disks/find-stores.js';
import { validateStore } from '../../dist/engine/disks/validate-store.js';
import { prefixOf } from '../../dist/storage/disk/key-codec.js';
import { LmdbFile } from '../../dist/storage/disk/lmdb-file.js';
import { ADD, WriteBatch } from '../../dist/storage/disk/write-batch.js';
import { startGrid, temporaryFolder } from '../support/grid.js';
import { runAll } from '../support/sql-checks.js';
import {
  allRows,
  copyOf,
  dataFile,
  failsInOneLine,
  filledFolder,
  fingerprint,
  storeFolder,
  succeeds,
} from './stores.js';

test('validate reports each store and table, and changes nothing', async (t) => {
  const { dir } = await filledFolder(t);
  const before = fingerprint(dir);
  const east = `disk store "east" in ${storeFolder(dir, 'east')} is sound\n  app.cold: 501 rows\n`;
  const all = await succeeds(['disk-store', 'validate', '--dir', dir]);
  assert.ok(all.includes(east) && all.includes('app.plain: 601 rows') && all.includes('app.keyless: 601 rows'), all);
  assert.equal(await succeeds(['validate-disk-store', 'EAST', storeFolder(dir, 'east')]), east);
  assert.deepEqual(fingerprint(dir), before);
  await failsInOneLine(['disk-store', 'validate', 'north', `-dir=${dir}`], /has no disk store "north"/);
  truncateSync(dataFile(dir, 'west'), 9000);
  await failsInOneLine(['disk-store', 'validate', dir], /disk store "west" .* cut short/);
});

test('both commands refuse a folder that is in use, or is no data folder', async (t) => {
  const grid = await startGrid(t);
  const missing = join(temporaryFolder(t), 'missing');
  for (const command of ['validate', 'compact']) {
    await failsInOneLine(['disk-store', command, '--dir', grid.dir], /is running in .*; stop it first/);
    await failsInOneLine(['disk-store', command, '--dir', missing], /is not a server's data folder/);
  }
  assert.equal(existsSync(missing), false);
});

test('validate finds rows, index entries and counters that disagree, though each has a good checksum', async (t) => {
  const { dir: original } = await filledFolder(t);
  const eastOf = (dir) => findStores(dir).find(({ mark }) => mark.name === 'east');
  const [{ id, indexes }] = eastOf(original).tables;
  const entriesOf = (file, owner) =>
    Array.from(file.range(prefixOf(owner), prefixOf(owner + 1)), ({ key, value }) => ({
      key,
      value: Buffer.from(value),
    }));
  for (const [harm, message] of [
    [(batch, { entries }) => batch.set(entries[0].key, null), /an index has 500 entries for 501 rows/],
    [(batch, { entries }) => batch.set(entries[0].key, entries[1].value), /entries of an index do not match/],
    [(batch, { rows }) => batch.set(rows.at(-1).key, null), /an index has 501 entries for 500 rows/],
    [(batch, { rows }) => batch.set(rows.at(-1).key, rows.at(-2).value), /under the wrong key/],
    [(batch, { rows }) => batch.set(rows.at(-1).key, Buffer.of(1)), /does not fit the columns/],
    [(batch, { rows: [counter] }) => batch.count(ADD, counter.key, 1), /bucket 0 has \d+ rows, and its counter says/],
  ]) {
    const dir = copyOf(t, original);
    const file = new LmdbFile('east', dataFile(dir, 'east'), false);
    const batch = new WriteBatch();
    harm(batch, { rows: entriesOf(file, id), entries: entriesOf(file, indexes[1].id) });
    file.write(batch.out.written());
    await file.close();
    assert.throws(() => validateStore(eastOf(dir)), new RegExp(`"east" .* in table app.cold, .*${message.source}`));
  }
});

test('compact gives back the space of deleted and dropped rows, and keeps the rest', async (t) => {
  const { dir, rows } = await filledFolder(t);
  const grid = await startGrid(t, { dir });
  await runAll(
    grid.client,
    "INSERT INTO cold SELECT n, repeat('x', 500) FROM generate_series(1000, 4000) n",
    "CREATE TABLE dropped (id INT, note TEXT) PERSISTENT 'east'",
    'INSERT INTO dropped SELECT * FROM cold',
    'DELETE FROM cold WHERE id >= 1000',
    'DROP TABLE dropped',
  );
  await grid.server.stop();
  const file = dataFile(dir, 'east');
  assert.ok(statSync(file).size > 4_000_000);
  writeFileSync(`${file}.new`, 'left by a compaction that was killed');
  assert.match(await succeeds(['compact-disk-store', 'east', dir]), /^disk store "east" .* bytes before, \d+ now\n$/);
  assert.ok(statSync(file).size < 300_000);
  assert.deepEqual(readdirSync(storeFolder(dir, 'east')).sort(), [
    'data.mdb',
    'data.mdb-lock',
    'format.json',
    'log-0.wal',
    'log-1.wal',
  ]);
  for (const store of findStores(dir)) validateStore(store);
  assert.deepEqual(await allRows((await grid.restart()).client), rows);
});
