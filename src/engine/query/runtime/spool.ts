import type { Row } from '../../../sql/types/value.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import type { Suspension, Task } from '../../execution/task.js';
import { RowList } from './row-list.js';

/** Yielded by a generated stream when it has put a row's values in the array that it was given. */
export const ROW = 2;

export type Stream = Generator<Suspension | typeof ROW, void, void>;

/** The rows of a WITH query, computed only as far as its furthest reader has gone. */
export class Spool extends RowList {
  private readonly current: Row = [];
  private readonly stream: Stream;
  /** An error may be postponed, and the next reader must not take the broken stream for a finished one. */
  private failure: { readonly error: unknown } | null = null;

  constructor(context: ExecutionContext, open: (row: Row) => Stream) {
    super(context);
    this.stream = open(this.current);
  }

  /** Adds one more row, and tells whether there was one. */
  *extend(): Task<boolean> {
    for (let step = this.step(); !step.done; step = this.step()) {
      if (step.value === ROW) {
        this.add(this.current.slice());
        return true;
      }
      yield step.value;
    }
    return false;
  }

  private step(): ReturnType<Stream['next']> {
    if (this.failure !== null) throw this.failure.error;
    try {
      return this.stream.next();
    } catch (error) {
      this.failure = { error };
      throw error;
    }
  }

  override close(): void {
    this.stream.return();
    super.close();
  }
}
