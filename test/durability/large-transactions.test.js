import assert from 'node:assert/strict';
import { test } from 'node:test';
import { findStores } from '../../dist/engine/disks/find-stores.js';
import { validateStore } from '../../dist/engine/disks/validate-store.js';
import { startGrid } from '../support/grid.js';
import { rowsOf, runAll, scalarOf } from '../support/sql-checks.js';

const insert = (first, last) => `INSERT INTO t SELECT n, 'note ' || n FROM generate_series(${first}, ${last}) n`;

for (const definition of [
  '(id INT, note TEXT) PERSISTENT',
  '(id INT PRIMARY KEY, note TEXT) PARTITION BY PRIMARY KEY PERSISTENT',
  '(id INT PRIMARY KEY, note TEXT) PARTITION BY PRIMARY KEY PERSISTENT EVICTION BY LRUCOUNT 5',
  '(id INT PRIMARY KEY, note TEXT UNIQUE) PERSISTENT EVICTION BY LRUCOUNT 5',
]) {
  test(`a transaction whose changes are packed reaches the disk whole: ${definition}`, async (t) => {
    const grid = await startGrid(t);
    const earlier = await grid.connect();
    await grid.client.query(`CREATE TABLE t ${definition}`);
    await runAll(earlier, 'BEGIN ISOLATION LEVEL REPEATABLE READ', 'SELECT count(*) FROM t');
    await runAll(
      grid.client,
      'BEGIN',
      insert(1, 8000),
      'SAVEPOINT here',
      insert(20_001, 28_000),
      'ROLLBACK TO SAVEPOINT here',
      'DELETE FROM t WHERE id <= 3000',
      insert(8001, 13_000),
      'COMMIT',
    );
    // Rows that have gone cold are hidden by the stamps that they have on disk.
    assert.equal(await scalarOf(earlier, "SELECT count(*) FROM t WHERE note LIKE 'note%'"), 0);
    await grid.server.stop();
    assert.deepEqual(validateStore(findStores(grid.dir)[0]), [{ name: 'app.t', rowCount: 10_000 }]);
    const { client } = await grid.restart();
    const found = await rowsOf(client, "SELECT count(*), min(id), max(id) FROM t WHERE note = 'note ' || id");
    assert.deepEqual(found, [[10_000, 3001, 13_000]]);
  });
}
