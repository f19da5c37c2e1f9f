import type { Row } from '../../sql/types/value.js';
import { WHOLE_KEY_BYTES } from '../disk/key-codec.js';
import { isPast, type Span } from '../indexes/key-range.js';
import type { OrderedIndex } from '../indexes/ordered-index.js';
import { NONE, type RowStore } from '../rows/row-store.js';
import type { Snapshot } from '../versions/snapshot.js';
import { spanBeyond, walkVisible } from './index-cursor.js';
import type { Overflow } from './overflow.js';
import { AGAIN, COLD, END, FIRST_STEP, MAX_STEP, MAX_STEP_BYTES, type RowCursor } from './row-cursor.js';
import type { RowVersions } from './row-versions.js';

interface KeyedRow {
  readonly key: Row;
  readonly row: Row;
}

/** Whether two stored keys were cut to the same bytes, so that the file does not have them in order. */
function areCutAlike(a: Uint8Array, b: Uint8Array): boolean {
  return (
    a.length > WHOLE_KEY_BYTES && Buffer.compare(a.subarray(0, WHOLE_KEY_BYTES), b.subarray(0, WHOLE_KEY_BYTES)) === 0
  );
}

/**
 * A span of an index of an overflow table. Each step copies the next rows from memory and from disk at one
 * instant, merges them, and keeps those up to where both have been read. So it does not matter where a
 * row moves between steps.
 */
export class OverflowRange implements RowCursor {
  row: Row = [];
  /** In reverse order. */
  private ahead: KeyedRow[] = [];
  private step = FIRST_STEP;

  constructor(
    private readonly overflow: Overflow,
    private readonly rows: RowStore,
    private readonly versions: RowVersions,
    private readonly index: OrderedIndex,
    private span: Span | null,
    private readonly reverse: boolean,
    private readonly snapshot: Snapshot,
  ) {}

  next(): number {
    const entry = this.ahead.pop();
    if (entry !== undefined) {
      this.row = entry.row;
      return COLD;
    }
    if (this.span === null) return END;
    this.readAhead(this.span);
    return AGAIN;
  }

  close(): void {}

  private compare(a: Row, b: Row): number {
    return this.reverse ? this.index.order.compareKeys(b, a) : this.index.order.compareKeys(a, b);
  }

  private readAhead(span: Span): void {
    const found: KeyedRow[] = [];
    const inMemory = this.readMemory(span, found);
    const rest = inMemory === null ? span : this.spanThrough(span, inMemory);
    const limit = (this.overflow.coldRows === 0 ? null : this.readDisk(rest, found)) ?? inMemory;
    this.ahead = (limit === null ? found : found.filter(({ key }) => this.compare(key, limit) <= 0)).sort((a, b) =>
      this.compare(b.key, a.key),
    );
    this.span = limit && spanBeyond(span, limit, this.reverse);
    this.step = Math.min(MAX_STEP, this.step * 4);
  }

  private spanThrough(span: Span, key: Row): Span {
    return this.reverse
      ? { start: { key, after: false }, end: span.end }
      : { start: span.start, end: { key, after: true } };
  }

  /** Like `readDisk`, returns the last key that it read, or null if it read the whole span. */
  private readMemory(span: Span, found: KeyedRow[]): Row | null {
    let remaining = this.step;
    let sizeBytes = 0;
    return walkVisible(this.versions, this.index, span, this.reverse, this.snapshot, (slot) => {
      if (slot !== NONE) {
        const image = this.versions.imageOf(slot, this.snapshot);
        const row = this.rows.read(image);
        found.push({ key: this.index.order.keyOfRow(row), row });
        sizeBytes += this.rows.sizeOf(image);
      }
      return --remaining > 0 && sizeBytes < MAX_STEP_BYTES;
    });
  }

  private readDisk(span: Span, found: KeyedRow[]): Row | null {
    const { order } = this.index;
    let remaining = this.step;
    let sizeBytes = 0;
    let lastKey: Row | null = null;
    let lastStoredKey: Uint8Array = new Uint8Array(0);
    for (const stored of this.overflow.image.rowsIn(this.index, span, this.reverse)) {
      if ((remaining <= 0 || sizeBytes >= MAX_STEP_BYTES) && !areCutAlike(lastStoredKey, stored.key)) return lastKey;
      const key = order.keyOfRow(stored.row);
      if (!isPast(order.compareKeys(key, span.start.key), span.start)) continue;
      if (isPast(order.compareKeys(key, span.end.key), span.end)) continue;
      if (this.overflow.isColdAndSeen(stored, this.snapshot)) found.push({ key, row: stored.row });
      if (lastKey === null || this.compare(key, lastKey) > 0) lastKey = key;
      lastStoredKey = stored.key;
      sizeBytes += stored.sizeBytes;
      remaining--;
    }
    return null;
  }
}
