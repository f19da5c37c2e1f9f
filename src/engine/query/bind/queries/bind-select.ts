import { SqlError } from '../../../../sql/sql-error.js';
import type { Expression } from '../../../../sql/syntax/tree/expression.js';
import type { Query, Select } from '../../../../sql/syntax/tree/query.js';
import { filtered, type LogicalNode } from '../../logical/logical-node.js';
import { conditionsOf } from '../../logical/normal-form.js';
import type { Scalar } from '../../logical/scalar.js';
import { bindCondition } from '../expressions/bind-expression.js';
import { innerScope, type OpenQuery, type Scope, type SelectCalls } from '../scope.js';
import { bindFromClause } from './from-clause.js';
import { bindGroupBy, Grouping } from './grouping.js';
import { lockingNotAllowed } from './locking.js';
import { bindOrderBy, orderAndLimit } from './ordering.js';
import { mapWindowCall, withTableFunctions, withWindows } from './row-calls.js';
import { bindKey, bindSelectList } from './select-list.js';

export function withWhere(input: LogicalNode, where: Expression | undefined, scope: Scope): LogicalNode {
  return where
    ? filtered(input, conditionsOf(bindCondition(where, 'WHERE', { ...scope, clause: { name: 'WHERE' } })))
    : input;
}

function callsOf({ windows }: Select): SelectCalls {
  for (const [at, { name, window }] of windows.entries()) {
    if (windows.findIndex((other) => other.name === name) < at) {
      throw new SqlError('42P20', `window "${name}" is already defined`, { position: window.position });
    }
  }
  return { aggregates: [], windows: [], tableFunctions: [], positions: new Map(), namedWindows: windows };
}

function checkLockable({ locking }: Query, select: Select, calls: SelectCalls, isGrouped: boolean): void {
  if (locking.length === 0) return;
  if (select.distinct || select.distinctOn.length > 0) throw lockingNotAllowed('DISTINCT', locking[0]);
  if (isGrouped) throw lockingNotAllowed('GROUP BY or aggregate functions', locking[0]);
  if (calls.positions.size > 0) throw lockingNotAllowed('window or set-returning functions', locking[0]);
}

/** `query` is the one whose body `select` is. */
export function bindSelect(select: Select, query: Query, outer: Scope): OpenQuery {
  const from = bindFromClause(select.from, innerScope(outer, { name: 'FROM' }));
  const calls = callsOf(select);
  const clause = { name: 'the select list', allowsAggregates: true, allowsWindows: true };
  const scope = { ...innerScope(outer, clause, from.ranges), calls };
  // PostgreSQL's order, which decides what type a parameter with several uses gets.
  const outputs = bindSelectList(select.items, scope);
  let node = withWhere(from.node, select.where, scope);
  const havingScope = { ...scope, clause: { name: 'HAVING', allowsAggregates: true } };
  const having = select.having && bindCondition(select.having, 'HAVING', havingScope);
  const orderBy = bindOrderBy(query, outputs, scope);
  const groupKeys = bindGroupBy(select.groupBy, outputs, calls, scope);
  const distinctScope = { ...scope, clause: { ...clause, name: 'DISTINCT ON' } };
  const distinctOn = select.distinctOn.map((key) => bindKey(key, outputs, distinctScope));

  const isGrouped = select.groupBy.length > 0 || having !== undefined || calls.aggregates.length > 0;
  checkLockable(query, select, calls, isGrouped);
  const grouping = isGrouped ? new Grouping(node, groupKeys, scope) : undefined;
  const lift = (scalar: Scalar): Scalar => grouping?.lift(scalar) ?? scalar;
  const body = {
    outputs: outputs.map(({ name, value }) => ({ name, value: lift(value) })),
    orderBy: orderBy.map((item) => ({ ...item, key: lift(item.key) })),
    distinct: distinctOn.length > 0 ? distinctOn.map(lift) : select.distinct,
  };
  const windows = calls.windows.map((call) => mapWindowCall(call, lift));
  const tableFunctions = calls.tableFunctions.map((source) => ({ ...source, args: source.args.map(lift) }));
  const groupConditions = having ? conditionsOf(lift(having)) : [];
  if (grouping) node = filtered(grouping.node(calls, groupKeys.length > 0), groupConditions);
  node = withTableFunctions(withWindows(node, windows, scope), tableFunctions);
  return orderAndLimit({ ...body, node }, query, scope);
}
