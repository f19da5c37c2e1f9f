import type { Row } from '../../../sql/types/value.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import { PAUSE, type Task } from '../../execution/task.js';
import { RowList } from './row-list.js';

export type RowOrder = (a: Row, b: Row) => number;

/** This many rows are sorted or merged without looking at the clock. */
const RUN_ROWS = 2048;
/** Trimming does not yield, so a larger limit is served by a whole sort. */
const MAX_TOP_ROWS = 4096;
const MIN_SURPLUS_ROWS = 64;

/** A merge of two neighbouring runs that can stop and go on. */
class Merge {
  private left: number;
  private right: number;
  private out: number;

  constructor(
    start: number,
    private readonly middle: number,
    private readonly end: number,
  ) {
    this.left = start;
    this.right = middle;
    this.out = start;
  }

  /** Moves some rows, and tells whether any are left. */
  step(from: Row[], to: Row[], order: RowOrder): boolean {
    const { middle, end } = this;
    let { left, right, out } = this;
    for (const stop = Math.min(end, out + RUN_ROWS); out < stop; out++) {
      to[out] = right === end || (left < middle && order(from[left], from[right]) <= 0) ? from[left++] : from[right++];
    }
    this.left = left;
    this.right = right;
    this.out = out;
    return out < end;
  }
}

/** A stable sort that yields. It may reorder `rows`, and return either that array or another. */
export function* sortRows(rows: Row[], order: RowOrder, context: ExecutionContext): Task<Row[]> {
  const count = rows.length;
  if (count <= RUN_ROWS) return rows.sort(order);
  let from: Row[] = [];
  let to = rows;
  for (let start = 0; start < count; start += RUN_ROWS) {
    from.push(...rows.slice(start, start + RUN_ROWS).sort(order));
    if (context.sliceIsOver()) yield PAUSE;
  }
  for (let width = RUN_ROWS; width < count; width *= 2) {
    for (let start = 0; start < count; start += 2 * width) {
      const merge = new Merge(start, Math.min(count, start + width), Math.min(count, start + 2 * width));
      while (merge.step(from, to, order)) if (context.sliceIsOver()) yield PAUSE;
    }
    [from, to] = [to, from];
  }
  return from;
}

/** Collects rows to be sorted. Where only the first few are wanted, it keeps little more than those. */
export class Sorter extends RowList {
  /** Once set, a row that does not sort before this one is not among those wanted. */
  cutoff: Row | null = null;
  private readonly trimAt: number;

  constructor(
    private readonly context: ExecutionContext,
    private readonly order: RowOrder,
    private readonly wanted: number,
  ) {
    super(context);
    this.trimAt = wanted > 0 && wanted <= MAX_TOP_ROWS ? 2 * wanted + MIN_SURPLUS_ROWS : Number.POSITIVE_INFINITY;
  }

  offer(row: Row): void {
    if (this.cutoff !== null && this.order(row, this.cutoff) >= 0) return;
    this.add(row);
    if (this.rows.length < this.trimAt) return;
    const kept = this.rows.sort(this.order).slice(0, this.wanted);
    this.cutoff = kept[this.wanted - 1];
    this.rows = [];
    this.memory.close();
    for (const best of kept) this.add(best);
  }

  sorted(): Task<Row[]> {
    return sortRows(this.rows, this.order, this.context);
  }
}
