import type { SqlError } from '../../sql/sql-error.js';
import type { Row, Value } from '../../sql/types/value.js';
import { diskError } from '../disk/disk-error.js';
import type { StampedRow } from '../disk/row-codec.js';
import type { TableImage } from '../disk/table-image.js';
import { WriteBatch } from '../disk/write-batch.js';
import type { LruList } from '../rows/lru-list.js';
import { CLEAN, HAS_COPY, PLAIN } from '../rows/row-state.js';
import { NONE } from '../rows/row-store.js';
import type { Snapshot } from '../versions/snapshot.js';
import type { Timeline } from '../versions/timeline.js';
import type { ResidentRows } from './resident-rows.js';
import type { RowKeeper, RowVersions } from './row-versions.js';
import type { EvictionPolicy } from './table-shape.js';

/** A scan that must know when a row crosses between memory and disk. */
export interface MoveWatcher {
  arrived(slot: number): void;
  leaving(slot: number): void;
}

/** One write to the overflow file takes at most this much. */
const STEP_ROWS = 1024;
const STEP_BYTES = 4 * 1024 * 1024;
/** How far a table may run over its limit before eviction stops waiting for the end of the request. */
const SLACK_ROWS = 256;
const SLACK_BYTES = 256 * 1024;

/**
 * Moves a table's rows between memory and its image on disk. A row in memory, even a deleted one, hides
 * the image's row with the same key; any other row of the image is cold, and belongs to the table.
 * A row with versions stays in memory, unless its one version is its committed insert.
 *
 * A persistent table's image is written by its commits, so evicting writes nothing. For other tables,
 * a row is written when it is evicted, and leaves memory only once that has succeeded.
 */
export class Overflow implements RowKeeper {
  coldRows = 0;
  evictions = 0;
  readonly watchers = new Set<MoveWatcher>();
  /** Why the last eviction failed, if it did. */
  failure: SqlError | null = null;
  /** Nothing is evicted while an index is being built, or once the table is gone. */
  isPaused = false;
  private readonly lru: LruList;
  /** Deleted rows that keep their slots until their copies have left the file. */
  private readonly buried = new Set<number>();
  private isScheduled = false;

  constructor(
    readonly image: TableImage,
    private readonly resident: ResidentRows,
    private readonly versions: () => RowVersions,
    private readonly timeline: Timeline,
    private readonly policy: () => EvictionPolicy,
  ) {
    this.lru = resident.lru as LruList;
  }

  /** The cold row with this key, which must not be in memory. */
  readCold(key: readonly Value[]): StampedRow | undefined {
    return this.coldRows === 0 ? undefined : this.image.read(key);
  }

  /** Whether a row of the image is cold, and old enough for the snapshot to see. */
  isColdAndSeen({ row, stamp }: StampedRow, snapshot: Snapshot): boolean {
    return stamp <= snapshot.point.horizon(this.versions().durable) && this.isCold(row);
  }

  isCold(row: Row): boolean {
    return this.resident.find(this.resident.keyOrder.keyOfRow(row)) === NONE;
  }

  /** Brings a cold row into memory, as the most recently used. */
  bringBack({ row, stamp }: StampedRow): number {
    const versions = this.versions();
    const slot = this.resident.add(row, versions.durable ? PLAIN : PLAIN | HAS_COPY | CLEAN);
    if (!this.timeline.isSeenByAll(stamp, versions.durable)) versions.markInserted(slot, stamp);
    this.coldRows--;
    this.lru.touch(slot);
    for (const watcher of this.watchers) watcher.arrived(slot);
    this.schedule();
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
    if (this.isScheduled || (this.buried.size === 0 && !this.isOver(0, 0))) return;
    this.isScheduled = true;
    queueMicrotask(() => {
      this.isScheduled = false;
      this.settle();
    });
  }

  /** For work that adds many rows without a pause. The caller must hold no slot that has no version. */
  settleIfFarOver(): void {
    if (this.failure !== null || this.buried.size > SLACK_ROWS || this.isOver(SLACK_ROWS, SLACK_BYTES)) this.settle();
  }

  /** Evicts until the table is within its limit, or all that is left is pinned. */
  settle(): void {
    if (this.isPaused) return;
    this.failure = null;
    while (this.failure === null && this.buried.size > 0) this.removeBuried();
    while (this.failure === null && this.lru.oldest !== NONE && this.isOver(0, 0)) this.evictSome();
  }

  private isOver(slackRows: number, slackBytes: number): boolean {
    const { maxRows, maxBytes } = this.policy();
    if (maxBytes === Number.POSITIVE_INFINITY) return this.resident.count > maxRows + slackRows;
    return this.resident.usedBytes > maxBytes + slackBytes;
  }

  private evictSome(): void {
    const { resident, lru } = this;
    const versions = this.versions();
    const { maxRows, maxBytes } = this.policy();
    const indexBytesPerRow = resident.indexBytes / resident.count;
    let excessRows = resident.count - maxRows;
    let excessBytes = resident.usedBytes - maxBytes;
    const victims: number[] = [];
    const batch = versions.durable ? null : new WriteBatch();
    for (let slot = lru.oldest; slot !== NONE && (excessRows > 0 || excessBytes > 0); ) {
      const newer = lru.newerThan(slot);
      const version = versions.versionOf(slot);
      if (version !== null && (version.owner !== null || !versions.isFirstInsert(version))) {
        // It rejoins the order when its versions are purged.
        lru.remove(slot);
      } else {
        if (batch !== null && (resident.rows.state(slot) & CLEAN) === 0) {
          this.writeCopy(batch, slot, resident.rows.read(slot), version?.stamp ?? 0);
        }
        excessRows--;
        excessBytes -= resident.rows.sizeOf(slot) + indexBytesPerRow;
        if (victims.push(slot) === STEP_ROWS || (batch?.sizeBytes ?? 0) > STEP_BYTES) break;
      }
      slot = newer;
    }
    if (batch !== null && !this.write(batch)) return;
    for (const slot of victims) {
      for (const watcher of this.watchers) watcher.leaving(slot);
      const version = versions.versionOf(slot);
      if (version !== null) versions.purge(version);
      resident.remove(slot);
    }
    this.coldRows += victims.length;
    this.evictions += victims.length;
  }

  private removeBuried(): void {
    const versions = this.versions();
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
      if (batch.sizeBytes > 0) this.image.file.write(batch.out.written());
      return true;
    } catch (error) {
      this.failure = diskError(error as Error);
      return false;
    }
  }
}
