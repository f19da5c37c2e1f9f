import type { FragmentSource } from '../../engine/cluster/fragment.js';
import type { Emit } from '../../engine/execution/plan.js';
import { PAGE_FULL, type Task } from '../../engine/execution/task.js';
import { rowBytes } from '../../engine/memory/row-bytes.js';
import type { Row } from '../../sql/types/value.js';

/** Pages start small, since the reader may want only a few rows, and grow. */
const FIRST_PAGE_ROWS = 256;
const MAX_PAGE_ROWS = 4096;
const MAX_PAGE_BYTES = 1024 * 1024;

/** The rows that a task emits, a page at a time. It starts at the first `next`. */
export class PagedTask implements FragmentSource {
  private task: Task | null;
  private rows: Row[] = [];
  private pageBytes = 0;
  private maxRows = FIRST_PAGE_ROWS;

  constructor(start: (emit: Emit) => Task) {
    this.task = start((row) => {
      this.pageBytes += rowBytes(row);
      return this.rows.push(row) >= this.maxRows || this.pageBytes >= MAX_PAGE_BYTES;
    });
  }

  get isDone(): boolean {
    return this.task === null;
  }

  *next(): Task<Row[] | null> {
    const { task } = this;
    if (task === null) return null;
    let step = task.next();
    while (!step.done && step.value !== PAGE_FULL) {
      let failure: { readonly error: unknown } | null = null;
      try {
        yield step.value;
      } catch (error) {
        failure = { error };
      }
      step = failure === null ? task.next() : task.throw(failure.error);
    }
    const { rows } = this;
    if (step.done) this.task = null;
    this.rows = [];
    this.pageBytes = 0;
    this.maxRows = Math.min(2 * this.maxRows, MAX_PAGE_ROWS);
    return rows.length === 0 && step.done ? null : rows;
  }

  close(): void {
    this.task?.return();
    this.task = null;
  }
}
