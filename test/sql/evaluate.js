import { likeMatcher } from '../../dist/sql/functions/like.js';
import { resolveFunction, resolveOperator } from '../../dist/sql/functions/resolve.js';
import { SqlError } from '../../dist/sql/sql-error.js';
import { findCast } from '../../dist/sql/types/cast.js';
import { comparisonType } from '../../dist/sql/types/common-type.js';
import { comparatorFor } from '../../dist/sql/types/compare.js';
import { BIGINT, BOOLEAN, DECIMAL, INTEGER, UNKNOWN } from '../../dist/sql/types/sql-type.js';
import { parseValue } from '../../dist/sql/types/value-text.js';

const COMPARISONS = { '=': (order) => order === 0, '<': (order) => order < 0, '>': (order) => order > 0 };

function convert({ value, type }, target, mode, context) {
  const cast = findCast(type, target, mode);
  if (cast === undefined) throw new SqlError('42846', 'no such cast');
  return value === null ? null : cast(value, context);
}

function apply(resolve, name, operands, context) {
  const args = operands.map((operand) => evaluate(operand, context));
  const types = args.map(({ type }) => type);
  const overload = resolve(name, types);
  if (overload === undefined) throw new SqlError('42883', `no such form of ${name}`);
  const values = args.map((arg, i) => convert(arg, overload.parameterTypes[i], 'implicit', context));
  if (overload.strict && values.includes(null)) return { value: null, type: overload.resultType };
  return { value: overload.call(...(overload.needsContext ? [context] : []), ...values), type: overload.resultType };
}

function compare(node, context) {
  const sides = [node.left, node.right].map((side) => evaluate(side, context));
  const type = comparisonType(sides[0].type, sides[1].type);
  if (type === undefined) throw new SqlError('42883', 'no such comparison');
  const order = comparatorFor(type)(...sides.map((side) => convert(side, type, 'implicit', context)));
  return { value: COMPARISONS[node.operator](order), type: BOOLEAN };
}

function numberType(text) {
  if (!/^\d+$/.test(text) || BigInt(text) >= 2n ** 63n) return DECIMAL;
  return BigInt(text) < 2n ** 31n ? INTEGER : BIGINT;
}

/** The value and type of a constant expression, found with src/sql alone, so that a failure points there. */
export function evaluate(node, context) {
  const typed = (text, type) => ({ value: parseValue(text, type, context), type });
  switch (node.kind) {
    case 'null':
      return { value: null, type: UNKNOWN };
    case 'boolean':
      return { value: node.value, type: BOOLEAN };
    case 'string':
      return typed(node.text, UNKNOWN);
    case 'number':
      return typed(node.text, numberType(node.text));
    case 'bytes':
      return typed(`\\x${node.text}`, { kind: 'varbinary' });
    case 'cast':
      return { value: convert(evaluate(node.operand, context), node.type, 'explicit', context), type: node.type };
    case 'unary':
      return apply(resolveOperator, node.operator, [node.operand], context);
    case 'binary':
      return apply(resolveOperator, node.operator, [node.left, node.right], context);
    case 'call':
      return apply(resolveFunction, node.name, node.args, context);
    case 'comparison':
      return compare(node, context);
    case 'like': {
      const [text, pattern] = [node.operand, node.pattern].map((part) => evaluate(part, context).value);
      return { value: likeMatcher(pattern, node.escape?.text ?? '\\', node.ignoreCase)(text), type: BOOLEAN };
    }
    default:
      throw new Error(`these tests cannot evaluate a node of kind ${node.kind}`);
  }
}
