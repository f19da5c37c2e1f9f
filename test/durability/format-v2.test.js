// Every later release must open these files, and find in them what this test finds.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { startGrid } from '../support/grid.js';
import { rowsOf, scalarOf } from '../support/sql-checks.js';
import { copyOf, succeeds } from './stores.js';

test('a data folder of format version 2 opens whole, with what only its logs have', async (t) => {
  const dir = copyOf(t, fileURLToPath(new URL('../fixtures/store-v2/data', import.meta.url)));
  assert.match(await succeeds(['disk-store', 'validate', '--dir', dir]), /notes: 2 rows.*amounts: 4 rows/s);
  const { client } = await startGrid(t, { dir });
  assert.deepEqual(await rowsOf(client, 'SELECT * FROM notes ORDER BY id'), [
    [2, 'across stores'],
    [3, 'long'.repeat(1500)],
  ]);
  assert.equal(await scalarOf(client, 'SELECT sum(cents) FROM amounts'), 10);
  assert.equal(await scalarOf(client, "INSERT INTO notes (note) VALUES ('new') RETURNING id"), 4);
});
