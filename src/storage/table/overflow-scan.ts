import type { Row } from '../../sql/types/value.js';
import { NONE } from '../rows/row-store.js';
import type { Snapshot } from '../versions/snapshot.js';
import type { MoveWatcher, Overflow } from './overflow.js';
import type { ResidentRows } from './resident-rows.js';
import { AGAIN, COLD, END, FIRST_STEP, MAX_STEP, MAX_STEP_BYTES, type RowCursor } from './row-cursor.js';
import type { RowVersions } from './row-versions.js';

/**
 * All the rows of an overflow table: first the cold ones in key order, then those in memory in slot order.
 * It brings no row back, and leaves the LRU order alone.
 *
 * Rows move while it is paused. It stays exact by keeping each row that it has not returned in one of three
 * places: on disk beyond `diskKey`; in a slot from `nextSlot` on that is not in `done`; or in `missed`.
 * Neither collection can outgrow the table's memory, since only rows that were in memory enter them.
 */
export class OverflowScan implements RowCursor, MoveWatcher {
  row: Row = [];
  private isOnDisk: boolean;
  private diskKey: Uint8Array | null = null;
  private nextSlot = 0;
  private readonly done = new Set<number>();
  /** The keys of rows that were evicted to where the scan had already been. */
  private readonly missed: Row[] = [];
  private coldRows: Row[] = [];
  private step = FIRST_STEP;

  constructor(
    private readonly overflow: Overflow,
    private readonly resident: ResidentRows,
    private readonly versions: RowVersions,
    private readonly snapshot: Snapshot,
  ) {
    this.isOnDisk = overflow.coldRows > 0;
    overflow.watchers.add(this);
    snapshot.cursors ??= new Set();
    snapshot.cursors.add(this);
  }

  next(): number {
    if (this.isOnDisk || this.coldRows.length > 0 || this.missed.length > 0) return this.nextMoved();
    const { endSlot } = this.resident.rows;
    for (const last = Math.min(endSlot, this.nextSlot + 4096); this.nextSlot < last; ) {
      const slot = this.nextSlot++;
      const image = this.versions.imageOf(slot, this.snapshot);
      if (image !== NONE && (this.done.size === 0 || !this.done.has(slot))) return image;
    }
    if (this.nextSlot < endSlot) return AGAIN;
    this.close();
    return END;
  }

  close(): void {
    this.overflow.watchers.delete(this);
    this.snapshot.cursors?.delete(this);
  }

  arrived(slot: number): void {
    if (this.isAheadOnDisk(slot)) this.done.delete(slot);
    else this.done.add(slot);
  }

  leaving(slot: number): void {
    if (this.done.delete(slot) || slot < this.nextSlot || this.isAheadOnDisk(slot)) return;
    if (this.versions.imageOf(slot, this.snapshot) !== NONE) this.missed.push(this.resident.keyOrder.keyOfSlot(slot));
  }

  private isAheadOnDisk(slot: number): boolean {
    if (!this.isOnDisk || this.diskKey === null) return this.isOnDisk;
    return this.overflow.image.storedKey(this.resident.keyOrder.keyOfSlot(slot)).compare(this.diskKey) > 0;
  }

  private nextMoved(): number {
    const key = this.missed.pop();
    if (key !== undefined) {
      const slot = this.resident.find(key);
      const cold = slot === NONE ? this.overflow.readCold(key) : undefined;
      // The whole table may have expired since.
      const image = slot === NONE ? NONE : this.versions.imageOf(slot, this.snapshot);
      if (cold === undefined || !this.overflow.isColdAndSeen(cold, this.snapshot))
        return image === NONE ? AGAIN : image;
      this.row = cold.row;
      return COLD;
    }
    const row = this.coldRows.pop();
    if (row === undefined) {
      this.readAhead();
      return AGAIN;
    }
    this.row = row;
    return COLD;
  }

  private readAhead(): void {
    const rows: Row[] = [];
    let remaining = this.step;
    let sizeBytes = 0;
    this.isOnDisk = false;
    for (const stored of this.overflow.image.rowsAfter(this.diskKey)) {
      if (this.overflow.isColdAndSeen(stored, this.snapshot)) rows.push(stored.row);
      sizeBytes += stored.sizeBytes;
      if (--remaining > 0 && sizeBytes < MAX_STEP_BYTES) continue;
      this.diskKey = stored.key;
      this.isOnDisk = true;
      break;
    }
    this.coldRows = rows.reverse();
    this.step = Math.min(MAX_STEP, this.step * 4);
  }
}
