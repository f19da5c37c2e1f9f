import type { Row } from '../../sql/types/value.js';
import type { OrderedIndex } from '../indexes/ordered-index.js';
import type { MemoryAccount } from '../memory/memory-account.js';
import { CLEAN, DELETED, KIND_MASK, PLAIN, SHADOW, VERSIONED } from '../rows/row-state.js';
import { NONE, type RowStore } from '../rows/row-store.js';
import type { Snapshot } from '../versions/snapshot.js';
import type { Timeline } from '../versions/timeline.js';
import { Version, type VersionHome, type VersionOwner, VersionRun } from '../versions/version.js';
import type { Expiry } from './expiry.js';
import type { ResidentRows } from './resident-rows.js';
import type { RowCounts } from './row-counts.js';
import { VersionTable } from './version-table.js';

/** Told when a row's versions no longer keep it in memory. */
export interface RowKeeper {
  /** The row is deleted for everyone, and its slot can go. */
  bury(slot: number): void;
  /** The row may now be evicted. */
  unpin(slot: number): void;
}

export interface VersionedTable {
  readonly resident: ResidentRows;
  readonly counts: RowCounts;
  readonly expiry: Expiry | null;
  readonly memory: MemoryAccount;
}

/**
 * The version chains of one table. Every change to a row goes through here, by the holder of its lock.
 *
 * An index has an entry for each row's values in place, and one for each earlier image whose key differs
 * from the next image's. So every snapshot finds a row under the key that it sees.
 */
export class RowVersions implements VersionHome {
  readonly table: VersionTable;
  readonly counts: RowCounts;
  private readonly resident: ResidentRows;
  private readonly rows: RowStore;
  private readonly expiry: Expiry | null;
  private isClosed = false;

  constructor(
    readonly durable: boolean,
    { resident, counts, expiry, memory }: VersionedTable,
    private readonly keeper: RowKeeper,
    private readonly timeline: Timeline,
    private readonly keepsPassingRows: boolean,
  ) {
    this.resident = resident;
    this.rows = resident.rows;
    this.counts = counts;
    this.expiry = expiry;
    this.table = new VersionTable(this.rows, memory);
  }

  /** A row's newest version. */
  versionOf(slot: number): Version | null {
    return this.table.at(slot);
  }

  /** The slot of the row that an image belongs to. */
  homeOf(image: number): number {
    return (this.rows.state(image) & KIND_MASK) === SHADOW ? (this.table.at(image) as Version).slot : image;
  }

  isDeleted(slot: number): boolean {
    return (this.rows.state(slot) & DELETED) !== 0;
  }

  /**
   * The slot with the values that a snapshot sees for the row in `slot`; NONE if it sees no row there.
   * @unretained The slot may hold other values, or be freed, after the caller's next yield.
   */
  imageOf(slot: number, snapshot: Snapshot): number {
    const state = this.rows.state(slot);
    let image = slot;
    if ((state & KIND_MASK) !== PLAIN) {
      if ((state & KIND_MASK) !== VERSIONED) return NONE;
      let exists = (state & DELETED) === 0;
      for (let version = this.table.at(slot); version !== null && !snapshot.sees(version); version = version.older) {
        if (version.before !== NONE) image = version.before;
        if (version.kind !== 'lock') exists = version.kind !== 'insert';
      }
      if (!exists) return NONE;
    }
    return this.expiry === null || this.expiry.deadlineOfSlot(image) > snapshot.nowMs ? image : NONE;
  }

  /**
   * `tombstone` is the slot of a deleted row with the same key, or NONE.
   * @retained Like `update`, `delete`, `lock` and `openRun`, its version must go to `undo` or `publish`.
   */
  insert(row: Row, tombstone: number, owner: VersionOwner, command: number): Version {
    const slot = tombstone === NONE ? this.resident.add(row, VERSIONED) : tombstone;
    const version = this.push('insert', slot, owner, command);
    if (tombstone !== NONE) this.overwrite(version, row);
    version.bucketAfter = this.counts.bucketOf(slot);
    version.addedBytes = this.rows.sizeOf(slot);
    return version;
  }

  /** `row` has the key of the row in `slot`. */
  update(slot: number, row: Row, owner: VersionOwner, command: number): Version {
    const version = this.push('update', slot, owner, command);
    this.overwrite(version, row);
    version.bucketBefore = this.counts.bucketOf(version.before);
    version.bucketAfter = this.counts.bucketOf(slot);
    version.addedBytes = this.rows.sizeOf(slot) - this.rows.sizeOf(version.before);
    return version;
  }

