import { NONE, type RowStore } from './row-store.js';

/** A link is stored as the slot plus this, so that zeroed memory means "not in the list". */
const BIAS = 2;

/** Counts the uses of the rows of all timed lists, and wraps around. */
let tick = 0;

/** Slots from least to most recently used. The links are two integer columns, so touching a row allocates nothing. */
export class LruList {
  oldest = NONE;
  private newest = NONE;
  private readonly olderAt: number;
  private readonly newerAt: number;

  /** A timed list also notes each row's last use, so that its rows can be compared with those of other tables. */
  constructor(
    private readonly rows: RowStore,
    private readonly isTimed: boolean,
  ) {
    this.olderAt = rows.layout.olderAt;
    this.newerAt = rows.layout.newerAt;
  }

  has(slot: number): boolean {
    return this.rows.word(this.olderAt, slot) !== 0;
  }

  /** For a timed list that is not empty: how many uses of any timed row there have been since its oldest was used. */
  get oldestAge(): number {
    return (tick - this.rows.word(this.rows.layout.tickAt, this.oldest)) >>> 0;
  }

  newerThan(slot: number): number {
    return this.rows.word(this.newerAt, slot) - BIAS;
  }

  /** Makes the slot the most recently used, adding it if need be. */
  touch(slot: number): void {
    if (this.isTimed) {
      tick = (tick + 1) | 0;
      this.rows.setWord(this.rows.layout.tickAt, slot, tick);
    }
    if (slot === this.newest) return;
    this.remove(slot);
    this.link(this.newest, slot);
    this.link(slot, NONE);
  }

  /** Does nothing if the slot is not in the list. */
  remove(slot: number): void {
    if (!this.has(slot)) return;
    this.link(this.rows.word(this.olderAt, slot) - BIAS, this.newerThan(slot));
    this.rows.setWord(this.olderAt, slot, 0);
  }

  private link(older: number, newer: number): void {
    if (older === NONE) this.oldest = newer;
    else this.rows.setWord(this.newerAt, older, newer + BIAS);
    if (newer === NONE) this.newest = older;
    else this.rows.setWord(this.olderAt, newer, older + BIAS);
  }
}
