import { SqlError } from '../../../../sql/sql-error.js';
import type {
  Between,
  Comparison,
  DistinctTest,
  Expression,
  InList,
  IsTest,
  QuantifiedArray,
} from '../../../../sql/syntax/tree/expression.js';
import { commonType, comparisonType } from '../../../../sql/types/common-type.js';
import { BOOLEAN, type SqlType } from '../../../../sql/types/sql-type.js';
import { typeName, withoutModifiers } from '../../../../sql/types/type-name.js';
import { isInvariant } from '../../logical/analysis.js';
import {
  and,
  type ComparisonOperator,
  compare,
  compareRows,
  FALSE,
  isNull,
  NEGATED,
  nodeCount,
  not,
  or,
  reference,
  type Scalar,
  TRUE,
} from '../../logical/scalar.js';
import type { Scope } from '../scope.js';
import { asCondition, coerce, known } from './coercion.js';

/** A small constant expression is repeated, which lets it bound an index. Repeating large ones would compound. */
const MAX_REPEATED_NODES = 16;
const EXACT_KINDS: ReadonlySet<string> = new Set(['smallint', 'integer', 'bigint', 'decimal']);

export function noSuchOperator(symbol: string, types: readonly SqlType[], position: number): SqlError {
  const names = types.map((type) => typeName(withoutModifiers(type)));
  return new SqlError('42883', `operator does not exist: ${names.toSpliced(-1, 0, symbol).join(' ')}`, {
    position,
    hint: 'Add a cast to give the operands types that the operator takes.',
  });
}

export function comparedType(symbol: string, a: SqlType, b: SqlType, position: number): SqlType {
  const type = comparisonType(a, b);
  if (type === undefined) throw noSuchOperator(symbol, [a, b], position);
  return type;
}

export function comparison(operator: ComparisonOperator, a: Scalar, b: Scalar, position: number, scope: Scope): Scalar {
  const type = comparedType(operator, a.type, b.type, position);
  return compare(operator, coerce(a, type, scope), coerce(b, type, scope));
}

/** Lets `use` mention each value more than once, while it is evaluated only once. */
export function sharing(values: readonly Scalar[], use: (shared: Scalar[]) => Scalar): Scalar {
  const columns = values.map((value) =>
    value.kind === 'column' || (isInvariant(value) && nodeCount(value) <= MAX_REPEATED_NODES)
      ? undefined
      : { name: 'value', type: value.type },
  );
  const body = use(columns.map((column, at) => (column ? reference(column) : values[at])));
  return columns.reduceRight(
    (inner: Scalar, column, at): Scalar =>
      column ? { kind: 'let', column, type: inner.type, args: [values[at], inner] } : inner,
    body,
  );
}

/** The fields of a row constructor; any other expression is a row of one. */
export function bindFields(expression: Expression, scope: Scope): Scalar[] {
  return (expression.kind === 'row' ? expression.items : [expression]).map((item) =>
    scope.binder.expression(item, scope),
  );
}

function checkWidths(a: readonly Scalar[], b: readonly Scalar[], position: number): void {
  if (a.length === b.length && a.length > 0) return;
  throw new SqlError('42601', 'unequal number of entries in row expressions', { position });
}

export function rowComparison(
  operator: ComparisonOperator,
  a: readonly Scalar[],
  b: readonly Scalar[],
  position: number,
  scope: Scope,
): Scalar {
  checkWidths(a, b, position);
  const width = a.length;
  const build = (fields: readonly Scalar[]): Scalar =>
    compareRows(operator, width, (each, at) => comparison(each, fields[at], fields[width + at], position, scope));
  return width === 1 || operator === '=' || operator === '<>' ? build([...a, ...b]) : sharing([...a, ...b], build);
}

export function bindComparison({ operator, left, right, position }: Comparison, scope: Scope): Scalar {
  return rowComparison(operator, bindFields(left, scope), bindFields(right, scope), position, scope);
}

function notDistinct(a: Scalar, b: Scalar, position: number, scope: Scope): Scalar {
  return { kind: 'notDistinct', type: BOOLEAN, args: comparison('=', a, b, position, scope).args };
}

export function bindDistinctTest({ negated, left, right, position }: DistinctTest, scope: Scope): Scalar {
  const [a, b] = [bindFields(left, scope), bindFields(right, scope)];
  checkWidths(a, b, position);
  const same = and(a.map((field, at) => notDistinct(field, b[at], position, scope)));
  return negated ? same : not(same);
}

export function bindIsTest({ negated, test, operand, position }: IsTest, scope: Scope): Scalar {
  if (test === 'null') {
    // A parameter is left for a later use to give it a type, as in "$1 IS NULL OR a = $1".
    const fields = bindFields(operand, scope).map((field) =>
      field.kind === 'parameter' ? field : known(field, scope),
    );
    return and(fields.map((field) => (negated ? not(isNull(field)) : isNull(field))));
  }
  const what = `IS ${negated ? 'NOT ' : ''}${test.toUpperCase()}`;
  const value = asCondition(scope.binder.expression(operand, scope), what, operand.position, scope);
  const holds =
    test === 'unknown' ? isNull(value) : notDistinct(value, test === 'true' ? TRUE : FALSE, position, scope);
  return negated ? not(holds) : holds;
}

