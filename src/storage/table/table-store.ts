import type { Row, Value } from '../../sql/types/value.js';
import type { DiskStore } from '../disk/disk-store.js';
import { TableImage } from '../disk/table-image.js';
import { canHold, type KeyRange, spanOf } from '../indexes/key-range.js';
import type { OrderedIndex } from '../indexes/ordered-index.js';
import { invariant } from '../invariant.js';
import { MemoryAccount } from '../memory/memory-account.js';
import type { Chunk } from '../rows/chunk.js';
import type { RowLayout } from '../rows/row-layout.js';
import { PLAIN } from '../rows/row-state.js';
import { NONE } from '../rows/row-store.js';
import type { Snapshot } from '../versions/snapshot.js';
import type { Timeline } from '../versions/timeline.js';
import { IndexCursor } from './index-cursor.js';
import { KeyProbe } from './key-probe.js';
import { Overflow } from './overflow.js';
import { OverflowRange } from './overflow-range.js';
import { OverflowScan } from './overflow-scan.js';
import { ResidentRows } from './resident-rows.js';
import { RowCounts } from './row-counts.js';
import { COLD, EMPTY_CURSOR, type RowCursor } from './row-cursor.js';
import { type RowKeeper, RowVersions } from './row-versions.js';
import { TableCounters } from './table-counters.js';
import type { EvictionPolicy, TableShape } from './table-shape.js';

/** Names a row for as long as a snapshot that sees it is held: its key in an overflow table, else its slot. */
export type RowRef = number | Row;

/** What all the tables of a server share. */
export interface StorageContext {
  readonly memory: MemoryAccount;
  readonly timeline: Timeline;
  readonly disk: DiskStore;
}

/**
 * One table's rows, in memory and on disk, and the ways to read them under a snapshot. Writes go to `versions`.
 *
 * To scan a table that does not overflow, generated code loops over `chunks`, skipping missing ones: a slot
 * for which `layout.isPlainSource` holds is read in place, and any other is passed to `imageOf`. That loop
 * may yield anywhere. An overflow table must be read through `scan`.
 */
export class TableStore {
  readonly id: number;
  readonly layout: RowLayout;
  readonly chunks: readonly (Chunk | undefined)[];
  readonly memory: MemoryAccount;
  readonly resident: ResidentRows;
  readonly versions: RowVersions;
  readonly counts: RowCounts;
  readonly counters: TableCounters;
  readonly probe: KeyProbe;
  /** Null unless the table is persistent or overflows. */
  readonly image: TableImage | null;
  readonly overflow: Overflow | null;
  readonly overflows: boolean;
  /** The limits may change, the action may not. */
  eviction: EvictionPolicy | null;
  /** The row of the last `lookup` that returned COLD. */
  coldRow: Row = [];
  /** How many rows EVICTACTION DESTROY has removed. */
  destroyedRows = 0;
  isClosed = false;

  constructor(
    shape: TableShape,
    readonly context: StorageContext,
  ) {
    const { disk, timeline } = context;
    this.id = shape.id;
    this.eviction = shape.eviction;
    this.overflows = shape.eviction?.action === 'overflow';
    this.memory = new MemoryAccount(context.memory);
    const resident = new ResidentRows(shape, this.memory);
    this.resident = resident;
    this.layout = resident.rows.layout;
    this.chunks = resident.rows.chunks;
    this.counts = new RowCounts(resident.rows, shape.bucketCount);
    this.counters = new TableCounters(shape.id, this.counts);

    const file = shape.persistent ? disk.data : this.overflows ? disk.overflow : null;
    this.image = file && new TableImage(file, shape.id, this.layout.columns, resident.keyOrder);
    const policy = (): EvictionPolicy => this.eviction as EvictionPolicy;
    this.overflow = this.overflows
      ? new Overflow(this.image as TableImage, resident, () => this.versions, timeline, policy)
      : null;
    const keeper: RowKeeper = this.overflow ?? {
      bury: (slot) => resident.remove(slot),
      unpin: (slot) => {
        if (resident.lru?.has(slot) === false) resident.lru.touch(slot);
      },
    };
    this.versions = new RowVersions(shape.persistent, resident, this.counts, keeper, timeline, this.memory);
    this.probe = new KeyProbe(shape.id, resident, this.versions, this.overflow);
  }

