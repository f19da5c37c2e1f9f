// Expressions whose types follow rules of their own, not a table of overloads.

import { checkEscape, likeMatcher } from '../../../../sql/functions/like.js';
import { type Overload, overload } from '../../../../sql/functions/overload.js';
import { notSupported, SqlError } from '../../../../sql/sql-error.js';
import type {
  ArrayConstructor,
  Case,
  Cast,
  Collate,
  FieldSelection,
  Like,
  Subscript,
} from '../../../../sql/syntax/tree/expression.js';
import { lowerBoundOf } from '../../../../sql/types/catalog-types.js';
import { comparatorFor } from '../../../../sql/types/compare.js';
import { BOOLEAN, INTEGER, type SqlType, TEXT, UNKNOWN } from '../../../../sql/types/sql-type.js';
import { typeFamily, typeName, withoutModifiers } from '../../../../sql/types/type-name.js';
import type { Value } from '../../../../sql/types/value.js';
import { constant, NO_ARGS, type Scalar } from '../../logical/scalar.js';
import type { Scope } from '../scope.js';
import { asCondition, coerce, coerceAll, coerceArgument, comparable, known, tryCoerce, unify } from './coercion.js';
import { comparedType, comparison, noSuchOperator, sharing } from './comparisons.js';
import { matchingAnyName } from './schema-patterns.js';

export const NULL: Scalar = constant(null, UNKNOWN);
/** The collations that order by code point, as gridd always does. */
const CODE_POINT_COLLATIONS: ReadonlySet<string> = new Set(['C', 'POSIX', 'ucs_basic', 'default']);

const MIXING_KINDS: readonly (readonly string[])[] = [
  ['smallint', 'integer', 'bigint'],
  ['real', 'double'],
  ['date', 'timestamp', 'timestamptz'],
];

export function call(name: string, form: Overload, args: readonly Scalar[], scope: Scope): Scalar {
  const { facts } = scope.binder;
  if (form.volatility === 'volatile' && form.readsSession) facts.usesSession = 'changes';
  else if (form.readsSession) facts.usesSession ??= 'reads';
  return {
    kind: 'call',
    name,
    overload: form,
    type: form.resultType,
    args: coerceAll(args, form.parameterTypes, scope),
  };
}

export function bindCase({ operand, branches, otherwise, position }: Case, scope: Scope): Scalar {
  const { binder } = scope;
  return sharing(operand ? [known(binder.expression(operand, scope), scope)] : [], ([value]) => {
    const bound = branches.map(({ when, result }) => {
      const test = binder.expression(when, scope);
      const condition = value
        ? comparison('=', value, test, when.position, scope)
        : asCondition(test, 'CASE/WHEN', when.position, scope);
      return { condition, result: binder.expression(result, scope) };
    });
    const last = otherwise ? binder.expression(otherwise, scope) : NULL;
    // PostgreSQL weighs the ELSE first when it chooses the type.
    const [fallback, ...results] = unify([last, ...bound.map(({ result }) => result)], 'CASE', position, scope);
    const args = [...bound.flatMap(({ condition }, at) => [condition, results[at]]), fallback];
    return { kind: 'case', type: fallback.type, args };
  });
}

export function bindCast({ operand, type, position }: Cast, scope: Scope): Scalar {
  const castTo = (value: Scalar, target: SqlType): Scalar => {
    const result = tryCoerce(value, target, 'explicit', scope);
    if (result) return result;
    const [from, to] = [value.type, target].map((each) => typeName(withoutModifiers(each)));
    throw new SqlError('42846', `cannot cast type ${from} to ${to}`, { position });
  };
  if (operand.kind !== 'array' || type.kind !== 'array') return castTo(scope.binder.expression(operand, scope), type);
  return {
    kind: 'array',
    type,
    args: operand.items.map((item) => castTo(scope.binder.expression(item, scope), type.element)),
  };
}

export function bindCollate({ operand, collation, position }: Collate, scope: Scope): Scalar {
  if (!CODE_POINT_COLLATIONS.has(collation)) {
    throw notSupported(`the collation "${collation}"`, { position, hint: 'Text is ordered by code point, as in "C".' });
  }
  const value = known(scope.binder.expression(operand, scope), scope);
  if (typeFamily(value.type) === 'text') return value;
  throw new SqlError('42804', `collations are not supported by type ${typeName(value.type)}`, { position });
}

/** Keeps the matcher of the last pattern, which is nearly always the next one too. */
function likeOverload(operandType: SqlType, ignoreCase: boolean): Overload {
  let last = { pattern: '', mark: '', matches: likeMatcher('', '', ignoreCase) };
  return overload([operandType, TEXT, TEXT], BOOLEAN, (text: string, pattern: string, mark: string) => {
    if (pattern !== last.pattern || mark !== last.mark) {
      checkEscape(mark);
      last = { pattern, mark, matches: likeMatcher(pattern, mark, ignoreCase) };
    }
    return last.matches(text);
  });
}

