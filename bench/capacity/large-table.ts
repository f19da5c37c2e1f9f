import assert from 'node:assert/strict';
import { withWatchedGrid } from './watched-grid.js';

const STATEMENT_ROWS = 1_000_000;

/** Fills one table that has a key and no eviction, and reads it by key and by scan. Returns the server's memory. */
export function measureLargeTable(rows: number): Promise<number> {
  return withWatchedGrid({}, async ({ client, anonymousBytes }) => {
    await client.query('CREATE TABLE readings (id BIGINT PRIMARY KEY, plug INT, watts DOUBLE)');
    for (let first = 0; first < rows; first += STATEMENT_ROWS) {
      await client.query(
        'INSERT INTO readings SELECT n, n % 2000, n % 10 FROM generate_series(CAST(? AS INT), CAST(? AS INT)) AS n',
        [first, Math.min(rows, first + STATEMENT_ROWS) - 1],
      );
    }
    const totals = await client.query('SELECT count(*) AS n, CAST(sum(id) AS BIGINT) AS ids FROM readings');
    assert.deepEqual(totals.rows, [{ n: rows, ids: (rows * (rows - 1)) / 2 }]);
    const last = await client.query('SELECT plug FROM readings WHERE id = ?', [rows - 1]);
    assert.deepEqual(last.rows, [{ plug: (rows - 1) % 2000 }]);
    return anonymousBytes();
  });
}
