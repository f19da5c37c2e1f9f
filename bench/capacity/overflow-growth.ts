import assert from 'node:assert/strict';
import { withWatchedGrid } from './watched-grid.js';

export interface GrowthReading {
  readonly rows: number;
  readonly anonymousBytes: number;
  /** Since the reading before. */
  readonly peakBytes: number;
}

const BATCH_ROWS = 10_000;

/** Grows an overflow table with a key and an index through the given sizes, which are multiples of 10,000. */
export function measureOverflowGrowth(sizes: readonly number[], clause = ''): Promise<GrowthReading[]> {
  return withWatchedGrid({}, async ({ client, anonymousBytes, takePeakBytes }) => {
    await client.query(`
      CREATE TABLE parcels (id BIGINT PRIMARY KEY, depot INT, label VARCHAR(40))
      EVICTION BY LRUCOUNT 50000 EVICTACTION OVERFLOW ${clause}`);
    await client.query('CREATE INDEX parcels_depot ON parcels (depot)');
    const readings: GrowthReading[] = [];
    let next = 0;
    for (const rows of sizes) {
      for (; next < rows; next += BATCH_ROWS) {
        const batch = Array.from({ length: BATCH_ROWS }, (_, i) => [next + i, (next + i) % 1000, `parcel ${next + i}`]);
        await client.batch('INSERT INTO parcels VALUES (?, ?, ?)', batch);
      }
      const found = await client.query('SELECT count(*) AS n FROM parcels WHERE depot = 7');
      assert.deepEqual(found.rows, [{ n: rows / 1000 }]);
      readings.push({ rows, anonymousBytes: anonymousBytes(), peakBytes: takePeakBytes() });
    }
    return readings;
  });
}
