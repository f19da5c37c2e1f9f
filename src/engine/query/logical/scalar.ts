import type { Overload } from '../../../sql/functions/resolve.js';
import { BOOLEAN, type SqlType } from '../../../sql/types/sql-type.js';
import type { Value } from '../../../sql/types/value.js';
import type { ValueContext } from '../../../sql/types/value-context.js';
import type { Column } from './column.js';
import type { BoundQuery } from './logical-node.js';

export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=';

export type Conversion = (value: Value, context: ValueContext) => Value;

/** A typed expression. Every operand is in `args`, so that walks need not know the kinds. */
export type Scalar = { readonly type: SqlType; readonly args: readonly Scalar[] } & (
  | { readonly kind: 'column'; readonly column: Column; readonly position?: number }
  | { readonly kind: 'constant'; readonly value: Value }
  | {
      readonly kind: 'literal';
      readonly text: string;
      /** Absent where the text is not the statement's own, as in a view. */
      readonly ordinal: number | undefined;
      readonly position: number;
      readonly read: (text: string, context: ValueContext) => Value;
      /** What `read` gives in UTC. Another statement may share the plan, so this is only good for estimates. */
      readonly sample: Value;
    }
  | { readonly kind: 'parameter'; readonly index: number; readonly position: number }
  | { readonly kind: 'outerRow'; readonly row: number; readonly index: number; readonly name: string }
  | { readonly kind: 'call'; readonly name: string; readonly overload: Overload }
  /** `convert` is null where only the type changes. */
  | { readonly kind: 'cast'; readonly convert: Conversion | null }
  /** Both sides have one type, as in the three kinds below. */
  | { readonly kind: 'compare'; readonly operator: ComparisonOperator }
  | { readonly kind: 'notDistinct' }
  /** The operand, then the items. */
  | { readonly kind: 'inList' }
  /** The operand, then an array. */
  | { readonly kind: 'anyElement'; readonly operator: ComparisonOperator }
  | { readonly kind: 'and' | 'or' | 'not' | 'isNull' | 'coalesce' | 'array' }
  /** Pairs of a condition and its result, then the result for no match. */
  | { readonly kind: 'case' }
  /** The second operand, with `column` standing for the first, which is evaluated once. */
  | { readonly kind: 'let'; readonly column: Column }
  | {
      readonly kind: 'subquery';
      readonly mode: 'scalar' | 'exists' | 'array';
      readonly query: BoundQuery;
      readonly position: number;
    }
  /** Whether the row in `args` compares so with any row of the query, whose columns have the same types. */
  | {
      readonly kind: 'anyRow';
      readonly operator: ComparisonOperator;
      readonly query: BoundQuery;
      readonly position: number;
    }
);

export type ScalarOf<Kind extends Scalar['kind']> = Scalar & { readonly kind: Kind };
export type Subquery = ScalarOf<'subquery' | 'anyRow'>;

export const NO_ARGS: readonly Scalar[] = [];

export function constant(value: Value, type: SqlType): Scalar {
  return { kind: 'constant', value, type, args: NO_ARGS };
}

export const TRUE = constant(true, BOOLEAN);
export const FALSE = constant(false, BOOLEAN);

export function reference(column: Column, position?: number): Scalar {
  return { kind: 'column', column, position, type: column.type, args: NO_ARGS };
}

export function compare(operator: ComparisonOperator, left: Scalar, right: Scalar): Scalar {
  return { kind: 'compare', operator, type: BOOLEAN, args: [left, right] };
}

export function isNull(operand: Scalar): Scalar {
  return { kind: 'isNull', type: BOOLEAN, args: [operand] };
}

function connect(kind: 'and' | 'or', operands: readonly Scalar[]): Scalar {
  const args = operands.flatMap((operand) => (operand.kind === kind ? operand.args : [operand]));
  if (args.length === 0) return kind === 'and' ? TRUE : FALSE;
  return args.length === 1 ? args[0] : { kind, type: BOOLEAN, args };
}

export function and(operands: readonly Scalar[]): Scalar {
  return connect('and', operands);
}

export function or(operands: readonly Scalar[]): Scalar {
  return connect('or', operands);
}

export const NEGATED: Readonly<Record<ComparisonOperator, ComparisonOperator>> = {
  '=': '<>',
  '<>': '=',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
};

export function not(operand: Scalar): Scalar {
  return { kind: 'not', type: BOOLEAN, args: [operand] };
}

export function conjunctsOf(condition: Scalar): readonly Scalar[] {
  if (condition === TRUE) return [];
  return condition.kind === 'and' ? condition.args : [condition];
}

/** SQL's comparison of two rows, given the comparison of their fields at an index. */
export function compareRows(
  operator: ComparisonOperator,
  width: number,
  compareAt: (operator: ComparisonOperator, index: number) => Scalar,
): Scalar {
  if (operator === '=' || operator === '<>') {
    const fields = Array.from({ length: width }, (_, index) => compareAt(operator, index));
    return operator === '=' ? and(fields) : or(fields);
  }
  const strictly = operator === '<' || operator === '<=' ? '<' : '>';
  let rest = compareAt(operator, width - 1);
  // "a >= x AND (a > x OR rest)" equals "a > x OR a = x AND rest", and gives an index a bound.
  for (let index = width - 2; index >= 0; index--) {
    rest = and([compareAt(`${strictly}=`, index), or([compareAt(strictly, index), rest])]);
  }
  return rest;
}

/** The expression under any casts that change only its type. */
export function withoutRelabeling(scalar: Scalar): Scalar {
  let inner = scalar;
  while (inner.kind === 'cast' && inner.convert === null) inner = inner.args[0];
  return inner;
}

export function isSubquery(scalar: Scalar): scalar is Subquery {
  return scalar.kind === 'subquery' || scalar.kind === 'anyRow';
}

/** Inner ones first, not counting those inside the queries themselves. */
export function subqueriesOf(scalar: Scalar): Subquery[] {
  return [...scalar.args.flatMap(subqueriesOf), ...(isSubquery(scalar) ? [scalar] : [])];
}

/** Whether the test holds anywhere in the expression, not counting the insides of its subqueries. */
export function someScalar(scalar: Scalar, test: (part: Scalar) => boolean): boolean {
  if (test(scalar)) return true;
  for (const arg of scalar.args) if (someScalar(arg, test)) return true;
  return false;
}

export function nodeCount(scalar: Scalar): number {
  return scalar.args.reduce((count, arg) => count + nodeCount(arg), 1);
}

/** Replaces parts from the top down; a replacement is not visited. Unchanged parts keep their identity. */
export function rewrite(scalar: Scalar, replace: (part: Scalar) => Scalar | undefined): Scalar {
  const replacement = replace(scalar);
  if (replacement !== undefined) return replacement;
  if (scalar.args.length === 0) return scalar;
  const args = scalar.args.map((arg) => rewrite(arg, replace));
  return args.every((arg, index) => arg === scalar.args[index]) ? scalar : { ...scalar, args };
}

export function substitute(scalar: Scalar, values: ReadonlyMap<Column, Scalar>): Scalar {
  return rewrite(scalar, (part) => (part.kind === 'column' ? values.get(part.column) : undefined));
}

/** The index of the parameter that an expression is, but for casts; otherwise -1. */
export function parameterOf(scalar: Scalar): number {
  return scalar.kind === 'cast' ? parameterOf(scalar.args[0]) : scalar.kind === 'parameter' ? scalar.index : -1;
}
