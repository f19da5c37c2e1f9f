import { SqlError } from '../../sql-error.js';
import { Decimal, type Int64, toInt64 } from '../value.js';
import {
  divisionByZero,
  exactDifference,
  exactMagnitude,
  exactNegation,
  exactProduct,
  exactQuotient,
  exactRemainder,
  exactSum,
  flooredQuotient,
  roundedQuotient,
} from './integers.js';

export const MAX_WHOLE_DIGITS = 131_072;
export const MAX_SCALE = 16_383;
/** The most fraction digits that an inexact operation, such as division, chooses by itself. */
export const MAX_CHOSEN_SCALE = 1000;
/** Inexact operations give at least this many significant digits, so they are no worse than a double. */
export const MIN_SIGNIFICANT_DIGITS = 16;

const POWERS_OF_TEN: readonly Int64[] = Array.from({ length: 80 }, (_, exponent) => toInt64(10n ** BigInt(exponent)));
const SURELY_IN_RANGE = 10n ** 300n;

export function powerOfTen(exponent: number): Int64 {
  return POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);
}

export function decimalOverflow(): SqlError {
  return new SqlError('22003', 'value overflows numeric format');
}

/** Builds a decimal, or throws 22003 if it has too many digits before the point. */
export function checkedDecimal(unscaled: Int64, scale: number): Decimal {
  if (typeof unscaled === 'bigint' && (unscaled > SURELY_IN_RANGE || unscaled < -SURELY_IN_RANGE)) {
    const magnitude = exactMagnitude(unscaled);
    // Hexadecimal digits are counted in linear time, which spares most values the huge power of ten.
    const mayOverflow = magnitude.toString(16).length * Math.log10(16) >= MAX_WHOLE_DIGITS + scale;
    if (mayOverflow && magnitude >= powerOfTen(MAX_WHOLE_DIGITS + scale)) throw decimalOverflow();
  }
  return new Decimal(unscaled, scale);
}

/** The unscaled value at a scale no smaller than the decimal's own. */
export function unscaledAt(value: Decimal, scale: number): Int64 {
  return scale === value.scale ? value.unscaled : exactProduct(value.unscaled, powerOfTen(scale - value.scale));
}

export function compareDecimals(a: Decimal, b: Decimal): number {
  const scale = Math.max(a.scale, b.scale);
  const left = unscaledAt(a, scale);
  const right = unscaledAt(b, scale);
  return left < right ? -1 : left > right ? 1 : 0;
}

export function negateDecimal(value: Decimal): Decimal {
  return new Decimal(exactNegation(value.unscaled), value.scale);
}

export function addDecimals(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(a.scale, b.scale);
  return checkedDecimal(exactSum(unscaledAt(a, scale), unscaledAt(b, scale)), scale);
}

export function subtractDecimals(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(a.scale, b.scale);
  return checkedDecimal(exactDifference(unscaledAt(a, scale), unscaledAt(b, scale)), scale);
}

export function multiplyDecimals(a: Decimal, b: Decimal): Decimal {
  const product = checkedDecimal(exactProduct(a.unscaled, b.unscaled), a.scale + b.scale);
  return product.scale > MAX_SCALE ? roundDecimal(product, MAX_SCALE) : product;
}

/** The power of ten of the first digit: 2 for 345, -2 for 0.03. Zero has 0. */
export function leadingExponent(value: Decimal): number {
  return value.unscaled === 0 ? 0 : String(exactMagnitude(value.unscaled)).length - 1 - value.scale;
}

/** PostgreSQL stores groups of four digits, and the scale of a quotient depends on the first group of each side. */
function leadingGroup(value: Decimal): { weight: number; group: number } {
  if (value.unscaled === 0) return { weight: 0, group: 0 };
  const digits = String(exactMagnitude(value.unscaled));
  const exponent = digits.length - 1 - value.scale;
  const weight = Math.floor(exponent / 4);
  const width = exponent - weight * 4 + 1;
  return { weight, group: Number(digits.slice(0, width).padEnd(width, '0')) };
}

export function divideDecimals(a: Decimal, b: Decimal): Decimal {
  const dividend = leadingGroup(a);
  const divisor = leadingGroup(b);
  const weight = dividend.weight - divisor.weight - (dividend.group <= divisor.group ? 1 : 0);
  const scale = Math.min(Math.max(MIN_SIGNIFICANT_DIGITS - weight * 4, a.scale, b.scale), MAX_CHOSEN_SCALE);
  return divideToScale(a, b, scale);
}

export function divideToScale(a: Decimal, b: Decimal, scale: number): Decimal {
  if (b.unscaled === 0) throw divisionByZero();
  const shift = scale + b.scale - a.scale;
  const quotient =
    shift >= 0
      ? roundedQuotient(exactProduct(a.unscaled, powerOfTen(shift)), b.unscaled)
      : roundedQuotient(a.unscaled, exactProduct(b.unscaled, powerOfTen(-shift)));
  return checkedDecimal(quotient, scale);
}

export function decimalRemainder(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(a.scale, b.scale);
  return new Decimal(exactRemainder(unscaledAt(a, scale), unscaledAt(b, scale)), scale);
}

function rescale(value: Decimal, scale: number, divide: (a: Int64, b: Int64) => Int64): Decimal {
  if (scale === value.scale) return value;
  if (scale > value.scale) return new Decimal(unscaledAt(value, scale), scale);
  const kept = divide(value.unscaled, powerOfTen(value.scale - scale));
  return scale >= 0 ? checkedDecimal(kept, scale) : checkedDecimal(exactProduct(kept, powerOfTen(-scale)), 0);
}

/** Rounds a half away from zero. A negative scale rounds to tens, hundreds and so on. */
export function roundDecimal(value: Decimal, scale: number): Decimal {
  return rescale(value, scale, roundedQuotient);
}

export function truncateDecimal(value: Decimal, scale: number): Decimal {
  return rescale(value, scale, exactQuotient);
}

export function floorDecimal(value: Decimal): Decimal {
  return rescale(value, 0, flooredQuotient);
}

/** The same number with no zeros at the end of its fraction. */
export function trimScale(value: Decimal): Decimal {
  if (value.unscaled === 0) return new Decimal(0, 0);
  if (value.scale === 0 || exactRemainder(value.unscaled, 10) !== 0) return value;
  const digits = String(value.unscaled);
  let zeros = 0;
  while (zeros < value.scale && digits[digits.length - 1 - zeros] === '0') zeros++;
  return truncateDecimal(value, value.scale - zeros);
}

/** Rounds to the scale of NUMERIC(precision, scale), and throws 22003 if the result has too many digits. */
export function fitDecimal(value: Decimal, precision: number, scale: number): Decimal {
  const rounded = roundDecimal(value, scale);
  if (exactMagnitude(rounded.unscaled) < powerOfTen(precision - Math.min(scale, 0))) return rounded;
  const bound = precision === scale ? '1' : `10^${precision - scale}`;
  throw new SqlError('22003', 'numeric field overflow', {
    detail: `A field with precision ${precision}, scale ${scale} must round to an absolute value less than ${bound}.`,
  });
}
