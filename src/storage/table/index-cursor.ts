import type { Row } from '../../sql/types/value.js';
import type { Gap, Span } from '../indexes/key-range.js';
import type { OrderedIndex } from '../indexes/ordered-index.js';
import { NONE } from '../rows/row-store.js';
import type { Snapshot } from '../versions/snapshot.js';
import { AGAIN, END, FIRST_STEP, MAX_STEP, type RowCursor } from './row-cursor.js';
import type { RowVersions } from './row-versions.js';

/** What is left of a span once everything through the entry `key` has been read. */
export function spanBeyond(span: Span, key: Row, reverse: boolean): Span {
  const gap: Gap = { key, after: !reverse };
  return reverse ? { start: span.start, end: gap } : { start: gap, end: span.end };
}

/**
 * Visits the rows in memory that a snapshot sees under the first entries of a span, until `take`, which
 * is given each row's slot or NONE for an entry that the snapshot does not see, returns false.
 * Returns the key of the last entry that it read, or null if it read them all.
 */
export function walkVisible(
  versions: RowVersions,
  index: OrderedIndex,
  span: Span,
  reverse: boolean,
  snapshot: Snapshot,
  take: (slot: number) => boolean,
): Row | null {
  const { order } = index;
  let lastTaken = NONE;
  let lastKey: Row | null = null;
  index.tree.walk(span, reverse, (entry) => {
    const slot = versions.homeOf(entry);
    const image = slot === lastTaken ? NONE : versions.imageOf(slot, snapshot);
    const isSeen = image === entry || (image !== NONE && order.compareSlot(image, order.keyOfSlot(entry)) === 0);
    if (isSeen) lastTaken = slot;
    if (take(isSeen ? slot : NONE)) return true;
    lastKey = order.keyOfSlot(entry);
    return false;
  });
  return lastKey;
}

/**
 * A span of an index of a table that does not overflow. It reads a few slots ahead, and finds its place
 * again by key. A row that the snapshot sees keeps its slot, so the slots stay good between calls.
 */
export class IndexCursor implements RowCursor {
  readonly row: Row = [];
  private slots: number[] = [];
  private taken = 0;
  private step = FIRST_STEP;

  constructor(
    private readonly versions: RowVersions,
    private readonly index: OrderedIndex,
    private span: Span | null,
    private readonly reverse: boolean,
    private readonly snapshot: Snapshot,
  ) {}

  next(): number {
    if (this.taken === this.slots.length) {
      if (this.span === null) return END;
      this.readAhead(this.span);
      if (this.slots.length === 0) return this.span === null ? END : AGAIN;
    }
    // The whole table may have expired since the slots were read.
    const image = this.versions.imageOf(this.slots[this.taken++], this.snapshot);
    return image === NONE ? AGAIN : image;
  }

  close(): void {}

  private readAhead(span: Span): void {
    const slots: number[] = [];
    let remaining = this.step;
    const lastKey = walkVisible(this.versions, this.index, span, this.reverse, this.snapshot, (slot) => {
      if (slot !== NONE) slots.push(slot);
      return --remaining > 0;
    });
    this.span = lastKey && spanBeyond(span, lastKey, this.reverse);
    this.slots = slots;
    this.taken = 0;
    this.step = Math.min(MAX_STEP, this.step * 4);
  }
}
