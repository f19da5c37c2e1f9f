import type { Row, Value } from '../../sql/types/value.js';
import type { DiskStore } from '../disk/disk-store.js';
import { TableImage } from '../disk/table-image.js';
import { canHold, type KeyRange, spanOf } from '../indexes/key-range.js';
import type { OrderedIndex } from '../indexes/ordered-index.js';
import { invariant } from '../invariant.js';
import { isAuditing } from '../memory/audit-mode.js';
import { MemoryAccount } from '../memory/memory-account.js';
import type { Chunk } from '../rows/chunk.js';
import type { RowLayout } from '../rows/row-layout.js';
import { PLAIN } from '../rows/row-state.js';
import { NONE } from '../rows/row-store.js';
import type { Snapshot } from '../versions/snapshot.js';
import type { Timeline } from '../versions/timeline.js';
import { Expiry } from './expiry.js';
import { IndexCursor } from './index-cursor.js';
import { KeyProbe } from './key-probe.js';
import { auditTable } from './memory-audit.js';
import { Overflow } from './overflow.js';
import { OverflowRange } from './overflow-range.js';
import { OverflowScan } from './overflow-scan.js';
import { ResidentRows } from './resident-rows.js';
import { RowCounts } from './row-counts.js';
import { COLD, EMPTY_CURSOR, type RowCursor } from './row-cursor.js';
import { type RowKeeper, RowVersions } from './row-versions.js';
import { TableCounters } from './table-counters.js';
import { type EvictionPolicy, type TableShape, writtenColumnOf } from './table-shape.js';
import { type RowName, UseRecorder } from './use-recorder.js';

/** Names a row for as long as a snapshot that sees it is held: its key in an overflow table or if just loaded, else its slot. */
export type RowRef = number | Row;

/** What all the tables of a server share. */
export interface StorageContext {
  readonly memory: MemoryAccount;
  readonly timeline: Timeline;
  /** The open tables, with those that DDL has not committed yet, or has dropped under a reader. */
  readonly tables: Set<TableStore>;
  /** Those of them that give up rows when the server is short of memory. */
  readonly yieldingTables: Set<TableStore>;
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
  readonly persistence: TableShape['persistence'];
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
  /** Both null unless the table expires rows. */
  readonly expiry: Expiry | null;
  readonly uses: UseRecorder | null;
  /** The limits may change; the action and `yieldsToPressure` may not. */
  eviction: EvictionPolicy | null;
  /** The row of the last `lookup` that returned COLD. */
  coldRow: Row = [];
  /** How many rows eviction has destroyed, and how many have expired and been removed. */
  destroyedRows = 0;
  expiredRows = 0;
  /** The look-ups that count as uses: those that found their key in memory, and the rest. */
  memoryHits = 0;
  memoryMisses = 0;
  isClosed = false;

  constructor(
    shape: TableShape,
    private readonly context: StorageContext,
    disk: DiskStore,
  ) {
    const isPersistent = shape.persistence !== 'none';
    this.id = shape.id;
    this.persistence = shape.persistence;
    this.eviction = shape.eviction;
    this.overflows = shape.eviction?.action === 'overflow';
    this.memory = new MemoryAccount(context.memory);
    const resident = new ResidentRows(shape, this.memory);
    const { rows, keyOrder, lru } = resident;
    this.resident = resident;
    this.layout = rows.layout;
    this.chunks = rows.chunks;
    this.counts = new RowCounts(rows, shape.bucketCount);
    this.counters = new TableCounters(shape.id);
    this.expiry = shape.expiry
      ? new Expiry(shape.expiry, writtenColumnOf(shape), rows, this.counters.times, shape.isShared === true)
      : null;
    const hasImage = isPersistent || this.overflows;
    this.image = hasImage
      ? new TableImage(disk, isPersistent, shape.id, this.layout.columns, keyOrder, this.overflows)
      : null;
    this.overflow = this.overflows ? new Overflow(this, this.image as TableImage, context.timeline) : null;
    const keeper: RowKeeper = this.overflow ?? {
      bury: (slot) => resident.remove(slot),
      unpin: (slot) => {
        if (lru?.has(slot) === false) lru.touch(slot);
      },
    };
    this.versions = new RowVersions(
      shape.persistence === 'synchronous',
      this,
      keeper,
      context.timeline,
      shape.isArchived === true,
    );
    const nameOf = shape.isShared
      ? (slot: number): RowName => [this.counts.bucketOf(slot), keyOrder.keyOfSlot(slot)]
      : null;
    this.uses =
      this.expiry &&
      new UseRecorder(this.expiry, rows, this.counters, isPersistent ? this.image : null, keeper, nameOf);
    this.probe = new KeyProbe(shape.id, resident, this.versions, this.overflow, this.expiry);
    context.tables.add(this);
    if (shape.eviction?.yieldsToPressure) context.yieldingTables.add(this);
  }

  /** For planning. Uncommitted rows are counted too. */
  get estimatedRows(): number {
    return this.resident.count + (this.overflow?.coldRows ?? 0);
  }

  /**
   * The slot with the values that the snapshot sees for `slot`, which may be any number; NONE if there are none.
   * @unretained Until the caller's next yield.
   */
  imageOf(slot: number, snapshot: Snapshot): number {
    return this.versions.imageOf(slot, snapshot);
  }

  /**
   * The row with a primary key: a slot with its values, NONE, or COLD with its values in `coldRow`.
   * Values are typed as for `KeyRange`, and a NULL finds nothing. With `isUse`, the row becomes the most
   * recently used, and comes back to memory if it was cold; a join's probes should leave that out.
   * @unretained Until the caller's next yield, or its next look-up.
   */
  lookup(key: readonly Value[], snapshot: Snapshot, isUse: boolean): number {
    const { resident, overflow } = this;
    for (let part = 0; part < key.length; part++) {
      if (key[part] === null || !canHold(resident.keyOrder.columns[part], key[part])) return NONE;
    }
    let slot = resident.find(key);
    if (slot === NONE) {
      if (isUse) this.memoryMisses++;
      const cold = overflow?.readCold(key);
      if (overflow === null || cold === undefined) return NONE;
      if (!isUse || !overflow.hasRoomToBringBack()) {
        this.coldRow = cold.row;
        return overflow.isColdAndSeen(cold, snapshot) ? COLD : NONE;
      }
      slot = overflow.bringBack(cold);
    } else if (isUse) {
      this.memoryHits++;
      if (resident.lru?.has(slot)) resident.lru.touch(slot);
    }
    const image = this.versions.imageOf(slot, snapshot);
    if (this.uses !== null && isUse && image !== NONE) this.uses.record(slot, image);
    return image;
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
    if (!this.overflows && image !== COLD) return this.versions.homeOf(image);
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
    const image = this.image as TableImage;
    const rowsByBucket = this.counters.restore(image.file);
    if (overflow !== null) {
      for (const [bucket, rowCount] of rowsByBucket) counts.restore(bucket, rowCount, 0);
      overflow.coldRows = counts.total;
      return;
    }
    for (const { row } of image.rowsAfter(null)) {
      const slot = resident.add(row, PLAIN);
      resident.lru?.touch(slot);
      counts.restore(counts.bucketOf(slot), 1, resident.rows.sizeOf(slot));
    }
  }

  /** @released All of the table's memory. Nothing may read or write it afterwards. */
  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.context.tables.delete(this);
    this.context.yieldingTables.delete(this);
    this.overflow?.close();
    this.versions.close();
    this.memory.close();
    if (isAuditing()) auditTable(this.resident, this.versions);
  }
}
