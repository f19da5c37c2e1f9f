// A commit's one log of changes, in the forms that its two consumers take.
import { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import type { CommitPart } from '../../storage/disk/commit-log.js';
import type { DiskStore } from '../../storage/disk/disk-store.js';
import { STAMP_KEY } from '../../storage/disk/store-records.js';
import type { TableImage } from '../../storage/disk/table-image.js';
import { RAISE, WriteBatch } from '../../storage/disk/write-batch.js';
import type { OrderedIndex } from '../../storage/indexes/ordered-index.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { Audience, ChangeLog, LoggedChange } from './change-log.js';
import type { Change, CommitWrites } from './change-record.js';
import { type PackedChanges, type PackedInserts, unpack } from './packed-changes.js';

const MAX_PART_BYTES = 2 ** 31 - 1;
const ROOM_FACTOR = 1.1;
const MAX_RESERVED_BYTES = 2 ** 30;
const NO_INDEXES: readonly OrderedIndex[] = [];

export function checkPartSize({ sizeBytes }: WriteBatch): void {
  if (sizeBytes > MAX_PART_BYTES) throw new SqlError('54000', 'a transaction may write at most 2 GB to one disk store');
}

/** Only rows that can go cold need index entries on disk. */
function storedIndexes({ overflows, resident }: TableStore): readonly OrderedIndex[] {
  return overflows ? resident.secondaryIndexes : NO_INDEXES;
}

/** One table's share of a commit. */
class TableWrites {
  private addedByBucket: Map<number, number> | null = null;

  constructor(
    readonly store: TableStore,
    private readonly batch: WriteBatch,
  ) {}

  /** The table must have no stored indexes. */
  addInserts({ bytes, bucketCounts }: PackedInserts, stamp: number): void {
    (this.store.image as TableImage).putAgain(this.batch, bytes, stamp);
    checkPartSize(this.batch);
    for (let at = 0; at < bucketCounts.length; at += 2) this.count(bucketCounts[at], bucketCounts[at + 1]);
  }

  add(before: Row | null, after: Row | null, stamp: number): void {
    const { store, batch } = this;
    (store.image as TableImage).change(batch, storedIndexes(store), before, after, stamp);
    checkPartSize(batch);
    const left = before && store.counts.bucketOfRow(before);
    const entered = after && store.counts.bucketOfRow(after);
    if (left === entered) return;
    if (left !== null) this.count(left, -1);
    if (entered !== null) this.count(entered, 1);
  }

  finish(): void {
    const { counters } = this.store;
    this.addedByBucket?.forEach((added, bucket) => {
      if (added !== 0) counters.writeRowCount(this.batch, bucket, added);
    });
    counters.writeMarks(this.batch);
  }

  private count(bucket: number, added: number): void {
    this.addedByBucket ??= new Map();
    this.addedByBucket.set(bucket, (this.addedByBucket.get(bucket) ?? 0) + added);
  }
}

/** What a commit writes to each disk store. */
export class CommitContents implements CommitWrites {
  readonly parts: CommitPart[] = [];
  hasListeners = false;
  /** It changes a table or a queue whose commits must wait for the disk. */
  isSynchronous = false;
  private readonly tables: TableWrites[] = [];

  constructor(
    changes: ChangeLog,
    private readonly stamp: number,
  ) {
    if (changes.length === 0) return;
    const { packed } = changes;
    for (let at = 0; packed !== null && at < packed.length; at++) {
      this.addPacked(packed[at]);
      if (at === 0) this.makeRoom(changes.length / packed[0].count);
    }
    this.add(changes.recent);
    for (const table of this.tables) table.finish();
  }

  private addPacked(packed: PackedChanges): void {
    if (packed.kind === 'inserts' && storedIndexes(packed.audience.store).length === 0)
      this.writesFor(packed.audience)?.addInserts(packed, this.stamp);
    else this.add(unpack(packed));
  }

  private add(changes: readonly LoggedChange[]): void {
    let last: Audience | null = null;
    let table: TableWrites | null = null;
    for (const { audience, before, after } of changes) {
      if (audience !== last) table = this.writesFor(audience);
      last = audience;
      table?.add(before, after, this.stamp);
    }
  }

  /** Takes note of an audience. Null if the disk is not in it. */
  private writesFor({ store, table, isForDisk }: Audience): TableWrites | null {
    this.hasListeners ||= table !== null;
    if (!isForDisk) return null;
    for (const each of this.tables) if (each.store === store) return each;
    const writes = new TableWrites(store, this.batchFor((store.image as TableImage).disk));
    this.tables.push(writes);
    this.isSynchronous ||= store.persistence === 'synchronous';
    return writes;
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
  return { [Symbol.iterator]: () => eachListenedChange(changes) };
}

/** Not a closure: V8 gives each new generator function a prototype of its own, which costs more than a small commit. */
function* eachListenedChange(changes: ChangeLog): Generator<Change> {
  for (const page of changes.pages()) {
    for (const { audience, before, after } of page) {
      if (audience.table !== null) yield { table: audience.table, before, after };
    }
  }
}
