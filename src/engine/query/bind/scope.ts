import type { Expression } from '../../../sql/syntax/tree/expression.js';
import type { Query, Select } from '../../../sql/syntax/tree/query.js';
import type { SqlType } from '../../../sql/types/sql-type.js';
import type { Catalog } from '../../catalog/catalog.js';
import type { Column } from '../logical/column.js';
import type { AggregateCall, FunctionNode, LogicalNode, SortKey } from '../logical/logical-node.js';
import type { Scalar } from '../logical/scalar.js';
import type { Frame, WindowCall } from '../logical/window-call.js';
import type { Respellings } from './respellings.js';
import type { StatementFacts } from './statement-facts.js';

export interface NamedType {
  readonly name: string;
  readonly type: SqlType;
}

export interface NamedValue {
  readonly name: string;
  readonly value: Scalar;
  /** As written in a select list. */
  readonly source?: Expression;
}

/** A query whose outputs are still expressions, so that whoever uses it can give types to the unknown ones. */
export interface OpenQuery {
  readonly node: LogicalNode;
  readonly outputs: readonly NamedValue[];
}

export interface RangeColumn extends NamedValue {
  /** Where a use is recorded, under the name that the catalog has for the column. */
  readonly dependency?: { readonly columns: Set<string>; readonly name: string };
}

/** The names that a FROM item brings into scope. */
export interface Range {
  readonly alias: string | undefined;
  /** Set where the item is a relation under its own name. */
  readonly schema?: string;
  readonly columns: readonly RangeColumn[];
  /** Its columns need the alias, and `*` leaves them out. */
  readonly qualifiedOnly?: boolean;
  readonly node?: LogicalNode;
}

export type PendingBound =
  | { readonly kind: 'unbounded' | 'currentRow' }
  | { readonly kind: 'preceding' | 'following'; readonly offset: Scalar; readonly limit: Scalar };

/** A window call whose inputs are still expressions, since grouping may yet rewrite them. */
export interface PendingWindowCall extends Pick<WindowCall, 'column' | 'name' | 'target'> {
  readonly args: readonly Scalar[];
  readonly filter: Scalar | undefined;
  readonly partitionBy: readonly Scalar[];
  readonly orderBy: readonly SortKey<Scalar>[];
  readonly frame: Pick<Frame, 'unit' | 'exclude'> & {
    readonly start: PendingBound;
    readonly end: PendingBound;
    readonly rangeKey?: Scalar;
  };
}

/** The calls in one SELECT that are computed apart from the expressions that hold them. */
export interface SelectCalls {
  readonly aggregates: AggregateCall[];
  readonly windows: PendingWindowCall[];
  readonly tableFunctions: FunctionNode[];
  /** Where each call was written, by the column that stands for it. */
  readonly positions: Map<Column, number>;
  readonly namedWindows: Select['windows'];
}

export interface Clause {
  /** As messages name it, such as `WHERE`. */
  readonly name: string;
  readonly allowsAggregates?: boolean;
  /** Window functions, and table functions as expressions. */
  readonly allowsWindows?: boolean;
  readonly forbidsSubqueries?: boolean;
}

/** The recursion between expressions and queries goes through this. */
export interface Binder {
  readonly catalog: Catalog;
  readonly facts: StatementFacts;
  expression(expression: Expression, scope: Scope): Scalar;
  /** `scope` is what surrounds the query. */
  query(query: Query, scope: Scope, assignTo?: readonly NamedType[]): OpenQuery;
}

/** Where an expression stands. Each query has its own, whose parent is that of the clause around it. */
export interface Scope {
  readonly binder: Binder;
  readonly parent: Scope | undefined;
  readonly ranges: readonly Range[];
  readonly clause: Clause;
  readonly calls: SelectCalls | undefined;
  /** Gives a new reader of the WITH query of that name, if there is one. */
  readonly commonTable: (name: string, position: number) => OpenQuery | undefined;
  readonly searchPath: readonly string[];
  /** The views whose stored text this is in, outermost first. */
  readonly views: readonly object[];
  /** For CREATE VIEW: collects what to write in place of each node that depends on today's catalog. */
  readonly respellings: Respellings | undefined;
}

export function rootScope(binder: Binder, searchPath: readonly string[], ranges: readonly Range[]): Scope {
  return {
    binder,
    parent: undefined,
    ranges,
    clause: { name: 'this place' },
    calls: undefined,
    commonTable: () => undefined,
    searchPath,
    views: [],
    respellings: undefined,
  };
}

export function innerScope(parent: Scope, clause: Clause, ranges: readonly Range[] = []): Scope {
  return { ...parent, parent, ranges, clause, calls: undefined };
}
