import { notSupported, SqlError } from '../../../../sql/sql-error.js';
import type { Query, Values } from '../../../../sql/syntax/tree/query.js';
import type { Value } from '../../../../sql/types/value.js';
import { constant, type Scalar } from '../../logical/scalar.js';
import { assignerTo, coerce, unifiedType } from '../expressions/coercion.js';
import { isInputColumn } from '../names.js';
import { innerScope, type NamedType, type OpenQuery, type Scope } from '../scope.js';
import { bindSelect } from './bind-select.js';
import { outputsOf } from './from-items.js';
import { lockingNotAllowed } from './locking.js';
import { bindOrderBy, orderAndLimit } from './ordering.js';
import { bindOperands, combine } from './set-operations.js';
import { withCommonTables } from './with-clause.js';

/** What DEFAULT comes out as. It only passes through a plan, to the INSERT that asked for it. */
const USE_DEFAULT = undefined as unknown as Value;

function checkAssignable(width: number, targets: readonly NamedType[], position: number): void {
  if (width > targets.length)
    throw new SqlError('42601', 'INSERT has more expressions than target columns', { position });
}

function bindValues({ rows, position }: Values, outer: Scope): OpenQuery {
  const scope = innerScope(outer, { name: 'VALUES' });
  const cells = rows.map((row) => row.map((cell) => scope.binder.expression(cell, scope)));
  const columns = cells[0].map((_, at) => ({
    name: `column${at + 1}`,
    type: unifiedType(
      cells.map((row) => row[at]),
      'VALUES',
      position,
    ),
  }));
  const tuples = cells.map((row) => row.map((cell, at) => coerce(cell, columns[at].type, scope)));
  return { node: { kind: 'values', columns, tuples }, outputs: outputsOf(columns) };
}

/** In an INSERT each value is converted for its column, whatever the other rows hold. */
function bindAssignedValues({ rows }: Values, targets: readonly NamedType[], outer: Scope): OpenQuery {
  const scope = innerScope(outer, { name: 'VALUES' });
  checkAssignable(rows[0].length, targets, rows[0][targets.length]?.position);
  const columns = targets.slice(0, rows[0].length).map(({ name, type }) => ({ name, type }));
  const assigners = columns.map((column) => assignerTo(column, scope));
  const tuples = rows.map((row) =>
    row.map((cell, at): Scalar => {
      if (cell.kind === 'default') return constant(USE_DEFAULT, columns[at].type);
      return assigners[at](scope.binder.expression(cell, scope), cell.position);
    }),
  );
  return { node: { kind: 'values', columns, tuples }, outputs: outputsOf(columns) };
}

/** Applies the clauses that follow VALUES or a set operation, which see only the result's columns. */
function finishCombined({ node, outputs: columns }: OpenQuery, query: Query, outer: Scope): OpenQuery {
  const isValues = query.body.kind === 'values';
  if (query.locking.length > 0)
    throw lockingNotAllowed(isValues ? 'VALUES' : 'UNION, INTERSECT or EXCEPT', query.locking[0]);
  const scope = innerScope(outer, { name: 'ORDER BY' }, [{ alias: undefined, columns }]);
  const outputs = [...columns];
  const orderBy = bindOrderBy(query, outputs, scope);
  for (const { expression } of isValues ? [] : query.orderBy) {
    if (expression.kind === 'number' || (expression.kind === 'column' && isInputColumn(scope, expression.name)))
      continue;
    throw notSupported('an expression in the ORDER BY of a UNION, INTERSECT or EXCEPT', {
      position: expression.position,
      hint: 'Order by the name or number of a result column, or move the query into a FROM clause.',
    });
  }
  return orderAndLimit({ node, outputs, orderBy, distinct: false }, query, scope);
}

/** With `assignTo`, the outputs are converted for those columns; there may be fewer outputs than columns. */
export function bindQuery(query: Query, outer: Scope, assignTo?: readonly NamedType[]): OpenQuery {
  const scope = withCommonTables(query.with, outer);
  const { body } = query;
  const isBare = query.orderBy.length === 0 && !query.limit && !query.offset && query.locking.length === 0;
  if (assignTo && body.kind === 'values' && isBare) return bindAssignedValues(body, assignTo, scope);

  let bound: OpenQuery;
  if (body.kind === 'select') bound = bindSelect(body, query, scope);
  else {
    const rows = body.kind === 'values' ? bindValues(body, scope) : combine(body, bindOperands(body, scope), scope);
    bound = finishCombined(rows, query, scope);
  }
  if (assignTo === undefined) return bound;
  checkAssignable(bound.outputs.length, assignTo, query.position);
  const outputs = bound.outputs.map(({ value }, at) => {
    const position = (body.kind === 'select' && body.items.length === bound.outputs.length ? body.items[at] : query)
      .position;
    return { name: assignTo[at].name, value: assignerTo(assignTo[at], scope)(value, position) };
  });
  return { node: bound.node, outputs };
}
