// Each function takes a node whose operands have been translated.

import { notSupported } from '../../sql-error.js';
import { binary, call, literal } from '../../syntax/parser/expressions/made-up-nodes.js';
import type { BinaryOperation, Cast, Expression } from '../../syntax/tree/expression.js';
import { BIGINT, DATE, DECIMAL, DOUBLE, INTEGER, JSON_TYPE, TIMESTAMP } from '../../types/sql-type.js';
import type { Dialect } from '../dialect.js';
import { intervalOf } from '../grammar/vendor-forms.js';
import { hexOfText } from '../lexer/literal-text.js';
import { asDateOrTime, asNumber, asText, castTo, integer } from './conversions.js';
import { familyOf, isFloatType, isIntegerType, isText, typeOf } from './expression-types.js';
import { fillTemplate } from './template.js';

const BIT_OPERATORS = new Set(['&', '|', '#', '<<', '>>']);

export function translateBinary(node: BinaryOperation, dialect: Dialect): Expression {
  const { operator, left, right, position } = node;
  const isJoining = dialect === 'transactsql' && operator === '+' && joinsText(left, right);
  if (isJoining || operator === '||') return binary(asText(left), '||', asText(right), position);
  if (operator[0] === '~') return { ...node, left: asText(left), right: asText(right) };
  if (operator === '->' || operator === '->>') return jsonAt(left, right, operator === '->>');
  if (familyOf(right) === 'interval' && operator !== '*') return shiftTime(left, operator, right);
  if (familyOf(left) === 'interval' && operator === '+') return shiftTime(right, operator, left);
  if (familyOf(right) === 'interval') return node;
  if (familyOf(left) === 'datetime') {
    if (dialect === 'transactsql' && familyOf(right) === 'number')
      return shiftTime(left, operator, intervalOf(right, 'day'));
    throw notSupported('arithmetic on a date as a number', {
      position,
      hint: 'Use a function that adds to or subtracts dates.',
    });
  }
  if (dialect === 'transactsql') return { ...node, left: widened(asNumber(left), 'integer'), right: asNumber(right) };
  return arithmetic({ ...node, left: asNumber(left), right: asNumber(right) }, dialect);
}

function joinsText(left: Expression, right: Expression): boolean {
  return (
    (isText(left) || isText(right)) && ![left, right].some((node) => ['number', 'datetime'].includes(familyOf(node)))
  );
}

function widened(node: Expression, kind: 'integer' | 'bigint'): Expression {
  const type = typeOf(node);
  return node.kind === 'null' || (isIntegerType(type) && type.kind !== 'bigint') ? castTo(node, { kind }) : node;
}

/** MySQL and SQLite compute in 64 bits, and give NULL for a division by zero. */
function arithmetic(node: BinaryOperation, dialect: Dialect): Expression {
  const { operator, left, right, position } = node;
  const types = [typeOf(left), typeOf(right)];
  if (BIT_OPERATORS.has(operator)) {
    return { ...node, left: castTo(left, BIGINT), right: castTo(right, operator.length === 2 ? INTEGER : BIGINT) };
  }
  if (operator !== '/' && operator !== '%') return { ...node, left: widened(left, 'bigint') };
  const fill = (template: string): Expression => fillTemplate(template, [left, right], position);
  if (operator === '%') {
    if (types.every(isIntegerType)) return fill('$1 % nullif($2, 0)');
    if (dialect === 'sqlite') return fill('trunc($1)::bigint % nullif(trunc($2)::bigint, 0)');
    return fill('$1::decimal % nullif($2::decimal, 0)');
  }
  if (dialect === 'sqlite' || types.some(isFloatType)) {
    const isExactFraction = types.some(({ kind }) => kind === 'decimal');
    return fill(isExactFraction ? '$1::float8 / nullif($2, 0)' : '$1 / nullif($2, 0)');
  }
  return withFourMoreDigits(fill('$1::decimal / nullif($2, 0)'), left);
}

