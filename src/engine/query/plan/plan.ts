// A physical plan. Every join is a nested loop: its right side runs once for each left row, and may use
// that row's columns. It is an index join when that side reads an index, and a hash join when it is `hashed`.
import type { BucketRule } from '../../../sql/hashing/key-buckets.js';
import type { Value } from '../../../sql/types/value.js';
import { type IndexDefinition, readsArchive } from '../../catalog/definitions.js';
import type { Fragment } from '../../cluster/fragment.js';
import type { ExecutionContext } from '../../execution/execution-context.js';
import type { Compilation } from '../compile/program.js';
import { isInvariant } from '../logical/analysis.js';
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
  SortKey,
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

/** How the values of a partitioning key, which come from outside a plan, name the buckets that it needs. */
export interface Route {
  /** One for each part of the key. */
  readonly probes: readonly Probe[];
  readonly isList: boolean;
  /** A probe is more than a plain value, so it may raise an error that no row would have led to. */
  readonly mayFail: boolean;
  /** Set where it alone decides `bucketOf`. */
  readonly rule: BucketRule | undefined;
  bucketOf(key: readonly Value[], context: ExecutionContext): number;
}

/** What a fragment's caller and its code agree on. */
export interface FragmentLayout {
  readonly compilation: Compilation;
  /** Those that a call may ask for, by their places here. */
  readonly columns: readonly Column[];
  /** A call's `outer` holds the values of these, and then those of `given`. */
  readonly outer: readonly Column[];
  /** Expressions that the coordinator evaluates, and a column to stand for each. */
  readonly given: ReadonlyMap<Scalar, Column>;
  /** All its nodes, those of its subqueries too. */
  readonly steps: readonly Plan[];
}

/** The input runs on the members that hold its rows, and this node at the coordinator. */
export interface GatherPlan {
  readonly kind: 'gather';
  readonly input: Plan;
  readonly fragment: Fragment & FragmentLayout;
  /** Without one, all members are asked. */
  readonly route: Route | undefined;
  /** Each member's rows come in this order, and are merged. Empty where any order will do. */
  readonly order: readonly SortKey[];
}

export interface Estimate {
  /** Rows and cost of one run. A cost of 1 is one row of a table scan. */
  readonly rows: number;
  readonly cost: number;
  /** Certain, unlike the figures: there is at most one row. */
  readonly single: boolean;
  /** Certain too: the rows come in the order that was asked of the planner. */
  readonly ordered: boolean;
  /** A sort by these keys was left out here, because an index gives the order. */
  readonly sortedBy?: readonly SortKey[];
}

export type Plan = Estimate &
  (
    | TablePlan
    | JoinPlan
    | HashedPlan
    | FullJoinPlan
    | SpoolPlan
    | GatherPlan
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
    case 'gather':
      return { inputs: [plan.input], scalars: [], columns: [] };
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

/** Only a key that the statement gives counts as a use of the row; a join's probes do not. */
export function isUse({ equal }: IndexAccess): boolean {
  return equal.every((probe) => probe.kind !== 'null' && isInvariant(probe.value));
}

export function readsThrough({ scan, access }: TablePlan): boolean {
  const { definition } = scan.table;
  if (scan.readsStoredOnly) return false;
  return (definition.loader !== undefined || readsArchive(definition)) && access?.isKeyLookup === true && isUse(access);
}
