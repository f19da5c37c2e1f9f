import { isAggregate } from '../../../../sql/functions/aggregates.js';
import { overload } from '../../../../sql/functions/overload.js';
import { resolveFunction } from '../../../../sql/functions/resolve.js';
import { isTableFunction, resolveTableFunction } from '../../../../sql/functions/table-functions.js';
import { notSupported, SqlError } from '../../../../sql/sql-error.js';
import type { FunctionCall } from '../../../../sql/syntax/tree/expression.js';
import type { Row, Value } from '../../../../sql/types/value.js';
import type { ValueContext } from '../../../../sql/types/value-context.js';
import { isFileFunction } from '../../../files/file-tables.js';
import { resolveCatalogFunction } from '../../../system/pg/functions/resolve-catalog-function.js';
import type { FunctionNode } from '../../logical/logical-node.js';
import { reference, type Scalar } from '../../logical/scalar.js';
import type { Scope } from '../scope.js';
import { bindAggregateCall, noSuchFunction } from './aggregate-calls.js';
import { coerceAll, tryCoerce } from './coercion.js';
import { bindFileCall } from './file-calls.js';
import { atPosition } from './literals.js';
import { bindConditional, call } from './special-forms.js';
import { bindWindowCall, isWindowFunction } from './window-calls.js';

function mayBeBuiltIn({ schema, name }: FunctionCall): boolean {
  return schema === undefined || schema === (name.startsWith('_pg_') ? 'information_schema' : 'pg_catalog');
}

export function callsTableFunction(node: FunctionCall): boolean {
  return mayBeBuiltIn(node) && (isTableFunction(node.name) || isFileFunction(node.name));
}

export function bindTableFunction(node: FunctionCall, scope: Scope): FunctionNode {
  const { name, position } = node;
  if (isFileFunction(name)) return bindFileCall(node, scope);
  const args = node.args.map((arg) => scope.binder.expression(arg, scope));
  const found = atPosition(position, () =>
    resolveTableFunction(
      name,
      args.map(({ type }) => type),
    ),
  );
  if (found === undefined) throw noSuchFunction(node, args);
  return {
    kind: 'function',
    name,
    columns: found.columns.map((column) => ({ ...column })),
    args: coerceAll(args, found.parameterTypes, scope),
    produce: (context, ...values) => found.rows(context, ...values),
    needsOnlyArguments: true,
  };
}

/** Outside FROM, the columns of a function are the fields of one value. */
function asOneColumn(source: FunctionNode): FunctionNode {
  if (source.columns.length === 1) return source;
  return {
    ...source,
    columns: [{ name: source.name, type: { kind: 'record', fields: source.columns } }],
    *produce(context, ...args): Iterable<Row> {
      for (const row of source.produce(context, ...args)) yield [row];
    },
  };
}

function bindSetReturningCall(node: FunctionCall, scope: Scope): Scalar {
  const { position } = node;
  const { calls, clause } = scope;
  if (calls === undefined || !clause.allowsWindows)
    throw notSupported(`a set-returning function in ${clause.name}`, { position });
  const inner = { ...scope, clause: { name: 'the arguments of a set-returning function', allowsAggregates: true } };
  if (node.name === 'unnest' && node.args.length > 1)
    throw notSupported('unnest of several arrays outside FROM', { position });
  const source = asOneColumn(bindTableFunction(node, inner));
  calls.tableFunctions.push(source);
  calls.positions.set(source.columns[0], position);
  return reference(source.columns[0], position);
}

function bindRoutineCall(node: FunctionCall, given: readonly Scalar[], scope: Scope): Scalar {
  const routine = scope.binder.catalog.findRoutine(node, scope.searchPath);
  if (routine === undefined) throw noSuchFunction(node, given);
  const { definition } = routine;
  const { schema, name, parameters, returns } = definition;
  if (returns === undefined) {
    throw new SqlError('42809', `${name} is a procedure`, { position: node.position, hint: 'Run it with CALL.' });
  }
  const types = parameters.map(({ type }) => type);
  const args =
    given.length === types.length ? given.map((arg, at) => tryCoerce(arg, types[at], 'implicit', scope)) : [undefined];
  if (!args.every((arg) => arg !== undefined)) throw noSuchFunction(node, given);
  if (scope.views.length === 0) scope.binder.facts.dependOn('routine', definition);
  scope.respellings?.change(node, { schema });
  const run = (context: ValueContext, ...values: Value[]): Value => routine.call(context, values);
  const traits = {
    strict: definition.returnsNullOnNullInput,
    volatility: 'volatile',
    needsContext: true,
    readsSession: true,
  } as const;
  return call(`${schema}.${name}`, overload(types, returns, run, traits), args, scope);
}

export function bindFunctionCall(node: FunctionCall, scope: Scope): Scalar {
  const { name, position } = node;
  const isBuiltIn = mayBeBuiltIn(node);
  if (node.over) return bindWindowCall(node, node.over, scope);
  if (isBuiltIn && isAggregate(name)) return bindAggregateCall(node, scope);
  if (isBuiltIn && isWindowFunction(name)) {
    throw new SqlError('42809', `window function ${name} requires an OVER clause`, { position });
  }
  const modifier = node.star
    ? '*'
    : node.distinct
      ? 'DISTINCT'
      : node.filter
        ? 'FILTER'
        : node.orderBy?.length && 'ORDER BY';
  if (modifier)
    throw new SqlError('42809', `${modifier} specified, but ${name} is not an aggregate function`, { position });
  if (callsTableFunction(node)) return bindSetReturningCall(node, scope);

  const args = node.args.map((arg) => scope.binder.expression(arg, scope));
  if (!isBuiltIn) return bindRoutineCall(node, args, scope);
  const conditional = bindConditional(name, args, position, scope);
  if (conditional) return conditional;
  const types = args.map(({ type }) => type);
  const found = atPosition(position, () => resolveFunction(name, types) ?? resolveCatalogFunction(name, types));
  if (found?.suspends && scope.clause.forbidsSubqueries) {
    throw notSupported(`a function that can wait in ${scope.clause.name}`, { position });
  }
  return found ? call(name, found, args, scope) : bindRoutineCall(node, args, scope);
}