  delete(slot: number, owner: VersionOwner, command: number): Version {
    const version = this.push('delete', slot, owner, command);
    this.markDeleted(slot, version);
    version.bucketBefore = this.counts.bucketOf(slot);
    return version;
  }

  lock(slot: number, owner: VersionOwner, command: number): Version {
    return this.push('lock', slot, owner, command);
  }

  openRun(kind: 'insert' | 'delete', capacity: number, owner: VersionOwner, command: number): Version {
    const version = new Version(kind, this, NONE, owner, command);
    version.run = new VersionRun(new Int32Array(capacity));
    return this.table.add(version);
  }

  /** The run must have room, and the row's key must not be in memory. Returns its slot. */
  insertInRun(version: Version, row: Row): number {
    const slot = this.resident.add(row, VERSIONED);
    version.addedBytes += this.rows.sizeOf(slot);
    this.join(version, slot);
    return slot;
  }

  /** The run must have room, and the row must have no version. */
  deleteInRun(version: Version, slot: number): void {
    this.rows.setState(slot, (this.rows.state(slot) & ~KIND_MASK) | VERSIONED);
    this.markDeleted(slot, version);
    this.join(version, slot);
  }

  /**
   * Takes back an uncommitted version, which must be its rows' newest.
   * @released The version, and the earlier image that it owns.
   */
  undo(version: Version): void {
    const { slot, before, kind } = version;
    if (before !== NONE) {
      const moved = version.isIndexed ? this.resident.secondaryIndexes.filter((index) => index.remove(before)) : [];
      for (const index of moved) index.remove(slot);
      this.rows.restore(slot, before);
      for (const index of moved) index.add(slot);
      version.before = NONE;
    }
    for (const own of version.run?.detached?.splice(0) ?? []) this.undo(own);
    this.table.forEachSlot(version, (each) => {
      if (kind === 'delete') this.rows.setState(each, this.rows.state(each) & ~DELETED);
      if (kind !== 'insert') return;
      this.rows.setState(each, this.rows.state(each) | DELETED);
      this.resident.lru?.remove(each);
    });
    this.purge(version);
  }

  /**
   * Commits a version. A transaction's versions are published in the order in which it made them.
   * One that `isUnwritten` keeps its rows in memory until it is passed to `retire`.
   */
  publish(version: Version, stamp: number): void {
    version.owner = null;
    version.stamp = stamp;
    this.counts.publish(version);
    for (const own of version.run?.detached ?? []) {
      own.owner = null;
      own.stamp = stamp;
      own.isIrreplaceable = version.isIrreplaceable;
      own.isUnwritten = version.isUnwritten;
    }
    if (!version.isUnwritten) this.retire(version);
  }

  /** Purges a committed version that the disk has, or keeps it for the snapshots that do not see it. */
  retire(version: Version): void {
    if (this.isClosed) return;
    version.isUnwritten = false;
    const { older, kind, run } = version;
    if (run !== null) {
      const detached = run.detached ?? [];
      run.detached = null;
      for (const own of detached) this.retire(own);
    }
    if (kind === 'lock' || this.timeline.isSeenByAll(version.stamp, this.durable)) {
      this.purge(version);
      return;
    }
    // An image that was made and replaced since the newest reader began is needed by no one. Dropping
    // it keeps a busy row's chain short, and lets short-lived rows go, under a long read.
    const isPassing = older !== null && this.timeline.isSeenByNone(older.stamp, this.durable);
    if (isPassing && kind === 'update' && !version.isIndexed) {
      this.purge(version);
    } else if (
      isPassing &&
      kind === 'delete' &&
      version.newer === null &&
      older.isFirstInsert &&
      !this.keepsPassingRows
    ) {
      this.purge(older);
      this.purge(version);
    } else {
      this.timeline.keep(version);
      if (!version.isFirstInsert) return;
      this.table.forEachSlot(version, (slot) => {
        if (!this.isDeleted(slot)) this.keeper.unpin(slot);
      });
    }
  }

  /** Hides a row that came from disk from the snapshots that are older than it. */
  markInserted(slot: number, stamp: number): void {
    const version = this.push('insert', slot, null, 0);
    version.stamp = stamp;
    this.timeline.keep(version);
  }

