import { type DiskStore, recordKey } from '../disk/disk-store.js';
import type { Summary } from '../disk/group-writer.js';
import type { WriteBatch } from '../disk/write-batch.js';
import type { RowCounts } from './row-counts.js';

interface StoredCounters {
  readonly nextRowId: number;
  readonly identities: Record<string, number | string>;
  readonly rowsByBucket: readonly number[];
}

export function countersRecord(tableId: number): string {
  return `counters/${tableId}`;
}

/**
 * The numbers that a persistent table cannot work out without reading all of its rows. They are written
 * with every group of commits that changes the table.
 */
export class TableCounters implements Summary {
  nextRowId = 1;
  /** How many values each identity column has handed out, by its position. A count beyond 2^53 is text. */
  identities: Record<string, number | string> = {};

  constructor(
    private readonly tableId: number,
    private readonly counts: RowCounts,
  ) {}

  /** Reads the counters back, and returns the stored number of rows in each bucket. */
  restore(disk: DiskStore): readonly number[] {
    const text = disk.readRecord(countersRecord(this.tableId));
    if (text === undefined) return [];
    const stored = JSON.parse(text) as StoredCounters;
    this.nextRowId = stored.nextRowId;
    this.identities = stored.identities;
    return stored.rowsByBucket;
  }

  writeSummary(batch: WriteBatch): void {
    const { nextRowId, identities } = this;
    const stored: StoredCounters = { nextRowId, identities, rowsByBucket: Array.from(this.counts.projectedByBucket) };
    batch.set(recordKey(countersRecord(this.tableId)), Buffer.from(JSON.stringify(stored)));
  }
}
