import { SqlError } from '../../sql/sql-error.js';
import type { Row, Value } from '../../sql/types/value.js';
import type { StampedRow } from '../disk/row-codec.js';
import type { TableImage } from '../disk/table-image.js';
import { WriteBatch } from '../disk/write-batch.js';
import type { LruList } from '../rows/lru-list.js';
import { CLEAN, HAS_COPY, KIND_MASK, PLAIN, SAVING, TOUCHED } from '../rows/row-state.js';
import { NONE } from '../rows/row-store.js';
import type { Snapshot } from '../versions/snapshot.js';
import type { Timeline } from '../versions/timeline.js';
import { DiskSwap } from './disk-swap.js';
import type { Expiry } from './expiry.js';
import type { ResidentRows } from './resident-rows.js';
import type { RowKeeper, RowVersions } from './row-versions.js';
import type { EvictionPolicy } from './table-shape.js';
import type { UseRecorder } from './use-recorder.js';

/** A scan that must know when a row crosses between memory and disk. */
export interface MoveWatcher {
  arrived(slot: number): void;
  leaving(slot: number): void;
}

/** The server's memory as a whole. */
export interface MemoryPressure {
  isCritical(): boolean;
  /** Evicts what is above the eviction level, before the event loop's next turn. */
  relieveSoon(): void;
}

export interface OverflowingTable {
  readonly id: number;
  readonly resident: ResidentRows;
  readonly versions: RowVersions;
  readonly eviction: EvictionPolicy | null;
  readonly expiry: Expiry | null;
  readonly uses: UseRecorder | null;
}

/** One write to the overflow file takes at most this much, or one row. Each write copies every page that it touches. */
const STEP_ROWS = 8192;
const STEP_BYTES = 1024 * 1024;
/** How much a full table may grow before eviction stops waiting for the end of the request. */
const SLACK_BYTES = 512 * 1024;
/** A small write also takes the rows that are next in line, up to these limits, so that evicting those writes nothing. */
const AHEAD_ROWS = 256;
const AHEAD_BYTES = 64 * 1024;
/** No more than this share of the rows in memory is written ahead. */
const AHEAD_SHARE = 1 / 16;
/** A disk that has just refused a write is not asked again for each row. */
const RETRY_MS = 20;

/**
 * Moves a table's rows between memory and its image on disk. A row in memory, even a deleted one, hides
 * the image's row with the same key; any other row of the image is cold, and belongs to the table.
 * A row with versions stays in memory, unless its one version is its committed insert.
 *
 * A persistent table's image is written by its commits, so evicting writes nothing. For other tables,
 * a row is written when it is evicted, or shortly before, and leaves memory only once that has succeeded.
 */
export class Overflow implements RowKeeper {
  coldRows = 0;
  evictions = 0;
  readonly watchers = new Set<MoveWatcher>();
  /** Why the last eviction failed, if it did. */
  failure: SqlError | null = null;
  /** Nothing is evicted while an index is being built, or once the table is gone. */
  isPaused = false;
  pressure: MemoryPressure | null = null;
  private readonly resident: ResidentRows;
  private readonly lru: LruList;
  private readonly swap: DiskSwap;
  /** Deleted rows that keep their slots until their copies have left the file. */
  private readonly buried = new Set<number>();
  private isScheduled = false;
  private failedAtMs = 0;
  /** The size of the rows in memory after the last `settle`. */
  private settledBytes = 0;

  constructor(
    private readonly table: OverflowingTable,
    readonly image: TableImage,
    private readonly timeline: Timeline,
  ) {
    this.resident = table.resident;
    this.lru = table.resident.lru as LruList;
    this.swap = new DiskSwap(image.disk, table.id);
    table.resident.rows.cells.slabs.swap = this.swap;
  }

  /** The cold row with this key, which must not be in memory. */
  readCold(key: readonly Value[]): StampedRow | undefined {
    return this.coldRows === 0 ? undefined : this.image.read(key);
  }

