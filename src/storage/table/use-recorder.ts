import type { TableImage } from '../disk/table-image.js';
import { WriteBatch } from '../disk/write-batch.js';
import { CLEAN, KIND_MASK, PLAIN, SAVING, TOUCHED } from '../rows/row-state.js';
import type { RowStore } from '../rows/row-store.js';
import type { Expiry } from './expiry.js';
import type { RowKeeper } from './row-versions.js';
import type { TableCounters } from './table-counters.js';

const SAVE_STEP_BYTES = 1024 * 1024;

/**
 * Notes when the rows of a table with IDLETIME are used. A read must not wait for the disk, so a persistent
 * table's times are saved afterwards, and its rows stay in memory until they are. A crash loses the last of them,
 * which can only make a row expire sooner.
 */
export class UseRecorder {
  private readonly touched = new Set<number>();
  private isSaving = false;

  /** `image` is null unless the table is persistent. */
  constructor(
    private readonly expiry: Expiry,
    private readonly rows: RowStore,
    private readonly counters: TableCounters,
    private readonly image: TableImage | null,
    private readonly keeper: RowKeeper,
  ) {}

  /** `seen` is the slot with the values that were read for the row in `slot`. */
  record(slot: number, seen: number): void {
    const nowMs = Date.now();
    // A slow statement may still read a row that has expired since it began. That must not revive it.
    if (!this.expiry.tracksUse || this.expiry.deadlineOfSlot(seen) <= nowMs) return;
    this.expiry.setUsed(slot, nowMs);
    this.expiry.setUsed(seen, nowMs);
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
    image.disk.writer.submit({ bytes: batch.out.written(), settle });
  }
}
