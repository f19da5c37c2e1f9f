import assert from 'node:assert/strict';
import { MEBIBYTE, withWatchedGrid } from './watched-grid.js';

export interface HeapLimitOutcome {
  readonly largeRows: number;
  /** The SQLSTATE that ended the load, if one did. */
  readonly refusal: string | null;
  readonly peakBytes: number;
}

const TINY_ROWS = 200_000;

/** Loads tiny rows and then rows of 1 MB into a server with a budget of 256 MB, and reads them back. */
export function measureHeapLimit(clause: string, largeRowCount: number): Promise<HeapLimitOutcome> {
  return withWatchedGrid({ memoryBudgetBytes: 256 * MEBIBYTE }, async ({ client, takePeakBytes }) => {
    await client.query(`CREATE TABLE blobs (id INT PRIMARY KEY, body TEXT) ${clause}`);
    const insert = await client.prepare('INSERT INTO blobs VALUES (?, ?)');
    for (let first = 0; first < TINY_ROWS; first += 5000) {
      await insert.batch(Array.from({ length: 5000 }, (_, i) => [first + i, 'x']));
    }
    let largeRows = 0;
    let refusal: string | null = null;
    try {
      for (; largeRows < largeRowCount; largeRows++)
        await insert.query([-1 - largeRows, `${largeRows}`.padEnd(MEBIBYTE, 'x')]);
    } catch (error) {
      refusal = (error as { code: string }).code;
    }
    const { rows } = await client.query('SELECT count(*) AS n, sum(length(body)) AS length FROM blobs');
    assert.deepEqual(rows, [{ n: TINY_ROWS + largeRows, length: TINY_ROWS + largeRows * MEBIBYTE }]);
    return { largeRows, refusal, peakBytes: takePeakBytes() };
  });
}
