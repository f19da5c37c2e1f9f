import type { Row } from '../../sql/types/value.js';
import { NONE, type RowStore } from '../rows/row-store.js';
import type { Version } from '../versions/version.js';

function addedRows({ run, kind, bucketBefore, bucketAfter }: Version): number {
  if (run !== null) return kind === 'insert' ? run.count : -run.count;
  return (bucketAfter === NONE ? 0 : 1) - (bucketBefore === NONE ? 0 : 1);
}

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
  readonly bucketOf: (slot: number) => number;
  /** In a cluster, 1 for each bucket whose primary is here. Rows of other buckets are spare copies, or left over. */
  own: Uint8Array | null = null;
  private readonly bucketColumn: number;

  constructor(rows: RowStore, bucketCount: number) {
    this.bucketColumn = bucketCount === 0 ? -1 : rows.layout.columns.length - 1;
    this.byBucket = new Float64Array(Math.max(1, bucketCount));
    const bucket = bucketCount === 0 ? '0' : rows.layout.readSource(rows.layout.columns.length - 1, 'c', 'i');
    this.bucketOf = rows.compile('', `return ${bucket};`, []) as RowCounts['bucketOf'];
  }

  /** The rows whose primary is here. */
  get ownTotal(): number {
    const { own } = this;
    return own === null
      ? this.total
      : this.byBucket.reduce((sum, count, bucket) => sum + count * (own[bucket] ?? 0), 0);
  }

  bucketOfRow(row: Row): number {
    return this.bucketColumn < 0 ? 0 : (row[this.bucketColumn] as number);
  }

  isOwn(slot: number): boolean {
    return this.own === null || this.own[this.bucketOf(slot)] === 1;
  }

  isOwnRow(row: Row): boolean {
    return this.own === null || this.own[this.bucketOfRow(row)] === 1;
  }

  /** Counts rows that were found on disk at start-up. */
  restore(bucket: number, rowCount: number, sizeBytes: number): void {
    this.byBucket[bucket] += rowCount;
    this.total += rowCount;
    this.projectedTotal += rowCount;
    this.projectedBytes += sizeBytes;
  }

  /** Counts a version whose commit has begun, or with the sign -1, whose commit has failed. */
  project(version: Version, sign: 1 | -1): void {
    this.projectedTotal += sign * addedRows(version);
    this.projectedBytes += sign * version.addedBytes;
  }

  publish(version: Version): void {
    const { run, kind, bucketBefore, bucketAfter } = version;
    this.total += addedRows(version);
    if (bucketBefore !== NONE) this.byBucket[bucketBefore]--;
    if (bucketAfter !== NONE) this.byBucket[bucketAfter]++;
    if (run === null) return;
    for (const [bucket, count] of run.rowsByBucket) this.byBucket[bucket] += kind === 'insert' ? count : -count;
  }
}
