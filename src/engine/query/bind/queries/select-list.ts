import { SqlError } from '../../../../sql/sql-error.js';
import type { Expression } from '../../../../sql/syntax/tree/expression.js';
import type { SelectItem } from '../../../../sql/syntax/tree/query.js';
import type { Scalar } from '../../logical/scalar.js';
import { comparable } from '../expressions/coercion.js';
import { sameScalar } from '../expressions/same-scalar.js';
import { expandStar } from '../names.js';
import type { NamedValue, Scope } from '../scope.js';
import { columnName } from './column-name.js';

export function bindSelectList(items: readonly SelectItem[], scope: Scope): NamedValue[] {
  return items.flatMap((item) => {
    if (item.kind === 'star') return expandStar(item, scope);
    const value = scope.binder.expression(item.expression, scope);
    return [{ name: item.alias ?? columnName(item.expression, value), value }];
  });
}

/** The index of the output that a name or a number in ORDER BY, GROUP BY or DISTINCT ON stands for, if any. */
export function findOutput(expression: Expression, outputs: readonly NamedValue[], scope: Scope): number | undefined {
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
  if (!['number', 'string', 'null', 'boolean'].includes(literal.kind)) return undefined;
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
