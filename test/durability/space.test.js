import assert from 'node:assert/strict';
import { cpSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { startGrid } from '../support/grid.js';
import { runAll, scalarOf } from '../support/sql-checks.js';
import { copyOf, filledFolder, storeFolder } from './stores.js';

for (const [clause, file] of [
  ['PERSISTENT', 'data.mdb'],
  ['', 'overflow.mdb'],
]) {
  for (const removal of ['DELETE FROM t', 'TRUNCATE t', 'DROP TABLE t']) {
    test(`${file} reuses the space that ${removal} frees`, async (t) => {
      const { client, dir } = await startGrid(t);
      const sizes = [];
      for (let round = 0; round < 6; round++) {
        await runAll(
          client,
          `CREATE TABLE IF NOT EXISTS t (id INT PRIMARY KEY, n INT UNIQUE, note TEXT) ${clause} EVICTION BY LRUCOUNT 10`,
          `INSERT INTO t SELECT ${round}0000 + n, n, repeat('x', n % 5 * 800) FROM generate_series(1, 1000) n`,
          removal,
        );
        await eventually(async () =>
          assert.ok((await scalarOf(client, 'SELECT used_bytes FROM sys.diskstores')) < 100_000),
        );
        sizes.push(statSync(join(dir, 'store', file)).size);
      }
      // LMDB holds back the pages that the last commit freed, so the file may take two rounds to reach its size.
      assert.ok(sizes[0] > 1_000_000 && sizes[5] < 1.25 * sizes[1], String(sizes));
    });
  }
}

test('a start removes what a crash left of DROP DISKSTORE, and nothing else', async (t) => {
  const { dir: original } = await filledFolder(t);
  const { dir: stranger } = await filledFolder(t);
  const grid = await startGrid(t, { dir: copyOf(t, original) });
  const west = storeFolder(grid.dir, 'west');
  await runAll(grid.client, 'DROP TABLE keyless', 'DROP DISKSTORE west');
  await grid.server.stop();
  const stores = () => readdirSync(join(grid.dir, 'stores')).sort();
  assert.deepEqual(stores(), ['east-1']);
  for (const leftover of [west, `${west}.new`]) cpSync(storeFolder(original, 'west'), leftover, { recursive: true });
  await grid.restart();
  assert.deepEqual(stores(), ['east-1']);
  cpSync(storeFolder(stranger, 'west'), west, { recursive: true });
  await grid.restart();
  assert.deepEqual(stores(), ['east-1', 'west-2']);
});
