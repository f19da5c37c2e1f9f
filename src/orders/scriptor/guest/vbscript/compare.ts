import { toBoolean, toNumber, toScalar, toText } from '../values/convert.js';
import { parseDate } from '../values/date-text.js';
import type { Scalar, Variant } from '../values/variant.js';
import { VbDate } from '../values/vb-date.js';

type Comparison = (left: Variant, right: Variant, leftIsLiteral?: boolean, rightIsLiteral?: boolean) => boolean | null;

export function order<T extends string | number | bigint>(left: T, right: T): number {
  return left < right ? -1 : left > right ? 1 : 0;
}

/**
 * A literal number makes a number of the text, and a literal text makes text of the number.
 * Where neither is a literal, any text is greater than any number.
 */
function orderText(text: string, other: Scalar, textIsLiteral: boolean, otherIsLiteral: boolean): number {
  if (typeof other === 'string' || other === undefined) return order(text, other ?? '');
  const date = other instanceof VbDate && parseDate(text);
  if (date) return order(date.serial, toNumber(other));
  if (typeof other === 'boolean' && /^(true|false)$/i.test(text)) return order(-toBoolean(text), -other);
  if (otherIsLiteral && typeof other !== 'boolean') return order(toNumber(text), toNumber(other));
  return textIsLiteral || otherIsLiteral ? order(text, toText(other)) : 1;
}

function comparison(holds: (sign: number) => boolean): Comparison {
  return (leftValue, rightValue, leftIsLiteral = false, rightIsLiteral = false) => {
    if (typeof leftValue === 'number' && typeof rightValue === 'number') return holds(leftValue - rightValue);
    const left = toScalar(leftValue);
    const right = toScalar(rightValue);
    if (left === null || right === null) return null;
    if (typeof left === 'string') return holds(orderText(left, right, leftIsLiteral, rightIsLiteral));
    if (typeof right === 'string') return holds(-orderText(right, left, rightIsLiteral, leftIsLiteral));
    if (typeof left === 'bigint' && typeof right === 'bigint') return holds(order(left, right));
    return holds(order(toNumber(left), toNumber(right)));
  };
}

export const COMPARISONS = {
  '=': comparison((sign) => sign === 0),
  '<>': comparison((sign) => sign !== 0),
  '<': comparison((sign) => sign < 0),
  '<=': comparison((sign) => sign <= 0),
  '>': comparison((sign) => sign > 0),
  '>=': comparison((sign) => sign >= 0),
};
