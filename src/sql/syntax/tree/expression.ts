import type { SqlType } from '../../types/sql-type.js';
import type { Node } from './node.js';
import type { Query } from './query.js';

export type Expression =
  | Literal
  | BooleanLiteral
  | Node<'null'>
  /** Only as a whole item of an INSERT's VALUES row, or as the whole value of an assignment. */
  | Node<'default'>
  | Parameter
  | ColumnReference
  | UnaryOperation
  | BinaryOperation
  | Comparison
  | DistinctTest
  | Junction
  | Negation
  | IsTest
  | Between
  | InList
  | QuantifiedQuery
  | QuantifiedArray
  | Like
  | Case
  | Cast
  | Collate
  | FunctionCall
  | Subquery
  | RowConstructor
  | ArrayConstructor
  | Subscript
  | FieldSelection;

export interface Literal extends Node<'number' | 'string' | 'bytes'> {
  /** A number as written, without a sign; a string with its escapes resolved; the hexadecimal digits of `X'…'`. */
  readonly text: string;
  /** Its index in `statementShape(sql).literals`. Absent where the parser made the literal up, as for EXTRACT's field. */
  readonly ordinal?: number;
}

export interface BooleanLiteral extends Node<'boolean'> {
  readonly value: boolean;
}

export interface Parameter extends Node<'parameter'> {
  /** From 0: `?` in order, `$n` as n - 1, `:name` by first appearance. */
  readonly index: number;
  /** In a command tree, the name of `:name`. */
  readonly name?: string;
}

export interface ColumnReference extends Node<'column'> {
  readonly schema?: string;
  readonly table?: string;
  readonly name: string;
}

export interface UnaryOperation extends Node<'unary'> {
  /** A symbol such as `-` or `~`. */
  readonly operator: string;
  readonly operand: Expression;
}

export interface BinaryOperation extends Node<'binary'> {
  /** `xor`, or any symbol but a comparison. The parser does not check that the operator exists. */
  readonly operator: string;
  readonly left: Expression;
  readonly right: Expression;
}

export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=';

export interface Comparison extends Node<'comparison'> {
  readonly operator: ComparisonOperator;
  readonly left: Expression;
  readonly right: Expression;
}

/** IS [NOT] DISTINCT FROM. */
export interface DistinctTest extends Node<'distinct'> {
  readonly negated: boolean;
  readonly left: Expression;
  readonly right: Expression;
}

export interface Junction extends Node<'and' | 'or'> {
  /** Two or more. */
  readonly operands: readonly Expression[];
}

export interface Negation extends Node<'not'> {
  readonly operand: Expression;
}

export interface IsTest extends Node<'is'> {
  readonly negated: boolean;
  readonly test: 'null' | 'true' | 'false' | 'unknown';
  readonly operand: Expression;
}

export interface Between extends Node<'between'> {
  readonly negated: boolean;
  readonly symmetric: boolean;
  readonly operand: Expression;
  readonly low: Expression;
  readonly high: Expression;
}

export interface InList extends Node<'inList'> {
  readonly negated: boolean;
  readonly operand: Expression;
  /** One or more. */
  readonly items: readonly Expression[];
}

/** `x IN (query)` is `= any`, and `x NOT IN (query)` is `<> all`. */
export interface QuantifiedQuery extends Node<'quantifiedQuery'> {
  readonly operator: ComparisonOperator;
  readonly quantifier: 'any' | 'all';
  readonly left: Expression;
  readonly query: Query;
}

export interface QuantifiedArray extends Node<'quantifiedArray'> {
  readonly operator: ComparisonOperator;
  readonly quantifier: 'any' | 'all';
  readonly left: Expression;
  readonly array: Expression;
}

export interface Like extends Node<'like'> {
  readonly negated: boolean;
  readonly ignoreCase: boolean;
  readonly operand: Expression;
  readonly pattern: Expression;
  readonly escape?: Expression;
}

export interface Case extends Node<'case'> {
  /** With an operand, each `when` is a value to compare it with; without, a condition. */
  readonly operand?: Expression;
  readonly branches: readonly { readonly when: Expression; readonly result: Expression }[];
  readonly otherwise?: Expression;
}

/** CAST, `::`, and typed literals such as `DATE '…'` and `{ts '…'}`. */
export interface Cast extends Node<'cast'> {
  readonly operand: Expression;
  readonly type: SqlType;
}

export interface Collate extends Node<'collate'> {
  readonly operand: Expression;
  readonly collation: string;
}

/**
 * A scalar, aggregate or window function. COALESCE, NULLIF, GREATEST and LEAST are calls too, and so are the forms
 * with keywords: `EXTRACT(DAY FROM x)` is `extract('day', x)`, and `CURRENT_DATE` is `current_date()`.
 */
export interface FunctionCall extends Node<'call'> {
  readonly schema?: string;
  readonly name: string;
  readonly args: readonly Expression[];
  /** `count(*)`, which has no arguments. */
  readonly star?: true;
  readonly distinct?: true;
  readonly orderBy?: readonly OrderItem[];
  readonly filter?: Expression;
  readonly over?: WindowSpecification;
}

/** `(query)`, `EXISTS (query)` and `ARRAY(query)`. */
export interface Subquery extends Node<'subquery' | 'exists' | 'arrayQuery'> {
  readonly query: Query;
}

/** `(a, b)` and `ROW(a)`. */
export interface RowConstructor extends Node<'row'> {
  readonly items: readonly Expression[];
}

export interface ArrayConstructor extends Node<'array'> {
  readonly items: readonly Expression[];
}

export interface Subscript extends Node<'subscript'> {
  readonly operand: Expression;
  readonly index: Expression;
}

/** `(record).name`. */
export interface FieldSelection extends Node<'field'> {
  readonly operand: Expression;
  readonly name: string;
}

export interface OrderItem {
  readonly expression: Expression;
  readonly descending: boolean;
  /** Where NULLS FIRST or LAST is not written, the same as `descending`. */
  readonly nullsFirst: boolean;
}

export interface WindowSpecification extends Node<'window'> {
  /** The named window that this one starts from: `OVER w`, or `OVER (w ORDER BY …)`. */
  readonly base?: string;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly OrderItem[];
  readonly frame?: WindowFrame;
}

/** The parser has checked that the kind of `start` does not come after that of `end`. */
export interface WindowFrame {
  readonly unit: 'rows' | 'range' | 'groups';
  readonly start: FrameBound;
  readonly end: FrameBound;
  readonly exclude?: 'currentRow' | 'group' | 'ties';
}

export type FrameBound =
  | Node<'unboundedPreceding' | 'currentRow' | 'unboundedFollowing'>
  | (Node<'preceding' | 'following'> & { readonly offset: Expression });
