import { resolveOperator } from '../../../../sql/functions/resolve.js';
import { notSupported, SqlError } from '../../../../sql/sql-error.js';
import type { Expression } from '../../../../sql/syntax/tree/expression.js';
import { BOOLEAN } from '../../../../sql/types/sql-type.js';
import { FALSE, not, type Scalar, TRUE } from '../../logical/scalar.js';
import { resolveColumn } from '../names.js';
import type { Scope } from '../scope.js';
import { asCondition } from './coercion.js';
import {
  bindBetween,
  bindComparison,
  bindDistinctTest,
  bindInList,
  bindIsTest,
  bindQuantifiedArray,
  noSuchOperator,
} from './comparisons.js';
import { bindFunctionCall } from './function-calls.js';
import { atPosition, bindLiteral } from './literals.js';
import { matchingAnyName } from './schema-patterns.js';
import {
  bindArray,
  bindCase,
  bindCast,
  bindCollate,
  bindField,
  bindLike,
  bindParameter,
  bindSubscript,
  call,
  NULL,
} from './special-forms.js';
import { bindQuantifiedQuery, bindRowAgainstSubquery, bindSubquery } from './subqueries.js';

const REGEX_SYMBOL = /^!?~\*?$/;

function applyOperator(symbol: string, args: readonly Scalar[], position: number, scope: Scope): Scalar {
  const types = args.map(({ type }) => type);
  const found = atPosition(position, () => resolveOperator(symbol, types));
  if (found === undefined) throw noSuchOperator(symbol, types, position);
  const isMatch = args.length === 2 && REGEX_SYMBOL.test(symbol);
  return call(symbol, isMatch ? matchingAnyName(found, types[0], symbol[0] === '!') : found, args, scope);
}

/** `what` names the construct that needs a boolean. */
export function bindCondition(expression: Expression, what: string, scope: Scope): Scalar {
  return asCondition(bindExpression(expression, scope), what, expression.position, scope);
}

/** A quoted literal, NULL or parameter comes back with an unknown type, for the caller to settle. */
export function bindExpression(node: Expression, scope: Scope): Scalar {
  const { position } = node;
  switch (node.kind) {
    case 'number':
    case 'string':
    case 'bytes':
      return bindLiteral(node, false, scope);
    case 'boolean':
      return node.value ? TRUE : FALSE;
    case 'null':
      return NULL;
    case 'default':
      throw new SqlError('42601', 'DEFAULT is not allowed in this context', { position });
    case 'parameter':
      return bindParameter(node.index, position, scope);
    case 'column':
      return resolveColumn(node, scope);
    case 'unary':
      if (node.operator === '-' && node.operand.kind === 'number') return bindLiteral(node.operand, true, scope);
      return applyOperator(node.operator, [bindExpression(node.operand, scope)], position, scope);
    case 'binary':
      return applyOperator(
        node.operator,
        [bindExpression(node.left, scope), bindExpression(node.right, scope)],
        position,
        scope,
      );
    case 'comparison':
      if (node.left.kind === 'row' && node.right.kind === 'subquery')
        return bindRowAgainstSubquery(node, node.right.query, scope);
      return bindComparison(node, scope);
    case 'distinct':
      return bindDistinctTest(node, scope);
    case 'and':
    case 'or': {
      const what = node.kind.toUpperCase();
      return {
        kind: node.kind,
        type: BOOLEAN,
        args: node.operands.map((operand) => bindCondition(operand, what, scope)),
      };
    }
    case 'not':
      return not(bindCondition(node.operand, 'NOT', scope));
    case 'is':
      return bindIsTest(node, scope);
    case 'between':
      return bindBetween(node, scope);
    case 'inList':
      return bindInList(node, scope);
    case 'quantifiedQuery':
      return bindQuantifiedQuery(node, scope);
    case 'quantifiedArray':
      return bindQuantifiedArray(node, scope);
    case 'like':
      return node.negated ? not(bindLike(node, scope)) : bindLike(node, scope);
    case 'case':
      return bindCase(node, scope);
    case 'cast':
      return bindCast(node, scope);
    case 'collate':
      return bindCollate(node, scope);
    case 'call':
      return bindFunctionCall(node, scope);
    case 'subquery':
    case 'exists':
    case 'arrayQuery':
      return bindSubquery(node, scope);
    case 'row':
      throw notSupported('a row as a value, outside a comparison,', { position });
    case 'array':
      return bindArray(node, scope);
    case 'subscript':
      return bindSubscript(node, scope);
    case 'field':
      return bindField(node, scope);
  }
}