  /** @released The version, the earlier image that it owns, and the slots of the deleted rows that it was last to need. */
  purge(version: Version): void {
    this.timeline.drop(version);
    if (this.isClosed) return;
    const { slot, before, older, newer, run } = version;
    if (before !== NONE) {
      if (version.isIndexed) for (const index of this.resident.secondaryIndexes) index.remove(before);
      this.rows.free(before);
    }
    if (older !== null) older.newer = newer;
    if (newer !== null) newer.older = older;
    else if (run === null) this.uncover(slot, older);
    else this.table.forEachSlot(version, (each) => this.uncover(each, null));
    this.table.remove(version);
  }

  /** Gives a new index the entries that the images of the row in `slot` need. */
  addToIndex(index: OrderedIndex, slot: number): void {
    index.add(slot);
    let next = slot;
    for (let version = this.table.at(slot); version !== null; version = version.older) {
      if (version.before === NONE) continue;
      if (index.order.compareSlot(next, index.order.keyOfSlot(version.before)) !== 0) {
        index.add(version.before);
        version.isIndexed = true;
      }
      next = version.before;
    }
  }

  /** The table is gone, and its memory with it. */
  close(): void {
    this.isClosed = true;
    for (const version of this.table.all()) this.timeline.drop(version);
  }

  /** Makes `newest` the row's newest version again. */
  private uncover(slot: number, newest: Version | null): void {
    this.table.point(slot, newest);
    if (!this.isDeleted(slot)) {
      if (newest === null) this.rows.setState(slot, (this.rows.state(slot) & ~KIND_MASK) | PLAIN);
      if (newest === null || newest.owner === null) this.keeper.unpin(slot);
    } else if (newest === null) {
      this.keeper.bury(slot);
    }
  }

  private push(kind: Version['kind'], slot: number, owner: VersionOwner | null, command: number): Version {
    const version = this.table.add(new Version(kind, this, slot, owner, command));
    const newest = this.table.at(slot);
    version.older = newest?.run ? this.detach(newest, newest.run, slot) : newest;
    if (version.older !== null) version.older.newer = version;
    this.table.point(slot, version);
    this.rows.setState(slot, (this.rows.state(slot) & ~KIND_MASK) | VERSIONED);
    return version;
  }

  /** A row's own copy of its run's version. The run goes on counting the row. */
  private detach(shared: Version, run: VersionRun, slot: number): Version {
    const own = this.table.add(new Version(shared.kind, this, slot, shared.owner, shared.command));
    own.stamp = shared.stamp;
    own.isIrreplaceable = shared.isIrreplaceable;
    own.isUnwritten = shared.isUnwritten;
    if (run.detached === null) this.timeline.keep(own);
    else run.detached.push(own);
    return own;
  }

  private join(version: Version, slot: number): void {
    const run = version.run as VersionRun;
    const bucket = this.counts.bucketOf(slot);
    run.slots[run.count++] = slot;
    run.rowsByBucket.set(bucket, (run.rowsByBucket.get(bucket) ?? 0) + 1);
    this.table.point(slot, version);
  }

  private markDeleted(slot: number, version: Version): void {
    const sizeBytes = this.rows.sizeOf(slot);
    this.rows.setState(slot, this.rows.state(slot) | DELETED);
    this.resident.lru?.remove(slot);
    version.addedBytes -= sizeBytes;
    version.heldBytes += sizeBytes;
  }

  private indexesThatMove(slot: number, row: Row): readonly OrderedIndex[] {
    const indexes = this.resident.secondaryIndexes;
    if (indexes.length === 0) return indexes;
    return indexes.filter(({ order }) => order.compareSlot(slot, order.keyOfRow(row)) !== 0);
  }

  private overwrite(version: Version, row: Row): void {
    const { slot } = version;
    const moved = this.indexesThatMove(slot, row);
    for (const index of moved) index.remove(slot);
    version.before = this.rows.displace(slot, row, SHADOW);
    version.isIndexed = moved.length > 0;
    version.heldBytes += this.rows.sizeOf(version.before);
    this.table.point(version.before, version);
    this.rows.setState(slot, this.rows.state(slot) & ~(DELETED | CLEAN));
    for (const index of moved) {
      index.add(version.before);
      index.add(slot);
    }
  }
}