  /** Whether a row of the image is cold, and the snapshot sees it. */
  isColdAndSeen({ row, stamp }: StampedRow, snapshot: Snapshot): boolean {
    const { versions, expiry } = this.table;
    if (stamp > snapshot.point.horizon(versions.durable)) return false;
    return (expiry === null || expiry.deadlineOfRow(row) > snapshot.nowMs) && this.isCold(row);
  }

  isCold(row: Row): boolean {
    return this.resident.find(this.resident.keyOrder.keyOfRow(row)) === NONE;
  }

  /** For a read, which can do without. It may evict, so the caller must hold no slot that has no version. */
  hasRoomToBringBack(): boolean {
    this.settleIfFarOver();
    return this.failure === null && !this.isPaused && !this.pressure?.isCritical();
  }

  /**
   * Brings a cold row into memory, as the most recently used.
   * @unretained The slot may be evicted after the caller's next yield, unless the row is given a version.
   */
  bringBack({ row, stamp }: StampedRow): number {
    const { versions } = this.table;
    const slot = this.resident.add(row, this.image.isPersistent ? PLAIN : PLAIN | HAS_COPY | CLEAN);
    if (!this.timeline.isSeenByAll(stamp, versions.durable)) versions.markInserted(slot, stamp);
    this.coldRows--;
    this.lru.touch(slot);
    for (const watcher of this.watchers) watcher.arrived(slot);
    this.schedule();
    this.pressure?.relieveSoon();
    return slot;
  }

  bury(slot: number): void {
    if ((this.resident.rows.state(slot) & HAS_COPY) === 0) this.resident.remove(slot);
    else {
      this.buried.add(slot);
      this.schedule();
    }
  }

  unpin(slot: number): void {
    if (!this.lru.has(slot)) this.lru.touch(slot);
    this.schedule();
  }

  /** Evicts before the event loop's next turn, so that requests that arrived together share one write. */
  schedule(): void {
    if (this.isScheduled || (this.buried.size === 0 && !this.isOver())) return;
    this.isScheduled = true;
    queueMicrotask(() => {
      this.isScheduled = false;
      this.settle();
    });
  }

  /** For work that adds many rows without a pause. The caller must hold no slot that has no version. */
  settleIfFarOver(): void {
    const isFarOver = this.resident.rows.usedBytes > this.settledBytes + SLACK_BYTES;
    if (this.failure === null ? isFarOver : performance.now() - this.failedAtMs > RETRY_MS) this.settle();
  }

  /** Evicts until the table is within its own limits, or all that is left is pinned. */
  settle(): void {
    if (this.isPaused) return;
    const { resident } = this;
    const { maxRows, maxBytes } = this.table.eviction as EvictionPolicy;
    this.failure = null;
    while (this.failure === null && this.buried.size > 0) this.removeBuried();
    while (this.failure === null && this.lru.oldest !== NONE && this.isOver()) {
      this.evict(resident.count - maxRows, Number.isFinite(maxBytes) ? resident.usedBytes - maxBytes : 0);
    }
    this.settledBytes = resident.rows.usedBytes;
  }

  /** Takes one step towards evicting this many of the least recently used rows, and rows of this size. */
  evict(rowCount: number, sizeBytes: number): void {
    const { resident, lru } = this;
    const { versions, uses } = this.table;
    const indexBytesPerRow = sizeBytes > 0 ? resident.indexBytes / resident.count : 0;
    const victims: number[] = [];
    let freedBytes = 0;
    let batch: WriteBatch | null = null;
    for (let slot = lru.oldest; slot !== NONE && (victims.length < rowCount || freedBytes < sizeBytes); ) {
      const newer = lru.newerThan(slot);
      const state = resident.rows.state(slot);
      const version = versions.versionOf(slot);
      if (
        (state & (TOUCHED | SAVING)) !== 0 ||
        (version !== null && (version.owner !== null || !version.isFirstInsert))
      ) {
        // It rejoins the order when it is unpinned.
        lru.remove(slot);
        if ((state & TOUCHED) !== 0) queueMicrotask(() => uses?.save());
      } else {
        if (!this.image.isPersistent && (state & CLEAN) === 0) {
          batch ??= new WriteBatch();
          this.writeCopy(batch, slot, resident.rows.read(slot), version?.stamp ?? 0);
        }
        freedBytes += resident.rows.sizeOf(slot) + indexBytesPerRow;
        if (victims.push(slot) === STEP_ROWS || (batch?.sizeBytes ?? 0) > STEP_BYTES) break;
      }
      slot = newer;
    }
    if (batch !== null) {
      const ahead = this.writeAhead(batch, victims);
      if (!this.write(batch)) return;
      for (const slot of ahead) resident.rows.setState(slot, resident.rows.state(slot) | HAS_COPY | CLEAN);
    }
    for (const slot of victims) {
      for (const watcher of this.watchers) watcher.leaving(slot);
      const version = versions.versionOf(slot);
      if (version !== null && version.run === null) versions.purge(version);
      resident.remove(slot);
    }
    this.coldRows += victims.length;
    this.evictions += victims.length;
  }

