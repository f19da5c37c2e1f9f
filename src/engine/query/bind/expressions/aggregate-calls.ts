import { type Aggregate, resolveAggregate } from '../../../../sql/functions/aggregates.js';
import { SqlError } from '../../../../sql/sql-error.js';
import type { FunctionCall, OrderItem } from '../../../../sql/syntax/tree/expression.js';
import { typeName, withoutModifiers } from '../../../../sql/types/type-name.js';
import { scalarTraitsOf, usesAny } from '../../logical/analysis.js';
import type { Column } from '../../logical/column.js';
import { type AggregateCall, collectsValues, type SortKey } from '../../logical/logical-node.js';
import { scalarsOfCall } from '../../logical/node-parts.js';
import { reference, type Scalar } from '../../logical/scalar.js';
import type { Scope } from '../scope.js';
import { asCondition, coerceAll, comparable } from './coercion.js';
import { atPosition } from './literals.js';
import { sameScalar, sameScalars } from './same-scalar.js';

export function noSuchFunction({ schema, name, position }: FunctionCall, args: readonly Scalar[]): SqlError {
  const types = args.map(({ type }) => typeName(withoutModifiers(type))).join(', ');
  return new SqlError('42883', `function ${schema ? `${schema}.` : ''}${name}(${types}) does not exist`, {
    position,
    hint: 'Check the name, and cast the arguments to types that the function takes.',
  });
}

export function requireAggregate(node: FunctionCall, args: readonly Scalar[]): Aggregate {
  const { name, position } = node;
  const aggregate = atPosition(position, () =>
    resolveAggregate(
      name,
      args.map(({ type }) => type),
    ),
  );
  if (aggregate === undefined) throw noSuchFunction(node, args);
  if (args.length === 0 && !node.star) throw new SqlError('42809', `write ${name}(*) to count rows`, { position });
  return aggregate;
}

export function bindSortKeys(items: readonly OrderItem[], scope: Scope): SortKey<Scalar>[] {
  return items.map(({ expression, descending, nullsFirst }) => {
    const key = comparable(scope.binder.expression(expression, scope), expression.position, scope);
    return { key, descending, nullsFirst };
  });
}

export function bindFilter({ filter }: FunctionCall, scope: Scope): Scalar | undefined {
  return filter && asCondition(scope.binder.expression(filter, scope), 'FILTER', filter.position, scope);
}

/** An aggregate belongs to the innermost query whose columns it uses, or else to the one where it is written. */
function owningScope(scalars: readonly Scalar[], start: Scope): Scope {
  if (start.parent === undefined) return start;
  const used = new Set(scalars.flatMap((scalar) => [...scalarTraitsOf(scalar).free]));
  for (let scope: Scope | undefined = start; scope && used.size > 0; scope = scope.parent) {
    const ownsInput = scope.ranges.some(({ columns }) => columns.some(({ value }) => usesAny(value, used)));
    if (ownsInput || scope.calls?.aggregates.some(({ column }) => used.has(column))) return scope;
  }
  return start;
}

function isSameCall(a: AggregateCall, b: Omit<AggregateCall, 'column'>, scope: Scope): boolean {
  const isAlike =
    a.args.length === b.args.length &&
    !a.filter === !b.filter &&
    a.orderBy.every(
      ({ descending, nullsFirst }, at) =>
        descending === b.orderBy[at]?.descending && nullsFirst === b.orderBy[at].nullsFirst,
    );
  return (
    isAlike && a.name === b.name && a.distinct === b.distinct && sameScalars(scalarsOfCall(a), scalarsOfCall(b), scope)
  );
}

/** Adds the call to its query, and gives the column that will hold its result. */
export function bindAggregateCall(node: FunctionCall, scope: Scope): Scalar {
  const { name, position } = node;
  const given = node.args.map((arg) => scope.binder.expression(arg, scope));
  const aggregate = requireAggregate(node, given);
  const args = coerceAll(given, aggregate.parameterTypes, scope);
  const orderBy = bindSortKeys(node.orderBy ?? [], scope);
  const distinct = node.distinct === true;
  if (distinct) {
    for (const arg of args) comparable(arg, position, scope);
    if (!orderBy.every(({ key }) => given.some((arg) => sameScalar(arg, key, scope)))) {
      const message = 'in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list';
      throw new SqlError('42P10', message, { position });
    }
  }
  // PostgreSQL finds distinct values by sorting, and its users count on that order in the result.
  if (distinct && orderBy.length === 0 && collectsValues(name))
    orderBy.push({ key: args[0], descending: false, nullsFirst: false });
  const call = { name, aggregate, args, distinct, filter: bindFilter(node, scope), orderBy };

  const scalars = scalarsOfCall(call);
  const { calls, clause } = owningScope(scalars, scope);
  if (calls === undefined || !clause.allowsAggregates) {
    throw new SqlError('42803', `aggregate functions are not allowed in ${clause.name}`, { position });
  }
  for (const used of scalars.flatMap((scalar) => [...scalarTraitsOf(scalar).free])) {
    if (!calls.positions.has(used)) continue;
    const details = { position: calls.positions.get(used) };
    if (calls.tableFunctions.some(({ columns }) => columns.includes(used))) {
      throw new SqlError('0A000', 'aggregate function calls cannot contain set-returning function calls', details);
    }
    const isWindow = calls.windows.some(({ column }) => column === used);
    throw new SqlError(
      '42803',
      `aggregate function calls cannot ${isWindow ? 'contain window function calls' : 'be nested'}`,
      details,
    );
  }
  const twin = calls.aggregates.find((other) => isSameCall(other, call, scope));
  if (twin) return reference(twin.column, position);
  const column: Column = { name, type: aggregate.resultType };
  calls.aggregates.push({ ...call, column });
  calls.positions.set(column, position);
  return reference(column, position);
}
