import { notSupported } from '../../sql-error.js';
import type { Decimal, Int64 } from '../value.js';
import { powerOfTen, roundDecimal } from './decimals.js';
import { roundHalfEven, toSignificantDigits } from './floats.js';
import { checkInteger, fromWholeNumber, type IntegerKind, outOfRange } from './integers.js';
import { formatDecimal, parseDecimal, parseFloatingPoint } from './number-text.js';

export function floatToInteger(value: number, kind: IntegerKind): Int64 {
  if (!Number.isFinite(value)) throw outOfRange(kind);
  return checkInteger(fromWholeNumber(roundHalfEven(value)), kind);
}

export function decimalToInteger(value: Decimal, kind: IntegerKind): Int64 {
  return checkInteger(roundDecimal(value, 0).unscaled, kind);
}

/** Keeps the digits that the type is always right about: 6 of a real, 15 of a double. */
export function floatToDecimal(value: number, kind: 'real' | 'double'): Decimal {
  if (!Number.isFinite(value)) throw notSupported(`${value} as a numeric value`);
  return parseDecimal(toSignificantDigits(value, kind === 'real' ? 6 : 15).replace(/\.?0*e/, 'e'));
}

export function decimalToFloat(value: Decimal, kind: 'real' | 'double'): number {
  const divisor = powerOfTen(value.scale);
  if (typeof value.unscaled === 'bigint' || typeof divisor === 'bigint') {
    return parseFloatingPoint(formatDecimal(value), kind);
  }
  // Both sides are exact, so the division rounds once, as reading the text would.
  const quotient = value.unscaled / divisor;
  return kind === 'real' ? Math.fround(quotient) : quotient;
}
