import type { Row } from '../../../sql/types/value.js';
import type { FragmentCall, FragmentSource } from '../../cluster/fragment.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import type { Task } from '../../execution/task.js';
import type { RunCounts } from '../compile/program.js';
import type { RowOrder } from './sorter.js';

/**
 * As the last of a call's columns, it asks for the figures of EXPLAIN ANALYZE. They come among the rows, in
 * rows that are one longer: the last item has the loops and the rows so far of each of the fragment's steps.
 */
export const COUNTED = -1;

/** One member's rows, with its figures taken out and added to the coordinator's. */
function counting(source: FragmentSource, width: number, counts: readonly RunCounts[]): FragmentSource {
  let before: readonly number[] = [];
  const note = (figures: readonly number[]): void => {
    for (const [at, step] of counts.entries()) {
      step.loops += figures[2 * at] - (before[2 * at] ?? 0);
      step.rows += figures[2 * at + 1] - (before[2 * at + 1] ?? 0);
    }
    before = figures;
  };
  return {
    close: () => source.close(),
    *next(): Task<Row[] | null> {
      const page = yield* source.next();
      for (const row of page ?? []) if (row.length > width) note(row[width] as number[]);
      return page?.filter((row) => row.length === width) ?? null;
    },
  };
}

interface Head {
  readonly source: FragmentSource;
  page: Row[];
  at: number;
}

/** The rows that members make for one call of a fragment. With an order, which each member's are in, they are merged. */
export class GatheredRows {
  private readonly sources: FragmentSource[];
  /** Those that must be asked for a page before any more rows can be given. */
  private readonly empty: FragmentSource[];
  /** The others, with the one whose row is next at the end. */
  private readonly heads: Head[] = [];

  constructor(
    context: ExecutionContext,
    call: FragmentCall,
    private readonly order: RowOrder | null,
    counts: readonly RunCounts[] | null,
  ) {
    const opened = call.buckets?.length === 0 ? [] : context.openFragment(call);
    this.sources = counts === null ? opened : opened.map((source) => counting(source, call.columns.length - 1, counts));
    this.empty = this.sources.slice();
  }

  /** Some more rows, perhaps none; null at the end. */
  next(): Task<Row[] | null> {
    return this.order === null || this.sources.length === 1 ? this.nextInTurn() : this.nextMerged(this.order);
  }

  close(): void {
    for (const source of this.sources) source.close();
  }

  /** Taking a page from each in turn keeps them all at work. */
  private *nextInTurn(): Task<Row[] | null> {
    for (let source = this.empty.shift(); source !== undefined; source = this.empty.shift()) {
      const page = yield* source.next();
      if (page === null) continue;
      this.empty.push(source);
      return page;
    }
    return null;
  }

  private *nextMerged(order: RowOrder): Task<Row[] | null> {
    const { empty, heads } = this;
    for (let source = empty.pop(); source !== undefined; source = empty.pop()) {
      const page = yield* source.next();
      if (page?.length === 0) empty.push(source);
      else if (page !== null) this.insert({ source, page, at: 0 }, order);
    }
    const rows: Row[] = [];
    for (let head = heads.pop(); head !== undefined; head = heads.pop()) {
      rows.push(head.page[head.at++]);
      if (head.at === head.page.length) {
        empty.push(head.source);
        return rows;
      }
      this.insert(head, order);
    }
    return null;
  }

  private insert(head: Head, order: RowOrder): void {
    const { heads } = this;
    let [low, high] = [0, heads.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (order(head.page[head.at], heads[middle].page[heads[middle].at]) <= 0) low = middle + 1;
      else high = middle;
    }
    heads.splice(low, 0, head);
  }
}
