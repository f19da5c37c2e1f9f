import type { Row } from '../../sql/types/value.js';
import type { TableImage } from '../disk/table-image.js';
import { WriteBatch } from '../disk/write-batch.js';
import { CLEAN, KIND_MASK, PLAIN, SAVING, TOUCHED } from '../rows/row-state.js';
import type { RowStore } from '../rows/row-store.js';
import type { Expiry } from './expiry.js';
import type { RowKeeper } from './row-versions.js';
import type { TableCounters } from './table-counters.js';

const SAVE_STEP_BYTES = 1024 * 1024;
/** Of a row's uses within this long, only the first is for the other copies to hear of. */
const SHARED_GRAIN_MS = 100;
/** Far more than are made between two calls of `takeUnshared`. Any more are not passed on. */
const MAX_UNSHARED_USES = 100_000;

export type RowName = readonly [bucket: number, key: Row];
export type RowUse = readonly [...RowName, usedMs: number];

/**
 * Notes when the rows of a table with IDLETIME are used. A read must not wait for the disk, so a persistent
 * table's times are saved afterwards, and its rows stay in memory until they are. A crash loses the last of them,
 * which can only make a row expire sooner.
 */
export class UseRecorder {
  private readonly touched = new Set<number>();
  private isSaving = false;
  private readonly unshared: RowUse[] = [];

  /** `image` is null unless the table is persistent, and `nameOf` unless it is a cluster's. */
  constructor(
    private readonly expiry: Expiry,
    private readonly rows: RowStore,
    private readonly counters: TableCounters,
    private readonly image: TableImage | null,
    private readonly keeper: RowKeeper,
    private readonly nameOf: ((slot: number) => RowName) | null,
  ) {}

  /** `seen` is the slot with the values that were read for the row in `slot`. */
  record(slot: number, seen: number): void {
    const nowMs = Date.now();
    // A slow statement may still read a row that has expired since it began. That must not revive it.
    if (!this.expiry.tracksUse || this.expiry.deadlineOfSlot(seen) <= nowMs) return;
    if (this.nameOf !== null && this.unshared.length < MAX_UNSHARED_USES) {
      const isNews = Math.floor(nowMs / SHARED_GRAIN_MS) > Math.floor(this.expiry.usedOfSlot(seen) / SHARED_GRAIN_MS);
      if (isNews) this.unshared.push([...this.nameOf(seen), nowMs]);
    }
    this.note(slot, seen, nowMs);
  }

  /** For a use that the row's primary has recorded. It counts even if the row looks expired here. */
  adopt(slot: number, seen: number, usedMs: number): void {
    if (this.expiry.usedOfSlot(seen) < usedMs) this.note(slot, seen, usedMs);
  }

  /** The uses since the last call, for the other copies; null if there are none. */
  takeUnshared(): RowUse[] | null {
    return this.unshared.length === 0 ? null : this.unshared.splice(0);
  }

  private note(slot: number, seen: number, usedMs: number): void {
    this.expiry.setUsed(slot, usedMs);
    this.expiry.setUsed(seen, usedMs);
    this.rows.setState(slot, this.image === null ? this.rows.state(slot) & ~CLEAN : this.rows.state(slot) | TOUCHED);
    if (this.image !== null) this.touched.add(slot);
  }

  get hasUnsaved(): boolean {
    return this.image !== null && (this.touched.size > 0 || this.expiry.hasUnsavedTimes);
  }

  /** Starts to write what has not been saved, unless an earlier write is still under way. */
  save(): void {
    const { image, rows, touched, expiry } = this;
    if (image === null || this.isSaving || !this.hasUnsaved) return;
    const batch = new WriteBatch();
    const slots: number[] = [];
    for (const slot of touched) {
      const state = rows.state(slot);
      // A row with versions may hold values that are not committed, so it waits for a later turn.
      if ((state & TOUCHED) !== 0 && (state & KIND_MASK) !== PLAIN) continue;
      touched.delete(slot);
      if ((state & TOUCHED) === 0) continue;
      rows.setState(slot, (state & ~TOUCHED) | SAVING);
      image.change(batch, [], null, rows.read(slot), 0);
      slots.push(slot);
      if (batch.sizeBytes > SAVE_STEP_BYTES) break;
    }
    this.counters.writeMarks(batch);
    expiry.hasUnsavedTimes = false;
    this.isSaving = true;
    const settle = (): void => {
      this.isSaving = false;
      for (const slot of slots.filter((each) => (rows.state(each) & SAVING) !== 0)) {
        rows.setState(slot, rows.state(slot) & ~SAVING);
        if ((rows.state(slot) & KIND_MASK) === PLAIN) this.keeper.unpin(slot);
      }
      if (batch.sizeBytes > SAVE_STEP_BYTES) this.save();
    };
    image.disk.writer.submit({ bytes: batch.out.written(), isReadBack: batch.isReadBack, settle });
  }
}
