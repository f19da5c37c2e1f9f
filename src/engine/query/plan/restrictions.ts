import { BIGINT, type SqlType } from '../../../sql/types/sql-type.js';
import { type Decimal, toInt64, type Value } from '../../../sql/types/value.js';
import { scalarTraitsOf, usesAny } from '../logical/analysis.js';
import type { Column } from '../logical/column.js';
import { type ComparisonOperator, type Scalar, withoutRelabeling } from '../logical/scalar.js';
import { likePrefix, pastLikePrefix } from './like-prefix.js';
import type { Bound, Probe } from './plan.js';

/** What a condition says about one column, in values that an index on the column can take. */
export type Restriction = {
  readonly column: Column;
  readonly condition: Scalar;
  /** False where the index may find more rows than the condition passes, so that it is checked again. */
  readonly exact: boolean;
} & ({ readonly kind: 'equal'; readonly probe: Probe } | { readonly kind: 'low' | 'high'; readonly bound: Bound });

/**
 * Takes a value of a wider type to one of the column's type that is near it. It keeps order, and leaves
 * alone what the column can hold, so inclusive bounds on its results miss no row.
 */
type Narrowing = (value: Value) => Value;

const MIRRORED: Readonly<Record<ComparisonOperator, ComparisonOperator>> = {
  '=': '=',
  '<>': '<>',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};
const MICROS_PER_DAY = 86_400_000_000;
const MAX_DAYS = 0x7fff_ffff;

function truncateDecimal(value: Value): Value {
  const { unscaled, scale } = value as Decimal;
  return scale === 0 ? unscaled : toInt64(BigInt(unscaled) / 10n ** BigInt(scale));
}

function nearestDay(micros: Value): Value {
  return Math.max(-MAX_DAYS, Math.min(MAX_DAYS, Math.round(Number(micros) / MICROS_PER_DAY)));
}

/** An index on integers takes any number, so a float needs no change. */
function narrowingFor(column: SqlType, compared: SqlType): Narrowing | undefined {
  const isSmallInteger = column.kind === 'smallint' || column.kind === 'integer';
  if (compared.kind === 'decimal' && (isSmallInteger || column.kind === 'bigint')) return truncateDecimal;
  if (compared.kind === 'double' && column.kind === 'real') return (value) => Math.fround(value as number);
  if (compared.kind === 'double' && isSmallInteger) return (value) => value;
  return compared.kind === 'timestamp' && column.kind === 'date' ? nearestDay : undefined;
}

/** Whether an index on the column orders values as the comparison does, with no conversion. */
function comparesAlike(column: SqlType, compared: SqlType): boolean {
  if (column.kind === compared.kind) return true;
  if (column.kind === 'char' || compared.kind === 'char') return false;
  return column.kind !== 'real' && !(column.kind === 'bigint' && compared.kind === 'double');
}

function narrowed(value: Scalar, narrow: Narrowing, type: SqlType): Scalar {
  const convert = (input: Value): Value =>
    Array.isArray(input) ? input.map((element) => (element === null ? null : narrow(element))) : narrow(input);
  return {
    kind: 'cast',
    convert,
    type: value.type.kind === 'array' ? { kind: 'array', element: type } : type,
    args: [value],
  };
}

/** Many large bigints equal one double, so a comparison as doubles becomes a slightly wider range. */
function widenedBounds(column: Column, condition: Scalar, operator: ComparisonOperator, value: Scalar): Restriction[] {
  const sides = operator === '=' ? (['low', 'high'] as const) : ([operator[0] === '>' ? 'low' : 'high'] as const);
  return sides.map((kind) => {
    const widen = (input: Value): Value => {
      const number = input as number;
      if (Math.abs(number) <= Number.MAX_SAFE_INTEGER || !Number.isFinite(number)) return number;
      return toInt64(BigInt(number + Math.abs(number) * Number.EPSILON * (kind === 'low' ? -1 : 1)));
    };
    return { kind, column, condition, exact: false, bound: { value: narrowed(value, widen, BIGINT), inclusive: true } };
  });
}

function restrict(
  condition: Scalar,
  side: Scalar,
  operator: ComparisonOperator,
  operand: Scalar,
  own: ReadonlySet<Column>,
): Restriction[] {
  const outer = withoutRelabeling(side);
  const inner = outer.kind === 'cast' ? withoutRelabeling(outer.args[0]) : outer;
  if (operator === '<>' || inner.kind !== 'column' || !own.has(inner.column)) return [];
  // A cast that the user wrote may round or cut. One to a wider type has no modifiers.
  if (outer !== inner && (outer.type.kind !== side.type.kind || 'precision' in outer.type)) return [];
  const { column } = inner;
  const isList = operand.type.kind === 'array';
  const exact = outer === inner && comparesAlike(column.type, side.type);
  let value = operand;
  if (!exact) {
    if (column.type.kind === 'bigint' && side.type.kind === 'double' && !isList) {
      return widenedBounds(column, condition, operator, operand);
    }
    const narrow = narrowingFor(column.type, side.type);
    if (narrow === undefined) return [];
    value = narrowed(operand, narrow, column.type);
  }
  if (operator === '=') {
    return [{ kind: 'equal', column, condition, exact, probe: { kind: isList ? 'list' : 'value', value } }];
  }
  const bound = { value, inclusive: !exact || operator.endsWith('=') };
  return [{ kind: operator[0] === '>' ? 'low' : 'high', column, condition, exact, bound }];
}

/** The matches of a pattern such as 'abc%' lie in one range. A parameter is taken to be such a pattern. */
function likeRestrictions(condition: Scalar, own: ReadonlySet<Column>): Restriction[] {
  const [operand, pattern, escapeMark] = condition.args.map(withoutRelabeling);
  if (operand.kind !== 'column' || !own.has(operand.column) || operand.type.kind === 'char') return [];
  const hasPrefix = pattern.kind === 'literal' ? likePrefix(pattern.sample) !== '' : pattern.kind === 'parameter';
  if (!hasPrefix || escapeMark.kind !== 'constant') return [];
  const common = { column: operand.column, condition, exact: false };
  return [
    { ...common, kind: 'low', bound: { value: narrowed(pattern, likePrefix, operand.type), inclusive: true } },
    { ...common, kind: 'high', bound: { value: narrowed(pattern, pastLikePrefix, operand.type), inclusive: false } },
  ];
}

/** `own` holds the columns of the table; all others are known before it is read. */
export function restrictionsOf(condition: Scalar, own: ReadonlySet<Column>): Restriction[] {
  const [first, ...others] = condition.args;
  if (first === undefined || scalarTraitsOf(condition).volatile) return [];
  if (condition.kind === 'call' && condition.name === 'LIKE') return likeRestrictions(condition, own);
  if (condition.kind === 'isNull') {
    if (first.kind !== 'column' || !own.has(first.column)) return [];
    return [{ kind: 'equal', column: first.column, condition, exact: true, probe: { kind: 'null' } }];
  }
  if (condition.kind === 'compare' && !usesAny(first, own)) {
    return restrict(condition, others[0], MIRRORED[condition.operator], first, own);
  }
  const isEquality = condition.kind === 'inList' || (condition.kind === 'anyElement' && condition.operator === '=');
  if (!isEquality && condition.kind !== 'compare') return [];
  const operand: Scalar =
    condition.kind === 'inList'
      ? { kind: 'array', type: { kind: 'array', element: first.type }, args: others }
      : others[0];
  if (usesAny(operand, own)) return [];
  return restrict(condition, first, condition.kind === 'compare' ? condition.operator : '=', operand, own);
}
