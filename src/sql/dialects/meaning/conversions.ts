// The conversions that the dialects make by themselves, written out. Each takes and gives translated expressions.
import { call, cast, literal } from '../../syntax/parser/expressions/made-up-nodes.js';
import type { Expression, FunctionCall } from '../../syntax/tree/expression.js';
import { DECIMAL, DOUBLE, INTEGER, type SqlType, TEXT, TIMESTAMP } from '../../types/sql-type.js';
import { sameType } from '../../types/type-name.js';
import { CHOOSING_FUNCTIONS, familyOf, isFloatType, isText, resultOfCall, typeOf } from './expression-types.js';

const NUMERIC_TEXT = /^\s*[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?\s*$/i;

export function castTo(node: Expression, type: SqlType): Expression {
  return sameType(typeOf(node), type) ? node : cast(node, type, node.position);
}

export function integer(value: number | bigint, position: number): Expression {
  const digits = literal('number', String(value).replace('-', ''), position);
  return value < 0 ? { kind: 'unary', position, operator: '-', operand: digits } : digits;
}

/** The dialects have no booleans: a condition that is used as a value is 1 or 0. */
export function asValue(node: Expression): Expression {
  if (node.kind === 'boolean') return integer(Number(node.value), node.position);
  return familyOf(node) === 'boolean' ? cast(node, INTEGER, node.position) : node;
}

/** Any number but 0 is true. */
export function asCondition(node: Expression): Expression {
  if (node.kind === 'cast' && node.type.kind === 'integer' && familyOf(node.operand) === 'boolean') return node.operand;
  if (familyOf(node) === 'boolean' || node.kind === 'null') return node;
  const { position } = node;
  return { kind: 'comparison', position, operator: '<>', left: asNumber(node), right: integer(0, position) };
}

/** Text that is not a number is an error, where MySQL and SQLite would take it for 0. */
export function asNumber(node: Expression): Expression {
  if (node.kind === 'bytes' && node.text.length <= 16) return integer(BigInt(`0x0${node.text}`), node.position);
  if (node.kind === 'string' && /^-?\d+$/.test(node.text)) return integer(BigInt(node.text), node.position);
  return isText(node) ? cast(node, DECIMAL, node.position) : node;
}

export function asText(node: Expression): Expression {
  if (familyOf(node) === 'bytes')
    return call('convert_from', [node, literal('string', 'UTF8', node.position)], node.position);
  return familyOf(node) === 'text' ? node : castTo(node, TEXT);
}

export function asDateOrTime(node: Expression): Expression {
  return familyOf(node) === 'datetime' || familyOf(node) === 'time' ? node : castTo(node, TIMESTAMP);
}

/** The alternatives of a CASE or COALESCE. Where some are text and some are not, all become text. */
export function unify(nodes: readonly Expression[]): readonly Expression[] {
  const hasNumber = nodes.some((node) => familyOf(node) === 'number');
  const hasTime = nodes.some((node) => familyOf(node) === 'datetime' || familyOf(node) === 'time');
  const needsText = (node: Expression): boolean =>
    node.kind === 'string' ? (hasNumber ? !NUMERIC_TEXT.test(node.text) : !/^\d/.test(node.text)) : isText(node);
  return (hasNumber || hasTime) && nodes.some(needsText) ? nodes.map(asText) : nodes;
}

type Adjustment = (argument: Expression, index: number) => Expression;

const narrowed: Adjustment = (node, i) => (i > 0 && typeOf(node).kind === 'bigint' ? castTo(node, INTEGER) : node);
const ADJUSTMENTS: readonly Adjustment[] = [
  (node) => node,
  narrowed,
  (node, i) => (i > 0 ? narrowed(node, i) : asNumber(node)),
  (node, i) => (i > 0 ? narrowed(node, i) : asText(node)),
  (node, i) => (i > 0 ? narrowed(node, i) : asDateOrTime(node)),
  (node) => (typeOf(node).kind === 'bigint' ? castTo(node, INTEGER) : node),
  asText,
];

/** The call, with its arguments converted if that makes the grid's function of that name take them. */
export function fitCall(node: FunctionCall): Expression {
  if (CHOOSING_FUNCTIONS.has(node.name)) return { ...node, args: unify(node.args) };
  if (node.over !== undefined && node.args.length > 1) return { ...node, args: node.args.map(narrowed) };
  const [first, digits] = node.args;
  // Only a decimal can be rounded to a number of places.
  if ((node.name === 'round' || node.name === 'trunc') && digits !== undefined && isFloatType(typeOf(first))) {
    return castTo({ ...node, args: [castTo(first, DECIMAL), narrowed(digits, 1)] }, DOUBLE);
  }
  for (const adjust of ADJUSTMENTS) {
    const fitted = { ...node, args: node.args.map(adjust) };
    if (resultOfCall(fitted) !== undefined) return fitted;
  }
  return node;
}
