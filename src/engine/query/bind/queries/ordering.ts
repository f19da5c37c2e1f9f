import { SqlError } from '../../../../sql/sql-error.js';
import type { Expression } from '../../../../sql/syntax/tree/expression.js';
import type { Query } from '../../../../sql/syntax/tree/query.js';
import { BIGINT } from '../../../../sql/types/sql-type.js';
import type { Column } from '../../logical/column.js';
import type { LogicalNode, SortKey } from '../../logical/logical-node.js';
import { reference, type Scalar } from '../../logical/scalar.js';
import { coerceArgument } from '../expressions/coercion.js';
import { requireNoInputColumns } from '../names.js';
import { Projection } from '../projection.js';
import type { NamedValue, OpenQuery, Scope } from '../scope.js';
import { withLocks } from './locking.js';
import { bindKey, outputAsKey } from './select-list.js';

/** A query up to its select list, and what remains to be done with its rows. */
export interface Unordered {
  readonly node: LogicalNode;
  readonly outputs: readonly NamedValue[];
  readonly orderBy: readonly SortKey<Scalar>[];
  /** The keys of DISTINCT ON, or true for all outputs. */
  readonly distinct: readonly Scalar[] | boolean;
}

export function bindOrderBy({ orderBy }: Query, outputs: NamedValue[], scope: Scope): SortKey<Scalar>[] {
  const inner = { ...scope, clause: { ...scope.clause, name: 'ORDER BY' } };
  return orderBy.map(({ expression, descending, nullsFirst }) => ({
    key: bindKey(expression, outputs, inner),
    descending,
    nullsFirst,
  }));
}

function sorted(input: LogicalNode, keys: readonly SortKey[]): LogicalNode {
  const needed = keys.filter(({ key }, at) => keys.findIndex((other) => other.key === key) === at);
  return needed.length === 0 ? input : { kind: 'sort', input, keys: needed };
}

function limited(input: LogicalNode, query: Query, order: readonly SortKey[], scope: Scope): LogicalNode {
  if (query.limit === undefined && query.offset === undefined) return input;
  const bindCount = (expression: Expression, name: string): Scalar => {
    const count = scope.binder.expression(expression, { ...scope, clause: { name } });
    requireNoInputColumns(count, name, expression.position, scope);
    return coerceArgument(count, BIGINT, name, expression.position, scope);
  };
  const limit = query.limit && bindCount(query.limit, 'LIMIT');
  const offset = query.offset && bindCount(query.offset, 'OFFSET');
  if (query.withTies && order.length === 0) {
    throw new SqlError('42601', 'WITH TIES cannot be specified without ORDER BY clause', { position: query.position });
  }
  return { kind: 'limit', input, limit, offset, tieKeys: query.withTies ? order.map(({ key }) => key) : undefined };
}

/** The first row of each key is the first in ORDER BY, whose leading keys must be those of DISTINCT ON. */
function distinctOn(input: LogicalNode, keys: readonly Column[], order: readonly SortKey[], query: Query): LogicalNode {
  const firstOther = order.findIndex(({ key }) => !keys.includes(key));
  const leading = (firstOther < 0 ? order : order.slice(0, firstOther)).map(({ key }) => key);
  const unsorted = keys.filter((key) => !leading.includes(key));
  if (firstOther >= 0 && unsorted.length > 0) {
    const message = 'SELECT DISTINCT ON expressions must match initial ORDER BY expressions';
    throw new SqlError('42P10', message, { position: query.orderBy[firstOther].expression.position });
  }
  const rest = unsorted.map((key) => ({ key, descending: false, nullsFirst: false }));
  return { kind: 'distinct', input: sorted(input, [...order, ...rest]), keys };
}

/** Applies DISTINCT, ORDER BY, locks and LIMIT. Outputs that these do not need are computed last, for fewer rows. */
export function orderAndLimit(body: Unordered, query: Query, scope: Scope): OpenQuery {
  const projection = new Projection(body.node, scope);
  let outputs = [...body.outputs];
  let distinctKeys: Column[] = [];
  if (body.distinct === true) {
    distinctKeys = outputs.map(({ name }, at) => projection.add(outputAsKey(outputs, at, query.position, scope), name));
    outputs = outputs.map(({ name }, at) => ({ name, value: reference(distinctKeys[at]) }));
  } else if (body.distinct) distinctKeys = body.distinct.map((key) => projection.columnFor(key));
  const order = body.orderBy.map((item) => ({ ...item, key: projection.columnFor(item.key) }));
  let node = projection.node();

  if (body.distinct === true) {
    const missing = order.findIndex(({ key }) => !distinctKeys.includes(key));
    if (missing >= 0) {
      const message = 'for SELECT DISTINCT, ORDER BY expressions must appear in select list';
      throw new SqlError('42P10', message, { position: query.orderBy[missing].expression.position });
    }
    node = sorted({ kind: 'distinct', input: node, keys: [...new Set(distinctKeys)] }, order);
  } else node = body.distinct ? distinctOn(node, distinctKeys, order, query) : sorted(node, order);

  // A locked row may be newer than the one that was sorted, so its outputs are computed afresh.
  if (query.locking.length > 0) node = withLocks(node, body.node, query.locking, scope);
  else {
    outputs = outputs.map((output) => {
      const column = projection.find(output.value);
      return column && output.value.kind !== 'column' ? { name: output.name, value: reference(column) } : output;
    });
  }
  return { node: limited(node, query, order, scope), outputs };
}
