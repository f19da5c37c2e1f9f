import assert from 'node:assert/strict';
import { cpSync, renameSync, rmSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { findStores } from '../../dist/engine/disks/find-stores.js';
import { validateStore } from '../../dist/engine/disks/validate-store.js';
import { startGrid } from '../support/grid.js';
import { seededRandom } from '../support/seeded-random.js';
import { runAll, scalarOf } from '../support/sql-checks.js';
import { allRows, assertRefused, copyOf, dataFile, edit, failsInOneLine, filledFolder, storeFolder } from './stores.js';

const random = seededRandom(5);

function noise(sizeBytes) {
  return Buffer.from(Array.from({ length: sizeBytes }, () => random.integer(256)));
}

function pageBytesOf(bytes) {
  return bytes.readUInt32LE(48);
}

/** Spoils every copy of a text, since pages that are no longer in use have it too. */
function misspell(bytes, text) {
  assert.ok(bytes.includes(text));
  for (let at = bytes.indexOf(text); at >= 0; at = bytes.indexOf(text, at)) bytes[at] ^= 1;
}

const FILE_DAMAGE = [
  ['emptied', () => Buffer.alloc(0), 'it is empty'],
  ['zeroed', (bytes) => bytes.fill(0), 'header'],
  ['random', (bytes) => noise(bytes.length), 'header'],
  ['cut to a few bytes', (bytes) => bytes.subarray(0, 100), 'cut short'],
  ['cut to its headers', (bytes) => bytes.subarray(0, 2 * pageBytesOf(bytes)), 'cut short'],
  ['cut in half', (bytes) => bytes.subarray(0, bytes.length / 2), 'cut short'],
  ['without its second header', (bytes) => bytes.fill(0, pageBytesOf(bytes), 2 * pageBytesOf(bytes)), 'header'],
  ['overwritten after its headers', (bytes) => bytes.fill('scribble', 2 * pageBytesOf(bytes)), 'page \\d+'],
  ['changed in one bit of a row', (bytes) => misspell(bytes, 'longlong'), 'checksum'],
];

test('a store that is not as it was left is refused by name, and no file is touched', async (t) => {
  const { dir: original } = await filledFolder(t);
  const { dir: stranger } = await filledFolder(t);

  for (const name of ['default', 'east']) {
    const check = (title, harm, problem) =>
      t.test(`${name}: ${title}`, async (t) => {
        const dir = copyOf(t, original);
        harm(storeFolder(dir, name), dataFile(dir, name));
        await assertRefused(dir, name, problem);
      });
    for (const [title, change, problem] of FILE_DAMAGE) await check(title, (_, file) => edit(file, change), problem);
    await check('no data file', (_, file) => rmSync(file), 'has lost its data.mdb');
    await check('no mark', (folder) => rmSync(join(folder, 'format.json')), 'not a gridd disk store');
    await check('no folder', (folder) => rmSync(folder, { recursive: true }), 'is missing');
    await check(
      "another server's data file",
      (_, file) => cpSync(dataFile(stranger, name), file),
      'of another disk store',
    );
    await check(
      "another store's data file",
      (_, file) => cpSync(dataFile(original, 'west'), file),
      'of another disk store',
    );
    const advance = (bytes) => String(bytes).replace('"version":2', '"version":3');
    await check('a newer version', (folder) => edit(join(folder, 'format.json'), advance), 'format version 3');
  }

  await t.test('one bit of the catalog', async (t) => {
    const dir = copyOf(t, original);
    edit(dataFile(dir, 'default'), (bytes) => misspell(bytes, 'note"'));
    await assertRefused(dir, 'default', 'checksum');
  });

  await t.test("another server's store", async (t) => {
    const dir = copyOf(t, original);
    cpSync(storeFolder(stranger, 'west'), storeFolder(dir, 'west'), { recursive: true });
    await assertRefused(dir, 'west', 'belongs to another server');
  });

  await t.test('swapped stores', async (t) => {
    const dir = copyOf(t, original);
    const [east, west, spare] = [storeFolder(dir, 'east'), storeFolder(dir, 'west'), join(dir, 'spare')];
    for (const [from, to] of [
      [east, spare],
      [west, east],
      [spare, west],
    ])
      renameSync(from, to);
    await assertRefused(dir, 'east', 'holds the disk store "west"');
  });

  await t.test('copies from different times', async (t) => {
    const grid = await startGrid(t, { dir: copyOf(t, original) });
    await runAll(grid.client, 'BEGIN', 'DELETE FROM plain', 'DELETE FROM cold', 'COMMIT');
    await grid.server.stop();
    for (const [stale, problem] of [
      ['east', 'older copy'],
      ['default', 'later copy'],
    ]) {
      const dir = copyOf(t, grid.dir);
      cpSync(dataFile(original, stale), dataFile(dir, stale));
      await assertRefused(dir, 'east', problem);
    }
  });

  await t.test('the command says so in one line', async (t) => {
    const dir = copyOf(t, original);
    truncateSync(dataFile(dir, 'west'), 20_000);
    await failsInOneLine(
      ['server', 'start', '--dir', dir, '--client-port', 0],
      /disk store "west" .* cut short; it was left untouched/,
    );
  });
});

test('a scribble anywhere in a data file is either refused or harmless', async (t) => {
  const { dir: original, rows } = await filledFolder(t);
  const outcomes = { refused: 0, harmless: 0 };
  for (let trial = 0; trial < Number(process.env.SCRIBBLES ?? 30); trial++) {
    await t.test(`scribble ${trial}`, async (t) => {
      const dir = copyOf(t, original);
      const name = random.pick(['default', 'east']);
      edit(dataFile(dir, name), (bytes) => {
        const pageBytes = pageBytesOf(bytes);
        // Most of what LMDB trusts is at the start of a page.
        const page = random.integer(random.chance(0.25) ? 2 : bytes.length / pageBytes);
        noise(random.pick([1, 1, 4, 64])).copy(
          bytes,
          page * pageBytes + random.integer(random.pick([32, 168, pageBytes])),
        );
      });
      const grid = await startGrid(t, { dir }).catch((error) =>
        assert.match(error.message, new RegExp(`disk store "${name}" .* damaged`)),
      );
      outcomes[grid === undefined ? 'refused' : 'harmless']++;
      if (grid === undefined) return;
      assert.deepEqual(await allRows(grid.client), rows);
      await grid.client.query(`DELETE FROM ${name === 'east' ? 'cold' : 'plain'} WHERE id % 7 = 0`);
    });
  }
  assert.ok(outcomes.refused > 0 && outcomes.harmless > 0, JSON.stringify(outcomes));
});

test('a start checks only part of a large overflow table; a read or a validation finds the rest', async (t) => {
  const grid = await startGrid(t);
  await runAll(
    grid.client,
    'CREATE TABLE large (id INT PRIMARY KEY, note TEXT) PERSISTENT EVICTION BY LRUCOUNT 5',
    "INSERT INTO large SELECT n, 'row ' || n || repeat('.', 20000) FROM generate_series(1, 2400) n",
    'CREATE TABLE small (note TEXT) PERSISTENT',
    "INSERT INTO small VALUES ('loaded at every start')",
  );
  await grid.server.stop();
  const file = dataFile(grid.dir, 'default');
  edit(file, (bytes) => misspell(bytes, 'row 2100.'));
  const { client } = await grid.restart();
  assert.equal(await scalarOf(client, 'SELECT length(note) FROM large WHERE id = 2101'), 20_008);
  await assert.rejects(client.query('SELECT note FROM large WHERE id = 2100'), { code: 'XX001', message: /"default"/ });
  await assert.rejects(client.query('CALL sys.backup(?)', [join(grid.dir, 'copy')]), { code: 'XX001' });
  await grid.server.stop();
  assert.throws(() => validateStore(findStores(grid.dir)[0]), /checksum/);

  const cut = copyOf(t, grid.dir);
  truncateSync(dataFile(cut, 'default'), statSync(file).size - 2 ** 20);
  await assertRefused(cut, 'default', 'cut short');
  edit(file, (bytes) => misspell(bytes, 'loaded at every start'));
  await assertRefused(grid.dir, 'default', 'checksum');
});