export function bindBetween({ negated, symmetric, operand, low, high, position }: Between, scope: Scope): Scalar {
  const [value, from, to] = [operand, low, high].map((part) => bindFields(part, scope));
  const within = (fields: Scalar[], first: Scalar[], last: Scalar[]): Scalar =>
    and([rowComparison('>=', fields, first, position, scope), rowComparison('<=', fields, last, position, scope)]);
  const test = sharing(value, (fields) =>
    symmetric
      ? sharing(from, (first) => sharing(to, (last) => or([within(fields, first, last), within(fields, last, first)])))
      : within(fields, from, to),
  );
  return negated ? not(test) : test;
}

/** The type that the operand and all the items are compared in, if there is one. */
function listType(operand: Scalar, items: readonly Scalar[]): { item: SqlType; compared: SqlType } | undefined {
  const common = commonType([operand.type, ...items.map(({ type }) => type)]);
  const compared = common && comparisonType(operand.type, common);
  return common && compared && { item: withoutModifiers(common), compared };
}

function valueInList(operand: Scalar, items: readonly Scalar[], position: number, scope: Scope): Scalar {
  const fixed = items.filter(isInvariant);
  const types = fixed.length > 1 ? listType(operand, fixed) : undefined;
  const others = types ? items.filter((item) => !isInvariant(item)) : items;
  const build = ([value]: readonly Scalar[]): Scalar => {
    const tests = others.map((item) => comparison('=', value, item, position, scope));
    if (types === undefined) return or(tests);
    const listed = fixed.map((item) => coerce(coerce(item, types.item, scope), types.compared, scope));
    return or([{ kind: 'inList', type: BOOLEAN, args: [coerce(value, types.compared, scope), ...listed] }, ...tests]);
  };
  return others.length + (types ? 1 : 0) > 1 ? sharing([operand], build) : build([operand]);
}

/** Each row of a list is typed by itself. Gives one type for a field, if comparing in it changes no answer. */
function fieldType(field: Scalar, items: readonly Scalar[], position: number): SqlType | undefined {
  const types = items.map(({ type }) => comparedType('=', field.type, type, position));
  const agree = types.every(({ kind }) => kind === types[0].kind) || types.every(({ kind }) => EXACT_KINDS.has(kind));
  return agree ? commonType(types) : undefined;
}

/** A list of constant rows is treated as a VALUES subquery, so that it is hashed or drives an index. */
function rowInList(fields: readonly Scalar[], rows: readonly Scalar[][], position: number, scope: Scope): Scalar {
  const types = fields.map((field, at) => {
    const column = rows.map((row) => row[at]);
    return column.every(isInvariant) ? fieldType(field, column, position) : undefined;
  });
  if (rows.length === 1 || scope.clause.forbidsSubqueries || !types.every((type) => type !== undefined)) {
    return sharing(fields, (shared) => or(rows.map((row) => rowComparison('=', shared, row, position, scope))));
  }
  const typed = (row: readonly Scalar[]): Scalar[] => row.map((field, at) => coerce(field, types[at], scope));
  const columns = types.map((type, at) => ({ name: `column${at + 1}`, type }));
  const query = { node: { kind: 'values', columns, tuples: rows.map(typed) }, columns } as const;
  return { kind: 'anyRow', position, operator: '=', type: BOOLEAN, args: typed(fields), query };
}

export function bindInList({ negated, operand, items, position }: InList, scope: Scope): Scalar {
  const fields = bindFields(operand, scope);
  const rows = items.map((item) => bindFields(item, scope));
  for (const row of rows) checkWidths(fields, row, position);
  const test =
    fields.length === 1
      ? valueInList(fields[0], rows.flat(), position, scope)
      : rowInList(fields, rows, position, scope);
  return negated ? not(test) : test;
}

/** "x < ALL (…)" is "NOT x >= ANY (…)". */
export function quantified(
  quantifier: 'any' | 'all',
  operator: ComparisonOperator,
  any: (operator: ComparisonOperator) => Scalar,
): Scalar {
  return quantifier === 'any' ? any(operator) : not(any(NEGATED[operator]));
}

export function bindQuantifiedArray(node: QuantifiedArray, scope: Scope): Scalar {
  const { position } = node;
  const [left, array] = [node.left, node.array].map((part) => scope.binder.expression(part, scope));
  if (array.type.kind !== 'array' && array.type.kind !== 'unknown') {
    throw new SqlError('42809', 'ANY and ALL need an array or a subquery on their right', { position });
  }
  const element = comparedType(
    node.operator,
    left.type,
    array.type.kind === 'array' ? array.type.element : array.type,
    position,
  );
  const args = [coerce(left, element, scope), coerce(array, { kind: 'array', element }, scope)];
  return quantified(node.quantifier, node.operator, (operator) => ({
    kind: 'anyElement',
    operator,
    type: BOOLEAN,
    args,
  }));
}
