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
const SAMPLE_CHANGES = 256;
const ROOM_FACTOR = 1.1;
const MAX_RESERVED_BYTES = 2 ** 30;

export function checkPartSize({ sizeBytes }: WriteBatch): void {
  if (sizeBytes > MAX_PART_BYTES) throw new SqlError('54000', 'a transaction may write at most 2 GB to one disk store');
}

/** One table's share of a commit. */
class TableWrites {
  private readonly addedByBucket = new Map<number, number>();

  constructor(
    readonly store: TableStore,
    private readonly batch: WriteBatch,
  ) {}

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
    checkPartSize(batch);
    const left = before && store.counts.bucketOfRow(before);
    const entered = after && store.counts.bucketOfRow(after);
    if (left === entered) return;
    if (left !== null) this.count(left, -1);
    if (entered !== null) this.count(entered, 1);
  }

  finish(): void {
    const { counters } = this.store;
    for (const [bucket, added] of this.addedByBucket)
      if (added !== 0) counters.writeRowCount(this.batch, bucket, added);
    counters.writeMarks(this.batch);
  }

  private count(bucket: number, added: number): void {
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
    let doneCount = 0;
    for (const page of changes.pages()) {
      for (const { audience, before, after } of page) {
        if (doneCount++ === SAMPLE_CHANGES) this.makeRoom(changes.length / SAMPLE_CHANGES);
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

  /** Expects the rest of the changes to be like those so far. Room that stays unused is never touched, and costs nothing. */
  private makeRoom(times: number): void {
    for (const { batch } of this.parts)
      batch.out.reserve(Math.min(MAX_RESERVED_BYTES, Math.ceil(batch.sizeBytes * times * ROOM_FACTOR)));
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