  /**
   * Frees some memory by swapping out text, if the table has rows that it would evict but cannot. Returns whether
   * it did. The caller must hold no slot that has no version.
   */
  swapPinned(): boolean {
    this.settle();
    if (this.failure !== null || this.isPaused || (this.lru.oldest !== NONE && !this.isOver())) return false;
    return this.resident.rows.cells.slabs.swapOut();
  }

  close(): void {
    this.isPaused = true;
    this.resident.rows.cells.slabs.closeSwap();
    this.swap.removeUnwanted();
  }

  private isOver(): boolean {
    const { maxRows, maxBytes } = this.table.eviction as EvictionPolicy;
    if (this.resident.count > maxRows) return true;
    return maxBytes !== Number.POSITIVE_INFINITY && this.resident.usedBytes > maxBytes;
  }

  /** Adds copies of the rows that follow the victims, and returns their slots. A store with a size takes none. */
  private writeAhead(batch: WriteBatch, victims: readonly number[]): number[] {
    const { rows, count } = this.resident;
    const slots: number[] = [];
    if (Number.isFinite(this.image.disk.limits.maxBytes)) return slots;
    let slot = this.lru.newerThan(victims[victims.length - 1]);
    let left = Math.min(AHEAD_ROWS, Math.floor(count * AHEAD_SHARE)) - victims.length;
    for (; left > 0 && slot !== NONE && batch.sizeBytes + rows.sizeOf(slot) < AHEAD_BYTES; left--) {
      if ((rows.state(slot) & (KIND_MASK | CLEAN)) === PLAIN) {
        this.writeCopy(batch, slot, rows.read(slot), 0);
        slots.push(slot);
      }
      slot = this.lru.newerThan(slot);
    }
    return slots;
  }

  private removeBuried(): void {
    const { versions } = this.table;
    const batch = new WriteBatch();
    const slots: number[] = [];
    for (const slot of this.buried) {
      // A new row may have taken the key since.
      if (!versions.isDeleted(slot) || versions.versionOf(slot) !== null) this.buried.delete(slot);
      else {
        this.writeCopy(batch, slot, null, 0);
        if (slots.push(slot) === STEP_ROWS) break;
      }
    }
    if (!this.write(batch)) return;
    for (const slot of slots) {
      this.buried.delete(slot);
      this.resident.remove(slot);
    }
  }

  private writeCopy(batch: WriteBatch, slot: number, row: Row | null, stamp: number): void {
    const { rows, keyOrder, secondaryIndexes } = this.resident;
    const hasCopy = (rows.state(slot) & HAS_COPY) !== 0;
    const needsCopy = hasCopy && (row === null || secondaryIndexes.length > 0);
    const copy = needsCopy ? this.image.read(keyOrder.keyOfSlot(slot)) : undefined;
    this.image.change(batch, secondaryIndexes, copy?.row ?? null, row, stamp);
  }

  private write(batch: WriteBatch): boolean {
    try {
      if (batch.sizeBytes > 0) this.image.disk.writeOverflow(batch);
      return true;
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      this.failure = error;
      this.failedAtMs = performance.now();
      return false;
    }
  }
}
