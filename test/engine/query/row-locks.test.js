import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startGrid } from '../../support/grid.js';

test('FOR UPDATE tests and returns the newest version of a row that changed after the snapshot', async (t) => {
  const grid = await startGrid(t);
  const [writer, reader, watcher] = [grid.client, await grid.connect(), await grid.connect()];
  await writer.query('CREATE TABLE t (id INT PRIMARY KEY, n INT)');
  await writer.query('CREATE VIEW doubled AS SELECT id, 2 * n AS twice FROM t');
  await writer.query('INSERT INTO t VALUES (1, 1), (2, 1), (3, 1), (4, 1), (5, 1), (6, 1)');
  await writer.query('BEGIN');
  await writer.query('UPDATE t SET n = 100 WHERE id = 2');
  await writer.query('DELETE FROM t WHERE id = 3');
  await writer.query('UPDATE t SET n = 4 WHERE id = 4');

  const locked = reader.query('SELECT id, twice FROM doubled WHERE twice < 10 ORDER BY id LIMIT 3 FOR UPDATE');
  // Once the reader holds the first row, it has its snapshot and is waiting for the second.
  while ((await watcher.query('SELECT 1 FROM t WHERE id = 1 FOR UPDATE SKIP LOCKED')).rows.length > 0);
  await writer.query('COMMIT');

  assert.deepEqual((await locked).rows, [
    { id: 1, twice: 2 },
    { id: 4, twice: 8 },
    { id: 5, twice: 2 },
  ]);
});
