import type { Expression, FunctionCall, OrderItem, WindowSpecification } from './expression.js';
import type { Identifier, Node, QualifiedName } from './node.js';

/** Parentheses leave no trace: `(SELECT … ORDER BY a) LIMIT 1` is one query, as in PostgreSQL. */
export interface Query extends Node<'query'> {
  readonly with?: WithClause;
  readonly body: QueryBody;
  readonly orderBy: readonly OrderItem[];
  /** LIMIT or FETCH FIRST. `LIMIT ALL` is a NULL. */
  readonly limit?: Expression;
  readonly withTies: boolean;
  readonly offset?: Expression;
  readonly locking: readonly LockingClause[];
}

/** `TABLE t` is `SELECT * FROM t`. */
export type QueryBody = Select | Values | SetOperation;

export interface WithClause extends Node<'with'> {
  readonly recursive: boolean;
  readonly tables: readonly CommonTable[];
}

export interface CommonTable extends Node<'commonTable'> {
  readonly name: string;
  /** Empty if no list is written. */
  readonly columns: readonly string[];
  readonly materialized?: boolean;
  readonly query: Query;
}

export interface Select extends Node<'select'> {
  /** False with DISTINCT ON. */
  readonly distinct: boolean;
  readonly distinctOn: readonly Expression[];
  readonly items: readonly SelectItem[];
  readonly from: readonly FromItem[];
  readonly where?: Expression;
  readonly groupBy: readonly Expression[];
  readonly having?: Expression;
  readonly windows: readonly { readonly name: string; readonly window: WindowSpecification }[];
}

export type SelectItem = Star | SelectExpression;

export interface Star extends Node<'star'> {
  readonly schema?: string;
  readonly table?: string;
}

export interface SelectExpression extends Node<'item'> {
  readonly expression: Expression;
  readonly alias?: string;
}

export interface Values extends Node<'values'> {
  /** One or more, all of the same length. */
  readonly rows: readonly (readonly Expression[])[];
}

export interface SetOperation extends Node<'setOperation'> {
  readonly operator: 'union' | 'intersect' | 'except';
  readonly all: boolean;
  /** Two or more, combined from the left. */
  readonly operands: readonly Query[];
}

/** FOR NO KEY UPDATE counts as `update`, and FOR KEY SHARE as `share`. FOR READ ONLY makes no clause. */
export interface LockingClause extends Node<'locking'> {
  readonly strength: 'update' | 'share';
  /** The names after OF: tables in PostgreSQL, columns in Derby. */
  readonly of: readonly Identifier[];
  readonly wait: 'wait' | 'noWait' | 'skipLocked';
}

export type FromItem = TableReference | DerivedTable | TableFunction | Join;

export interface TableAlias {
  readonly name: string;
  /** Empty if no list is written. */
  readonly columns: readonly string[];
}

export interface TableReference extends Node<'table'> {
  readonly name: QualifiedName;
  readonly alias?: TableAlias;
  /** The hint `queryHDFS`: whether to read the rows that have been evicted to the table's archive too. */
  readonly queryHdfs?: boolean;
}

export interface DerivedTable extends Node<'derivedTable'> {
  readonly lateral: boolean;
  readonly query: Query;
  readonly alias?: TableAlias;
}

/** Always lateral: its arguments may use the FROM items before it. */
export interface TableFunction extends Node<'tableFunction'> {
  readonly call: FunctionCall;
  readonly withOrdinality: boolean;
  readonly alias?: TableAlias;
}

/** Has at most one of `natural`, `on` and `using`. CROSS JOIN is an inner join with none. */
export interface Join extends Node<'join'> {
  readonly type: 'inner' | 'left' | 'right' | 'full';
  readonly left: FromItem;
  readonly right: FromItem;
  readonly natural: boolean;
  readonly on?: Expression;
  readonly using?: readonly Identifier[];
  /** `(a JOIN b ON …) AS j`, which hides the names inside. */
  readonly alias?: TableAlias;
}
