import type { SqlType } from '../../sql/types/sql-type.js';
import type { Row, Value } from '../../sql/types/value.js';
import type { RowWarmer } from '../../storage/table/row-warmer.js';
import type { Need } from '../access/need.js';
import type { Table } from '../catalog/relation.js';
import type { DistributedPlan } from '../cluster/fragment.js';
import type { ResultColumn } from '../session/connection.js';
import type { Execution } from './execution.js';
import type { Task } from './task.js';

/** Takes a result row. If it returns true, the producer yields PAGE_FULL. */
export type Emit = (row: Row) => boolean;

/** What a statement does, whatever it reads and locks. */
export interface PlanBody {
  readonly command: string;
  readonly columns: readonly ResultColumn[] | null;
  /** The tables whose gates it must share before it starts. */
  readonly writtenTables: readonly Table[];
  /** It may change or lock something, so its rows are held back until it has succeeded. */
  readonly hasEffects: boolean;
  /** A run need not wait for the flush of the one before it: see `mayOverlap`. */
  readonly mayOverlap?: boolean;
  /** Returns the number of rows that it wrote. */
  run(execution: Execution, emit: Emit): Task<number>;
  /**
   * Present where the statement may be about one row. On a single server it does what `run` does, but at once for as
   * long as it need not wait. It returns the number of rows that it wrote, or a task for the rest of the work.
   * It emits at most one row, and only if it has no effects.
   */
  readonly start?: (execution: Execution, emit: Emit) => number | Task<number>;
  /**
   * Whether runs of `start` may share a transaction and a snapshot, and one that is undone may be run again, with no
   * one the wiser. See `SeriesRunner`.
   */
  readonly suitsSeries?: () => boolean;
  /** For the row whose key the parameters give, if there is one. */
  readonly warmer?: () => RowWarmer | null;
  /**
   * Present where running the statement for many sets of parameters as one statement has the same outcome, if it
   * reads no table. It starts at the set `counts.length`, and adds a count for each. A set that fails has changed nothing.
   */
  readonly runSets?: (execution: Execution, sets: readonly (readonly Value[])[], counts: number[]) => Task;
}

/** A statement compiled against one catalog. */
export interface Plan extends PlanBody {
  readonly parameterTypes: readonly SqlType[];
  /** For each parameter, the column that it is assigned to, if it is. */
  readonly parameterColumns: readonly (string | undefined)[];
  /** What the connection's user must have. Triggers and foreign keys act for their tables, and are not asked. */
  readonly needs: readonly Need[];
  readonly readTables: readonly Table[];
  /** Null on a single server. */
  readonly distributed: DistributedPlan | null;
}
