import { notSupported, SqlError } from '../../../../sql/sql-error.js';
import type { Comparison, QuantifiedQuery, Subquery } from '../../../../sql/syntax/tree/expression.js';
import type { Query } from '../../../../sql/syntax/tree/query.js';
import { BOOLEAN } from '../../../../sql/types/sql-type.js';
import { NO_ARGS, type Scalar } from '../../logical/scalar.js';
import { closeQuery } from '../projection.js';
import type { OpenQuery, Scope } from '../scope.js';
import { coerce, known } from './coercion.js';
import { bindFields, comparedType, quantified, rowComparison } from './comparisons.js';

function bindInner(query: Query, position: number, scope: Scope): OpenQuery {
  if (scope.clause.forbidsSubqueries) throw notSupported(`a subquery in ${scope.clause.name}`, { position });
  const { node, outputs } = scope.binder.query(query, scope);
  return { node, outputs: outputs.map(({ name, value }) => ({ name, value: known(value, scope) })) };
}

function checkWidth({ outputs }: OpenQuery, width: number, position: number): void {
  if (outputs.length === width) return;
  throw new SqlError('42601', `subquery has too ${outputs.length > width ? 'many' : 'few'} columns`, { position });
}

export function bindSubquery({ kind, query, position }: Subquery, scope: Scope): Scalar {
  const inner = bindInner(query, position, scope);
  if (kind === 'exists') {
    return {
      kind: 'subquery',
      mode: 'exists',
      position,
      type: BOOLEAN,
      args: NO_ARGS,
      query: { node: inner.node, columns: [] },
    };
  }
  if (inner.outputs.length !== 1) throw new SqlError('42601', 'subquery must return only one column', { position });
  const { type } = inner.outputs[0].value;
  const common = { kind: 'subquery', position, args: NO_ARGS, query: closeQuery(inner, scope) } as const;
  if (kind === 'subquery') return { ...common, mode: 'scalar', type };
  if (type.kind === 'array') throw notSupported('an array of arrays', { position });
  return { ...common, mode: 'array', type: { kind: 'array', element: type } };
}

/** "(a, b) = (SELECT x, y …)" is "(SELECT (a, b) = (x, y) …)". */
export function bindRowAgainstSubquery({ operator, left, position }: Comparison, query: Query, scope: Scope): Scalar {
  const fields = bindFields(left, scope);
  const inner = bindInner(query, position, scope);
  checkWidth(inner, fields.length, position);
  const others = inner.outputs.map(({ value }) => value);
  const outputs = [{ name: '', value: rowComparison(operator, fields, others, position, scope) }];
  return {
    kind: 'subquery',
    mode: 'scalar',
    position,
    type: BOOLEAN,
    args: NO_ARGS,
    query: closeQuery({ ...inner, outputs }, scope),
  };
}

export function bindQuantifiedQuery(node: QuantifiedQuery, scope: Scope): Scalar {
  const { position } = node;
  const inner = bindInner(node.query, position, scope);
  const fields = bindFields(node.left, scope);
  checkWidth(inner, fields.length, position);
  const types = fields.map(({ type }, at) => comparedType(node.operator, type, inner.outputs[at].value.type, position));
  const args = fields.map((field, at) => coerce(field, types[at], scope));
  const outputs = inner.outputs.map(({ name, value }, at) => ({ name, value: coerce(value, types[at], scope) }));
  const query = closeQuery({ ...inner, outputs }, scope);
  return quantified(node.quantifier, node.operator, (operator) => ({
    kind: 'anyRow',
    position,
    operator,
    type: BOOLEAN,
    args,
    query,
  }));
}
