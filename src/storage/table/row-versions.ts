import type { Row } from '../../sql/types/value.js';
import type { OrderedIndex } from '../indexes/ordered-index.js';
import type { MemoryAccount } from '../memory/memory-account.js';
import { CLEAN, DELETED, KIND_MASK, PLAIN, SHADOW, VERSIONED } from '../rows/row-state.js';
import { NONE, type RowStore } from '../rows/row-store.js';
import type { Snapshot } from '../versions/snapshot.js';
import type { Timeline } from '../versions/timeline.js';
import { VERSION_BYTES, Version, type VersionHome, type VersionOwner } from '../versions/version.js';
import type { ResidentRows } from './resident-rows.js';
import type { RowCounts } from './row-counts.js';

/** Told when a row's versions no longer keep it in memory. */
export interface RowKeeper {
  /** The row is deleted for everyone, and its slot can go. */
  bury(slot: number): void;
  /** The row may now be evicted. */
  unpin(slot: number): void;
}

/**
 * The version chains of one table. Every change to a row goes through here, by the holder of its lock.
 *
 * An index has an entry for each row's values in place, and one for each earlier image whose key differs
 * from the next image's. So every snapshot finds a row under the key that it sees.
 */
export class RowVersions implements VersionHome {
  private byId: (Version | undefined)[] = [undefined];
  private freeIds: number[] = [];
  private readonly rows: RowStore;
  private readonly versionAt: number;
  private isClosed = false;

  constructor(
    readonly durable: boolean,
    private readonly resident: ResidentRows,
    readonly counts: RowCounts,
    private readonly keeper: RowKeeper,
    private readonly timeline: Timeline,
    private readonly memory: MemoryAccount,
  ) {
    this.rows = resident.rows;
    this.versionAt = this.rows.layout.versionAt;
  }

  /** For a row, its newest version. For a shadow, the version that owns it. */
  versionOf(slot: number): Version | null {
    return this.byId[this.rows.word(this.versionAt, slot)] ?? null;
  }

  /** The slot of the row that an image belongs to. */
  homeOf(image: number): number {
    return (this.rows.state(image) & KIND_MASK) === SHADOW ? (this.versionOf(image) as Version).slot : image;
  }

  isDeleted(slot: number): boolean {
    return (this.rows.state(slot) & DELETED) !== 0;
  }

  /** The slot with the values that a snapshot sees for the row in `slot`; NONE if it sees no row there. */
  imageOf(slot: number, snapshot: Snapshot): number {
    const state = this.rows.state(slot);
    if ((state & KIND_MASK) === PLAIN) return slot;
    if ((state & KIND_MASK) !== VERSIONED) return NONE;
    let image = slot;
    let exists = (state & DELETED) === 0;
    for (let version = this.versionOf(slot); version !== null && !snapshot.sees(version); version = version.older) {
      if (version.before !== NONE) image = version.before;
      if (version.kind !== 'lock') exists = version.kind !== 'insert';
    }
    return exists ? image : NONE;
  }