  /** For planning. Uncommitted rows are counted too. */
  get estimatedRows(): number {
    return this.resident.count + (this.overflow?.coldRows ?? 0);
  }

  /** The slot with the values that the snapshot sees for `slot`, which may be any number; NONE if there are none. */
  imageOf(slot: number, snapshot: Snapshot): number {
    return this.versions.imageOf(slot, snapshot);
  }

  /**
   * The row with a primary key: a slot with its values, NONE, or COLD with its values in `coldRow`.
   * Values are typed as for `KeyRange`, and a NULL finds nothing. With `isUse`, the row becomes the most
   * recently used, and comes back to memory if it was cold; a join's probes should leave that out.
   */
  lookup(key: readonly Value[], snapshot: Snapshot, isUse: boolean): number {
    const { resident, overflow } = this;
    for (let part = 0; part < key.length; part++) {
      if (key[part] === null || !canHold(resident.keyOrder.columns[part], key[part])) return NONE;
    }
    let slot = resident.find(key);
    if (slot !== NONE) {
      if (isUse && resident.lru?.has(slot)) resident.lru.touch(slot);
      return this.versions.imageOf(slot, snapshot);
    }
    const cold = overflow?.readCold(key);
    if (overflow === null || cold === undefined) return NONE;
    if (isUse) overflow.settleIfFarOver();
    if (isUse && overflow.failure === null && !overflow.isPaused) {
      slot = overflow.bringBack(cold);
      return this.versions.imageOf(slot, snapshot);
    }
    this.coldRow = cold.row;
    return overflow.isColdAndSeen(cold, snapshot) ? COLD : NONE;
  }

  /** All the rows of an overflow table. */
  scan(snapshot: Snapshot): RowCursor {
    invariant(this.overflow !== null, 'only an overflow table is scanned with a cursor');
    return new OverflowScan(this.overflow, this.resident, this.versions, snapshot);
  }

  /** Rows in the order of an index, then of the primary key. */
  range(indexId: number, range: KeyRange, reverse: boolean, snapshot: Snapshot): RowCursor {
    const index = this.index(indexId);
    const span = spanOf(index.order, range);
    if (span === null) return EMPTY_CURSOR;
    return this.overflow === null
      ? new IndexCursor(this.versions, index, span, reverse, snapshot)
      : new OverflowRange(this.overflow, this.resident.rows, this.versions, index, span, reverse, snapshot);
  }

  /** For a row that was just read: `image` is its slot, or COLD with its values in `coldRow`. */
  refOf(image: number, coldRow: Row | null): RowRef {
    if (!this.overflows) return this.versions.homeOf(image);
    const { keyOrder } = this.resident;
    return image === COLD ? keyOrder.keyOfRow(coldRow as Row) : keyOrder.keyOfSlot(image);
  }

  index(id: number): OrderedIndex {
    for (const index of this.resident.indexes) if (index.id === id) return index;
    invariant(false, 'a plan uses an index that its table does not have');
  }

  /** Reads a persistent table back at start-up. An overflow table starts with every row cold. */
  recover(): void {
    const { counts, overflow, resident } = this;
    const rowsByBucket = this.counters.restore(this.context.disk);
    if (overflow !== null) {
      for (const [bucket, rowCount] of rowsByBucket.entries()) counts.restore(bucket, rowCount, 0);
      overflow.coldRows = counts.total;
      return;
    }
    for (const { row } of (this.image as TableImage).rowsAfter(null)) {
      const slot = resident.add(row, PLAIN);
      resident.lru?.touch(slot);
      counts.restore(counts.bucketOf(slot), 1, resident.rows.sizeOf(slot));
    }
  }

  /** Frees the table's memory. Nothing may read or write it afterwards. */
  close(): void {
    this.isClosed = true;
    if (this.overflow !== null) this.overflow.isPaused = true;
    this.versions.close();
    this.memory.close();
  }
}
