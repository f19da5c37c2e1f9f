import { NONE, type RowStore } from '../rows/row-store.js';
import type { Version } from '../versions/version.js';

/**
 * How many rows a table has, in each bucket, in memory or not. A replicated table counts as one bucket.
 * A commit that waits for the disk is in the projected counts, but not yet in the visible ones.
 */
export class RowCounts {
  total = 0;
  projectedTotal = 0;
  /** The size of the projected rows. It is right only for a table that keeps all of its rows in memory. */
  projectedBytes = 0;
  readonly byBucket: Float64Array;
  readonly projectedByBucket: Float64Array;
  readonly bucketOf: (slot: number) => number;

  constructor(rows: RowStore, bucketCount: number) {
    this.byBucket = new Float64Array(Math.max(1, bucketCount));
    this.projectedByBucket = new Float64Array(this.byBucket.length);
    const bucket = bucketCount === 0 ? '0' : rows.layout.readSource(rows.layout.columns.length - 1, 'c', 'i');
    this.bucketOf = rows.compile('', `return ${bucket};`, []) as RowCounts['bucketOf'];
  }

  /** Counts rows that were found on disk at start-up. */
  restore(bucket: number, rowCount: number, sizeBytes: number): void {
    this.byBucket[bucket] += rowCount;
    this.projectedByBucket[bucket] += rowCount;
    this.total += rowCount;
    this.projectedTotal += rowCount;
    this.projectedBytes += sizeBytes;
  }

  /** Counts a version whose commit has begun, or with the sign -1, whose commit has failed. */
  project(version: Version, sign: 1 | -1): void {
    this.projectedTotal += move(this.projectedByBucket, version, sign);
    this.projectedBytes += sign * version.addedBytes;
  }

  publish(version: Version): void {
    this.total += move(this.byBucket, version, 1);
  }
}

function move(counts: Float64Array, { bucketBefore, bucketAfter }: Version, sign: number): number {
  if (bucketBefore !== NONE) counts[bucketBefore] -= sign;
  if (bucketAfter !== NONE) counts[bucketAfter] += sign;
  return (bucketAfter === NONE ? 0 : sign) - (bucketBefore === NONE ? 0 : sign);
}
