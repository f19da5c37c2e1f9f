// The bound form of a query: what it computes, with no choice yet of how. The nodes that take an
// `Input` parameter are the same in a physical plan.
import type { Aggregate } from '../../../sql/functions/aggregates.js';
import type { Row, Value } from '../../../sql/types/value.js';
import type { CatalogContext, Table } from '../../catalog/relation.js';
import type { Column } from './column.js';
import type { Scalar } from './scalar.js';
import type { WindowCall } from './window-call.js';

/** A node and the columns that are its result, in order. One column may appear twice. */
export interface Output<Input> {
  readonly node: Input;
  readonly columns: readonly Column[];
}

export type BoundQuery = Output<LogicalNode>;

export interface Assignment {
  readonly column: Column;
  readonly value: Scalar;
}

export interface SortKey<Key = Column> {
  readonly key: Key;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface AggregateCall {
  readonly column: Column;
  readonly name: string;
  readonly aggregate: Aggregate;
  readonly args: readonly Scalar[];
  readonly distinct: boolean;
  readonly filter: Scalar | undefined;
  readonly orderBy: readonly SortKey<Scalar>[];
  /** For EXPLAIN, the call that this one is a step of. */
  readonly shownAs?: AggregateCall;
}

/** Whether the aggregate's result holds all its values, in order, as those of `string_agg` and `array_agg` do. */
export function collectsValues(aggregateName: string): boolean {
  return aggregateName.endsWith('_agg');
}

export interface ScanNode {
  readonly kind: 'scan';
  readonly table: Table;
  readonly alias: string;
  /** The size that planning takes the table to have. */
  readonly tableRows: number;
  /** One for each of the table's columns. */
  readonly columns: readonly Column[];
  /** Holds the storage's reference to the row, for locks and writes. */
  readonly rowRef: Column;
  /** It finds the rows that an UPDATE or DELETE changes. */
  readonly isTarget?: boolean;
  /** It asks no archive or loader for a key that the table lacks. */
  readonly readsStoredOnly?: boolean;
}

/** A query of a WITH clause. The binder counts its references as it meets them. */
export interface CommonTable {
  readonly name: string;
  readonly query: BoundQuery;
  readonly materialized: boolean | undefined;
  referenceCount: number;
}

/** A table function or a system table. */
export interface FunctionNode {
  readonly kind: 'function';
  readonly name: string;
  readonly columns: readonly Column[];
  readonly args: readonly Scalar[];
  readonly produce: (context: CatalogContext, ...args: Value[]) => Iterable<Row>;
  /** `produce` may really give a `RowStream`, as a system table does that asks other members. */
  readonly suspends?: boolean;
  /** Its rows come from its arguments, and not from this server's state or files. */
  readonly needsOnlyArguments?: boolean;
}

/** A table with the rows that it has evicted to its archive. It uses no index. */
export interface ArchiveScanNode {
  readonly kind: 'archiveScan';
  readonly table: Table;
  readonly columns: readonly Column[];
}

export type SourceNode =
  | { readonly kind: 'values'; readonly columns: readonly Column[]; readonly tuples: readonly (readonly Scalar[])[] }
  | FunctionNode
  | ArchiveScanNode
  /** The rows of the last round of the recursion that defines `workTable`. */
  | { readonly kind: 'workTable'; readonly workTable: Column; readonly columns: readonly Column[] };

export interface FilterNode<Input> {
  readonly kind: 'filter';
  readonly input: Input;
  readonly conditions: readonly Scalar[];
}

/** Adds columns to its input's. The values use only the input's columns. */
export interface ComputeNode<Input> {
  readonly kind: 'compute';
  readonly input: Input;
  readonly assignments: readonly Assignment[];
}

export interface AggregateNode<Input> {
  readonly kind: 'aggregate';
  readonly input: Input;
  readonly keys: readonly Column[];
  /** Columns that the keys determine. Each group takes them from its first row. */
  readonly dependents: readonly Column[];
  /** False where there is one result row, even for no input. */
  readonly grouped: boolean;
  readonly calls: readonly AggregateCall[];
  /** In a cluster, members may do a partial step, whose results the final one combines. */
  readonly step?: 'partial' | 'final';
}

export interface WindowNode<Input> {
  readonly kind: 'window';
  readonly input: Input;
  readonly partitionBy: readonly Column[];
  readonly orderBy: readonly SortKey[];
  readonly calls: readonly WindowCall[];
}

export interface SortNode<Input> {
  readonly kind: 'sort';
  readonly input: Input;
  readonly keys: readonly SortKey[];
  /** Set by the planner where only the first rows will be read. */
  readonly top?: { readonly limit: Scalar; readonly offset: Scalar | undefined };
}

export interface LimitNode<Input> {
  readonly kind: 'limit';
  readonly input: Input;
  readonly limit: Scalar | undefined;
  readonly offset: Scalar | undefined;
  /** For WITH TIES: rows past the limit are kept while they equal the last one in these. */
  readonly tieKeys?: readonly Column[];
  /** It has no counts, and is there to keep a view's hidden rows from the conditions above it. */
  readonly isBarrier?: boolean;
}

/** Keeps the first row of each key, in the input's order. */
export interface DistinctNode<Input> {
  readonly kind: 'distinct';
  readonly input: Input;
  readonly keys: readonly Column[];
}

export interface AppendNode<Input> {
  readonly kind: 'append';
  readonly inputs: readonly Output<Input>[];
  readonly columns: readonly Column[];
}

/** Passes on some of the left's rows, with the left's columns. */
export interface SetOperationNode<Input> {
  readonly kind: 'setOperation';
  readonly operator: 'intersect' | 'except';
  readonly all: boolean;
  readonly left: Output<Input>;
  readonly right: Output<Input>;
}

export interface RecursionNode<Input> {
  readonly kind: 'recursion';
  readonly first: Output<Input>;
  readonly step: Output<Input>;
  readonly distinct: boolean;
  readonly workTable: Column;
  readonly columns: readonly Column[];
}

/** Locks each row of the scans. Their columns then hold the newest version, and `changed` tells if that differs. */
export interface LockNode<Input> {
  readonly kind: 'lock';
  readonly input: Input;
  readonly targets: readonly { readonly scan: ScanNode; readonly wait: 'wait' | 'nowait' | 'skip' }[];
  readonly changed: Column;
}

export interface JoinNode {
  readonly kind: 'join';
  /** A RIGHT join is a left one with its sides swapped. The right side may use the left's columns. */
  readonly type: 'inner' | 'left' | 'full';
  readonly left: LogicalNode;
  readonly right: LogicalNode;
  readonly conditions: readonly Scalar[];
}

export type SharedNode<Input> =
  | SourceNode
  | FilterNode<Input>
  | ComputeNode<Input>
  | AggregateNode<Input>
  | WindowNode<Input>
  | SortNode<Input>
  | LimitNode<Input>
  | DistinctNode<Input>
  | AppendNode<Input>
  | SetOperationNode<Input>
  | RecursionNode<Input>
  | LockNode<Input>;

export interface CommonTableNode {
  readonly kind: 'commonTable';
  readonly table: CommonTable;
  readonly columns: readonly Column[];
}

// `SharedNode<LogicalNode>` is spelled out, because a type alias cannot be its own argument.
export type LogicalNode =
  | ScanNode
  | JoinNode
  | CommonTableNode
  | SourceNode
  | FilterNode<LogicalNode>
  | ComputeNode<LogicalNode>
  | AggregateNode<LogicalNode>
  | WindowNode<LogicalNode>
  | SortNode<LogicalNode>
  | LimitNode<LogicalNode>
  | DistinctNode<LogicalNode>
  | AppendNode<LogicalNode>
  | SetOperationNode<LogicalNode>
  | RecursionNode<LogicalNode>
  | LockNode<LogicalNode>;

/** The source of a SELECT without FROM. */
export const ONE_ROW: SourceNode = { kind: 'values', columns: [], tuples: [[]] };

export function filtered(input: LogicalNode, conditions: readonly Scalar[]): LogicalNode {
  return conditions.length === 0 ? input : { kind: 'filter', input, conditions };
}

export function computed(input: LogicalNode, assignments: readonly Assignment[]): LogicalNode {
  return assignments.length === 0 ? input : { kind: 'compute', input, assignments };
}
