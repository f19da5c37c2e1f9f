// How a plan that is spread over a cluster meets the code that moves rows between members.
import type { SqlType } from '../../sql/types/sql-type.js';
import type { Row } from '../../sql/types/value.js';
import type { Table } from '../catalog/relation.js';
import type { ExecutionContext } from '../execution/execution-context.js';
import type { PlanRequest } from '../execution/statement-scope.js';
import type { Task } from '../execution/task.js';

/** A part of a plan that runs on the members that hold its rows. It calls no other fragment. */
export interface Fragment {
  /** Its place in `plan.fragments`. */
  readonly id: number;
  readonly plan: DistributedPlan;
  /** The table whose placement decides where it runs. */
  readonly table: Table;
  /** All that it reads, replicated tables too. */
  readonly tables: readonly Table[];
  /** `outer` and `columns` are those of the call. When `emit` returns true, the task yields PAGE_FULL. */
  run(context: ExecutionContext, outer: Row, columns: readonly number[], emit: (row: Row) => boolean): Task;
}

export interface FragmentCall {
  readonly fragment: Fragment;
  /** Ascending and distinct. Null means all. */
  readonly buckets: readonly number[] | null;
  /** The values that the fragment takes from the rest of the plan. */
  readonly outer: Row;
  /** Which of the fragment's columns are wanted. */
  readonly columns: readonly number[];
}

/** One member's rows of a fragment, in the order in which it made them. */
export interface FragmentSource {
  /** The next page, or null at the end. */
  next(): Task<Row[] | null>;
  /** May be called at any time, and again. A statement's end closes the sources that it left open. */
  close(): void;
}

/** Plain data from which any member with the same catalog makes the same plan. */
export interface PlanRecipe extends Omit<PlanRequest, 'catalog'> {
  readonly liftLiterals: boolean;
  /** The row count that planning took for each table, by its `objectId`. */
  readonly rowCounts: readonly (readonly [objectId: number, rows: number])[];
  /** The columns of each file that the statement reads as a table, in the order of binding. */
  readonly fileColumns: readonly (readonly { readonly name: string; readonly type: SqlType }[])[];
}

export interface DistributedPlan {
  readonly recipe: PlanRecipe;
  readonly fragments: readonly Fragment[];
  /** Replicated tables that the coordinator reads itself, outside fragments. */
  readonly localTables: readonly Table[];
  /** One run makes at most one call, for one bucket, and there are no local tables. */
  readonly isOneCall: boolean;
}
