import { SqlError } from '../../../../sql/sql-error.js';
import { printExpression } from '../../../../sql/syntax/print.js';
import type { Expression } from '../../../../sql/syntax/tree/expression.js';
import type { SelectItem } from '../../../../sql/syntax/tree/query.js';
import { forEachNode } from '../../../../sql/syntax/walk.js';
import type { Scalar } from '../../logical/scalar.js';
import { comparable } from '../expressions/coercion.js';
import { callsTableFunction } from '../expressions/function-calls.js';
import { sameScalar } from '../expressions/same-scalar.js';
import { expandStar } from '../names.js';
import type { NamedValue, Scope } from '../scope.js';
import { columnName } from './column-name.js';

export function bindSelectList(items: readonly SelectItem[], scope: Scope): NamedValue[] {
  return items.flatMap((item) => {
    if (item.kind === 'star') return expandStar(item, scope);
    const value = scope.binder.expression(item.expression, scope);
    return [{ name: item.alias ?? columnName(item.expression, value), value, source: item.expression }];
  });
}

/** Subqueries, windows and set-returning calls get new columns each time that they are bound, so only their text matches. */
function findWrittenAlike(expression: Expression, outputs: readonly NamedValue[], scope: Scope): number | undefined {
  let isOpaque = false;
  forEachNode(expression, (node) => {
    isOpaque ||= node.kind === 'query' || (node.kind === 'call' && !!(node.over || callsTableFunction(node)));
  });
  if (!isOpaque) return undefined;
  const text = printExpression(expression);
  const index = outputs.findIndex(({ source }) => source !== undefined && printExpression(source) === text);
  if (index < 0) return undefined;
  // A view must store both copies with their names spelled out alike.
  if (scope.respellings) scope.binder.expression(expression, scope);
  forEachNode(outputs[index].source as Expression, (node) => {
    if ('ordinal' in node && scope.views.length === 0) scope.binder.facts.literals.pin(node.ordinal);
  });
  return index;
}

/** The index of the output that a name or a number in ORDER BY, GROUP BY or DISTINCT ON stands for, if any. */
function findOutput(expression: Expression, outputs: readonly NamedValue[], scope: Scope): number | undefined {
  const { position } = expression;
  const clause = scope.clause.name;
  if (expression.kind === 'column' && expression.table === undefined) {
    const matches = outputs.filter(({ name }) => name === expression.name);
    if (matches.some(({ value }) => !sameScalar(value, matches[0].value, scope))) {
      throw new SqlError('42702', `${clause} "${expression.name}" is ambiguous`, { position });
    }
    return matches.length > 0 ? outputs.indexOf(matches[0]) : undefined;
  }
  const isNegated = expression.kind === 'unary' && expression.operator === '-' && expression.operand.kind === 'number';
  const literal = isNegated ? expression.operand : expression;
  if (!['number', 'string', 'null', 'boolean'].includes(literal.kind))
    return findWrittenAlike(expression, outputs, scope);
  if (literal.kind !== 'number' || !/^\d+$/.test(literal.text)) {
    throw new SqlError('42601', `non-integer constant in ${clause}`, { position });
  }
  const ordinal = Number(literal.text) * (isNegated ? -1 : 1);
  if (ordinal >= 1 && ordinal <= outputs.length) return ordinal - 1;
  throw new SqlError('42P10', `${clause} position ${ordinal} is not in select list`, { position });
}

/** Uses an output as a key. One that had no type yet becomes text, in `outputs` too. */
export function outputAsKey(outputs: NamedValue[], index: number, position: number, scope: Scope): Scalar {
  const value = comparable(outputs[index].value, position, scope);
  outputs[index] = { ...outputs[index], value };
  return value;
}

export function bindKey(expression: Expression, outputs: NamedValue[], scope: Scope): Scalar {
  const index = findOutput(expression, outputs, scope);
  if (index !== undefined) return outputAsKey(outputs, index, expression.position, scope);
  return comparable(scope.binder.expression(expression, scope), expression.position, scope);
}