  /** `tombstone` is the slot of a deleted row with the same key, or NONE. */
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
    if (this.resident.lru?.has(slot)) this.resident.lru.touch(slot);
    return version;
  }

  delete(slot: number, owner: VersionOwner, command: number): Version {
    const version = this.push('delete', slot, owner, command);
    this.rows.setState(slot, this.rows.state(slot) | DELETED);
    this.resident.lru?.remove(slot);
    version.bucketBefore = this.counts.bucketOf(slot);
    version.addedBytes = -this.rows.sizeOf(slot);
    version.heldBytes -= version.addedBytes;
    return version;
  }

  lock(slot: number, owner: VersionOwner, command: number): Version {
    return this.push('lock', slot, owner, command);
  }

  /** Takes back a row's newest version, which is uncommitted. */
  undo(version: Version): void {
    const { slot, before, kind } = version;
    if (before !== NONE) {
      const moved = version.isIndexed ? this.resident.secondaryIndexes.filter((index) => index.remove(before)) : [];
      for (const index of moved) index.remove(slot);
      this.rows.restore(slot, before);
      for (const index of moved) index.add(slot);
      version.before = NONE;
    }
    if (kind === 'delete') this.rows.setState(slot, this.rows.state(slot) & ~DELETED);
    if (kind === 'insert') {
      this.rows.setState(slot, this.rows.state(slot) | DELETED);
      this.resident.lru?.remove(slot);
    }
    this.purge(version);
  }

  /** Commits a version. A transaction's versions are published in the order in which it made them. */
  publish(version: Version, stamp: number): void {
    version.owner = null;
    version.stamp = stamp;
    this.counts.publish(version);
    const { older, kind } = version;
    if (kind === 'lock' || this.timeline.isSeenByAll(stamp, this.durable)) {
      this.purge(version);
      return;
    }
    // An image that was made and replaced since the newest reader began is needed by no one. Dropping
    // it keeps a busy row's chain short, and lets short-lived rows go, under a long read.
    const isPassing = older !== null && this.timeline.isSeenByNone(older.stamp, this.durable);
    if (isPassing && kind === 'update' && !version.isIndexed) {
      this.purge(version);
    } else if (isPassing && kind === 'delete' && version.newer === null && this.isFirstInsert(older)) {
      this.purge(older);
      this.purge(version);
    } else {
      this.timeline.keep(version);
      if (this.isFirstInsert(version) && !this.isDeleted(version.slot)) this.keeper.unpin(version.slot);
    }
  }

  /** Whether the version only says when its row began, which a stamp on disk can say as well. */
  isFirstInsert(version: Version): boolean {
    return version.kind === 'insert' && version.before === NONE && !version.isMoveTarget;
  }

  /** Hides a row that came from disk from the snapshots that are older than it. */
  markInserted(slot: number, stamp: number): void {
    const version = this.push('insert', slot, null, 0);
    version.stamp = stamp;
    this.timeline.keep(version);
  }

  purge(version: Version): void {
    this.timeline.drop(version);
    if (this.isClosed) return;
    const { slot, before, older, newer } = version;
    if (before !== NONE) {
      if (version.isIndexed) for (const index of this.resident.secondaryIndexes) index.remove(before);
      this.rows.free(before);
    }
    this.releaseId(version.id);
    if (older !== null) older.newer = newer;
    if (newer !== null) {
      newer.older = older;
      return;
    }
    this.rows.setWord(this.versionAt, slot, older?.id ?? 0);
    if (!this.isDeleted(slot)) {
      if (older === null) this.rows.setState(slot, (this.rows.state(slot) & ~KIND_MASK) | PLAIN);
      if (older === null || older.owner === null) this.keeper.unpin(slot);
    } else if (older === null) {
      this.keeper.bury(slot);
    }
  }

  /** Gives a new index the entries that the images of the row in `slot` need. */
  addToIndex(index: OrderedIndex, slot: number): void {
    index.add(slot);
    let next = slot;
    for (let version = this.versionOf(slot); version !== null; version = version.older) {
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
    for (const version of this.byId) if (version !== undefined) this.timeline.drop(version);
  }

  private push(kind: Version['kind'], slot: number, owner: VersionOwner | null, command: number): Version {
    const version = new Version(kind, this, slot, owner, command);
    version.older = this.versionOf(slot);
    if (version.older !== null) version.older.newer = version;
    version.id = this.freeIds.pop() ?? this.byId.length;
    this.byId[version.id] = version;
    this.memory.charge(VERSION_BYTES);
    this.rows.setWord(this.versionAt, slot, version.id);
    this.rows.setState(slot, (this.rows.state(slot) & ~KIND_MASK) | VERSIONED);
    return version;
  }

  private releaseId(id: number): void {
    this.memory.charge(-VERSION_BYTES);
    this.byId[id] = undefined;
    this.freeIds.push(id);
    if (this.freeIds.length > 4096 && this.freeIds.length === this.byId.length - 1) {
      this.byId = [undefined];
      this.freeIds = [];
    }
  }

  private overwrite(version: Version, row: Row): void {
    const { slot } = version;
    const moved = this.resident.secondaryIndexes.filter(
      ({ order }) => order.compareSlot(slot, order.keyOfRow(row)) !== 0,
    );
    for (const index of moved) index.remove(slot);
    version.before = this.rows.displace(slot, row, SHADOW);
    version.isIndexed = moved.length > 0;
    version.heldBytes += this.rows.sizeOf(version.before);
    this.rows.setWord(this.versionAt, version.before, version.id);
    this.rows.setState(slot, this.rows.state(slot) & ~(DELETED | CLEAN));
    for (const index of moved) {
      index.add(version.before);
      index.add(slot);
    }
  }
}