/** MySQL's exact quotients and averages have four more digits than the dividend. */
export function withFourMoreDigits(quotient: Expression, dividend: Expression): Expression {
  const type = typeOf(dividend);
  const { position } = quotient;
  const written = dividend.kind === 'number' ? /\.(\d*)$/.exec(dividend.text)?.[1].length : undefined;
  const scale = isIntegerType(type) ? 0 : (written ?? (type.kind === 'decimal' ? type.scale : undefined));
  if (scale !== undefined) return call('round', [quotient, integer(scale + 4, position)], position);
  if (type.kind !== 'decimal' || quotient.kind === 'call') return quotient;
  return fillTemplate('round($1, scale($2) + 4)', [quotient, dividend], position);
}

/** A date that is moved by whole days stays a date. */
export function shiftTime(time: Expression, operator: string, interval: Expression): Expression {
  const unit = interval.kind === 'binary' && interval.right.kind === 'cast' ? interval.right.operand : undefined;
  const isWholeDays = unit?.kind === 'string' && /day|week|month|year/.test(unit.text);
  const isDate = typeOf(time).kind === 'date' || (time.kind === 'string' && /^\d+-\d+-\d+$/.test(time.text));
  const shifted = binary(asDateOrTime(time), operator, interval);
  return isDate && isWholeDays ? castTo(shifted, DATE) : shifted;
}

/** For a path of keys and indexes, such as `$.a[0]`. */
export function jsonAt(document: Expression, path: Expression, givesText: boolean): Expression {
  const { position } = path;
  if (path.kind !== 'string' || !/^\$(\.\w+|\[\d+])*$/.test(path.text)) {
    throw notSupported("a JSON path other than a literal such as '$.a[0]'", { position });
  }
  const steps = literal('string', `{${path.text.match(/\w+/g) ?? []}}`.replace(/\w+/g, '"$&"'), position);
  return binary(castTo(document, JSON_TYPE), givesText ? '#>>' : '#>', steps, position);
}

/** Converts `node` so that it can be compared with `other`. */
export function comparableWith(node: Expression, other: Expression, dialect: Dialect): Expression {
  const [family, otherFamily] = [familyOf(node), familyOf(other)];
  if (node.kind === 'string') {
    if (otherFamily === 'bytes') return { kind: 'bytes', position: node.position, text: hexOfText(node.text) };
    return otherFamily === 'number' ? asNumber(node) : node;
  }
  if (node.kind === 'bytes')
    return otherFamily === 'number' ? asNumber(node) : otherFamily === 'text' ? asText(node) : node;
  // SQLite gives a constant the type of the column beside it.
  const becomesText = (constant: Expression): boolean => dialect === 'sqlite' && constant.kind === 'number';
  if (family === 'number' && otherFamily === 'text') return becomesText(node) ? asText(node) : node;
  if (family !== 'text') return node;
  if (otherFamily === 'number') return becomesText(other) ? node : asNumber(node);
  return otherFamily === 'datetime'
    ? castTo(node, TIMESTAMP)
    : otherFamily === 'uuid'
      ? castTo(node, typeOf(other))
      : node;
}

export function translateCast(node: Cast, dialect: Dialect): Expression {
  const { operand, type, position } = node;
  const source = typeOf(operand);
  if (operand.kind === 'string' && type.kind === 'bytea')
    return { kind: 'bytes', position, text: hexOfText(operand.text) };
  if (type.kind === 'bytea' && source.kind !== 'bytea')
    return fillTemplate("convert_to(as_text($1), 'UTF8')", [operand], position);
  if (source.kind === 'bytea' && type.kind !== 'bytea') {
    return { ...node, operand: isIntegerType(type) ? asNumber(operand) : asText(operand) };
  }
  // CURRENT_TIMESTAMP(3) is read as a cast, and has no zone in the dialects.
  if (type.kind === 'timestamptz' && dialect !== 'transactsql')
    return { ...node, type: { ...type, kind: 'timestamp' } };
  if (!isIntegerType(type) || isIntegerType(source) || operand.kind === 'null') return node;
  // Only MySQL rounds, and not for text.
  const exact = isFloatType(source) && dialect !== 'mysql' ? operand : castTo(operand, DECIMAL);
  return { ...node, operand: dialect === 'mysql' && !isText(operand) ? exact : call('trunc', [exact], position) };
}

/** In SQLite a number with a fraction is a float. */
export function asSqliteNumber(node: Expression): Expression {
  if (node.kind !== 'number' || !/\D/.test(node.text)) return node;
  return castTo(Number.isFinite(Number(node.text)) ? node : literal('string', 'Infinity', node.position), DOUBLE);
}
