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

  constructor(context: ExecutionContext, open: (row: Row) => Stream) {
    super(context);
    this.stream = open(this.current);
  }

  /** Adds one more row, and tells whether there was one. */
  *extend(): Task<boolean> {
    for (let step = this.stream.next(); !step.done; step = this.stream.next()) {
      if (step.value === ROW) {
        this.add(this.current.slice());
        return true;
      }
      yield step.value;
    }
    return false;
  }

  override close(): void {
    this.stream.return();
    super.close();
  }
}