export function bindLike(node: Like, scope: Scope): Scalar {
  const { binder } = scope;
  const [operand, pattern] = [node.operand, node.pattern].map((part) => binder.expression(part, scope));
  const args = [operand, pattern, node.escape ? binder.expression(node.escape, scope) : constant('\\', TEXT)];
  const name = node.ignoreCase ? 'ILIKE' : 'LIKE';
  if (!args.every(({ type }) => type.kind === 'unknown' || typeFamily(type) === 'text')) {
    throw noSuchOperator(name, [operand.type, pattern.type], node.position);
  }
  const match = likeOverload(operand.type.kind === 'char' ? operand.type : TEXT, node.ignoreCase);
  return call(name, matchingAnyName(match, operand.type, false), args, scope);
}

export function bindArray({ items, position }: ArrayConstructor, scope: Scope): Scalar {
  if (items.length === 0) {
    throw new SqlError('42P18', 'cannot determine type of empty array', {
      position,
      hint: 'Cast it, as in ARRAY[]::integer[].',
    });
  }
  const args = unify(
    items.map((item) => scope.binder.expression(item, scope)),
    'ARRAY',
    position,
    scope,
  );
  if (args[0].type.kind === 'array') throw notSupported('an array of arrays', { position });
  return { kind: 'array', type: { kind: 'array', element: args[0].type }, args };
}

export function bindSubscript({ operand, index, position }: Subscript, scope: Scope): Scalar {
  const array = scope.binder.expression(operand, scope);
  if (array.type.kind !== 'array')
    throw new SqlError('42804', `cannot subscript type ${typeName(array.type)}`, { position });
  const at = coerceArgument(scope.binder.expression(index, scope), INTEGER, 'a subscript', index.position, scope);
  const lowerBound = lowerBoundOf(array.type);
  const element = (items: Value[], subscript: number): Value => items[subscript - lowerBound] ?? null;
  return call('element', overload([array.type, INTEGER], array.type.element, element), [array, at], scope);
}

export function bindField({ operand, name, position }: FieldSelection, scope: Scope): Scalar {
  const record = scope.binder.expression(operand, scope);
  const { type } = record;
  if (type.kind !== 'record') {
    throw new SqlError('42809', `type ${typeName(type)} has no fields, so .${name} cannot be applied to it`, {
      position,
    });
  }
  const at = type.fields.findIndex((field) => field.name === name);
  if (at < 0) throw new SqlError('42703', `the record has no field "${name}"`, { position });
  return call(
    `field ${name}`,
    overload([type], type.fields[at].type, (fields: Value[]) => fields[at]),
    [record],
    scope,
  );
}

function bindExtreme(name: 'greatest' | 'least', values: readonly Scalar[], position: number, scope: Scope): Scalar {
  const args = unify(values, name.toUpperCase(), position, scope);
  const { type } = comparable(args[0], position, scope);
  const compare = comparatorFor(type);
  const direction = name === 'greatest' ? 1 : -1;
  const pick = (...items: Value[]): Value =>
    items.reduce((best, item) =>
      item !== null && (best === null || compare(item, best) * direction > 0) ? item : best,
    );
  return call(
    name,
    overload(
      args.map(() => type),
      type,
      pick,
      { strict: false },
    ),
    args,
    scope,
  );
}

function bindNullIf([first, second]: readonly Scalar[], position: number, scope: Scope): Scalar {
  const common = comparedType('=', first.type, second.type, position);
  const compared = common.kind === 'varchar' ? TEXT : common;
  // The result has the type that PostgreSQL's equality operator takes on its left, and integers, floats and
  // dates each have operators that mix their kinds.
  const keepsType =
    first.type.kind !== 'unknown' &&
    MIXING_KINDS.some((kinds) => kinds.includes(first.type.kind) && kinds.includes(compared.kind));
  return sharing([keepsType ? first : coerce(first, compared, scope)], ([value]) => ({
    kind: 'case',
    type: value.type,
    args: [comparison('=', value, second, position, scope), constant(null, value.type), value],
  }));
}

/** COALESCE, NULLIF, GREATEST and LEAST; undefined for any other name, or for a wrong number of arguments. */
export function bindConditional(
  name: string,
  args: readonly Scalar[],
  position: number,
  scope: Scope,
): Scalar | undefined {
  if (args.length === 0) return undefined;
  if (name === 'greatest' || name === 'least') return bindExtreme(name, args, position, scope);
  if (name === 'nullif' && args.length === 2) return bindNullIf(args, position, scope);
  if (name !== 'coalesce') return undefined;
  const unified = unify(args, 'COALESCE', position, scope);
  return { kind: 'coalesce', type: unified[0].type, args: unified };
}

export function bindParameter(index: number, position: number, scope: Scope): Scalar {
  const { parameterTypes } = scope.binder.facts;
  if (index >= parameterTypes.length) throw new SqlError('42P02', `there is no parameter $${index + 1}`, { position });
  return { kind: 'parameter', index, position, type: parameterTypes[index] ?? UNKNOWN, args: NO_ARGS };
}
