// A commit's one log of changes, in the forms that its two consumers take.
import { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import type { CommitPart } from '../../storage/disk/commit-log.js';
import type { DiskStore } from '../../storage/disk/disk-store.js';
import { STAMP_KEY } from '../../storage/disk/store-records.js';
import type { TableImage } from '../../storage/disk/table-image.js';
import { RAISE, WriteBatch } from '../../storage/disk/write-batch.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { ChangeLog } from './change-log.js';
import type { Change, CommitWrites } from './change-record.js';

const MAX_PART_BYTES = 2 ** 31 - 1;

export function checkPartSize({ sizeBytes }: WriteBatch): void {
  if (sizeBytes > MAX_PART_BYTES) throw new SqlError('54000', 'a transaction may write at most 2 GB to one disk store');
}

/** One table's share of a commit. */
class TableWrites {
  private readonly addedByBucket = new Map<number, number>();
  private readonly bucketColumn: number;

  constructor(
    readonly store: TableStore,
    private readonly batch: WriteBatch,
  ) {
    this.bucketColumn = store.counts.byBucket.length > 1 ? store.layout.columns.length - 1 : -1;
  }

  add(before: Row | null, after: Row | null, stamp: number): void {
    const { store, batch } = this;
    // Only rows that can go cold need index entries on disk.
    (store.image as TableImage).change(
      batch,
      store.overflows ? store.resident.secondaryIndexes : [],
      before,
      after,
      stamp,
    );
    if (before !== null) this.count(before, -1);
    if (after !== null) this.count(after, 1);
    checkPartSize(batch);
  }

  finish(): void {
    const { counters } = this.store;
    for (const [bucket, added] of this.addedByBucket)
      if (added !== 0) counters.writeRowCount(this.batch, bucket, added);
    counters.writeMarks(this.batch);
  }

  private count(row: Row, added: number): void {
    const bucket = this.bucketColumn < 0 ? 0 : (row[this.bucketColumn] as number);
    this.addedByBucket.set(bucket, (this.addedByBucket.get(bucket) ?? 0) + added);
  }
}

/** What a commit writes to each disk store. */
export class CommitContents implements CommitWrites {
  readonly parts: CommitPart[] = [];
  hasListeners = false;
  /** It changes a table or a queue whose commits must wait for the disk. */
  isSynchronous = false;

  constructor(
    changes: ChangeLog,
    private readonly stamp: number,
  ) {
    if (changes.length === 0) return;
    const tables: TableWrites[] = [];
    let table: TableWrites | undefined;
    for (const page of changes.pages()) {
      for (const { audience, before, after } of page) {
        const { store } = audience;
        this.hasListeners ||= audience.table !== null;
        if (!audience.isForDisk) continue;
        if (table?.store !== store) table = tables.find((each) => each.store === store);
        if (table === undefined) {
          table = new TableWrites(store, this.batchFor((store.image as TableImage).disk));
          tables.push(table);
          this.isSynchronous ||= store.persistence === 'synchronous';
        }
        table.add(before, after, stamp);
      }
    }
    for (const each of tables) each.finish();
  }

  batchFor(disk: DiskStore): WriteBatch {
    let part = this.parts.find((each) => each.disk === disk);
    if (part === undefined) {
      part = { disk, batch: new WriteBatch() };
      part.batch.count(RAISE, STAMP_KEY, this.stamp);
      this.parts.push(part);
    }
    return part.batch;
  }
}

export function listenedChanges(changes: ChangeLog): Iterable<Change> {
  return {
    *[Symbol.iterator](): Generator<Change> {
      for (const page of changes.pages()) {
        for (const { audience, before, after } of page) {
          if (audience.table !== null) yield { table: audience.table, before, after };
        }
      }
    },
  };
}
