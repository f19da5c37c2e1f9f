// A physical plan. Every join is a nested loop: its right side runs once for each left row, and may use
// that row's columns. It is an index join when that side reads an index, and a hash join when it is `hashed`.
import type { IndexDefinition } from '../../catalog/definitions.js';
import type { Column } from '../logical/column.js';
import type {
  AggregateNode,
  AppendNode,
  CommonTable,
  ComputeNode,
  DistinctNode,
  FilterNode,
  LimitNode,
  LockNode,
  Output,
  RecursionNode,
  ScanNode,
  SetOperationNode,
  SortNode,
  SourceNode,
  WindowNode,
} from '../logical/logical-node.js';
import { type NodeParts, sharedParts } from '../logical/node-parts.js';
import type { Scalar } from '../logical/scalar.js';

/** What one column of an index must equal. A list is an array of the values. */
export type Probe = { readonly kind: 'value' | 'list'; readonly value: Scalar } | { readonly kind: 'null' };

export interface Bound {
  readonly value: Scalar;
  readonly inclusive: boolean;
}

export interface IndexAccess {
  readonly index: IndexDefinition;
  /** At most one of them is a list. */
  readonly equal: readonly Probe[];
  readonly low?: Bound;
  readonly high?: Bound;
  readonly backward: boolean;
  /** Whether `equal` is a whole primary key. */
  readonly isKeyLookup: boolean;
  /** The conditions that gave the probes and bounds, for EXPLAIN. */
  readonly conditions: readonly Scalar[];
}

export interface TablePlan {
  readonly kind: 'table';
  readonly scan: ScanNode;
  readonly access: IndexAccess | undefined;
  /** These hold no subquery, so nothing yields between reading the first column of a row and the last. */
  readonly conditions: readonly Scalar[];
}

export type JoinType = 'inner' | 'left' | 'semi' | 'anti';

export interface JoinPlan {
  readonly kind: 'join';
  readonly type: JoinType;
  readonly left: Plan;
  readonly right: Plan;
}

/** The input's rows whose keys equal the probes. The input runs once, when it is first needed. */
export interface HashedPlan {
  readonly kind: 'hashed';
  readonly input: Plan;
  readonly keys: readonly Scalar[];
  readonly probes: readonly Scalar[];
  /** Checked for each row that is found. */
  readonly conditions: readonly Scalar[];
  /** Whether the table serves the whole statement, or one run of the join whose right side it is. */
  readonly shared: boolean;
}

export interface FullJoinPlan {
  readonly kind: 'fullJoin';
  readonly left: Plan;
  readonly right: Plan & HashedPlan;
}

/** Reads a WITH query whose rows are computed on demand and kept for its other readers. */
export interface SpoolPlan {
  readonly kind: 'spool';
  readonly table: CommonTable;
  readonly source: Output<Plan>;
  readonly columns: readonly Column[];
}

export interface Estimate {
  /** Rows and cost of one run. A cost of 1 is one row of a table scan. */
  readonly rows: number;
  readonly cost: number;
  /** Certain, unlike the figures: there is at most one row. */
  readonly single: boolean;
  /** Certain too: the rows come in the order that was asked of the planner. */
  readonly ordered: boolean;
}

export type Plan = Estimate &
  (
    | TablePlan
    | JoinPlan
    | HashedPlan
    | FullJoinPlan
    | SpoolPlan
    | SourceNode
    | FilterNode<Plan>
    | ComputeNode<Plan>
    | AggregateNode<Plan>
    | WindowNode<Plan>
    | SortNode<Plan>
    | LimitNode<Plan>
    | DistinctNode<Plan>
    | AppendNode<Plan>
    | SetOperationNode<Plan>
    | RecursionNode<Plan>
    | LockNode<Plan>
  );

export type PlanOf<Kind extends Plan['kind']> = Plan & { readonly kind: Kind };

export function partsOf(plan: Plan): NodeParts<Plan> {
  switch (plan.kind) {
    case 'table':
      return {
        inputs: [],
        scalars: [...(plan.access?.conditions ?? []), ...plan.conditions],
        columns: [...plan.scan.columns, plan.scan.rowRef],
      };
    case 'join':
    case 'fullJoin':
      return { inputs: [plan.left, plan.right], scalars: [], columns: [] };
    case 'hashed':
      return { inputs: [plan.input], scalars: [...plan.keys, ...plan.probes, ...plan.conditions], columns: [] };
    case 'spool':
      return { inputs: [], scalars: [], columns: plan.columns };
    default:
      return sharedParts<Plan>(plan);
  }
}

/** The columns that the plan and those below it define. */
export function definedColumns(plan: Plan, found: Set<Column> = new Set()): Set<Column> {
  const { inputs, columns } = partsOf(plan);
  for (const column of columns) found.add(column);
  for (const input of inputs) definedColumns(input, found);
  return found;
}
