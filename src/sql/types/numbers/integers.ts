import { SqlError } from '../../sql-error.js';
import { type Int64, toInt64 } from '../value.js';

export type IntegerKind = 'smallint' | 'integer' | 'bigint';

const MAX_SAFE = Number.MAX_SAFE_INTEGER;
const MAX_INT64 = 2n ** 63n - 1n;
const MIN_INT64 = -(2n ** 63n);

export function outOfRange(typeLabel: string): SqlError {
  return new SqlError('22003', `${typeLabel} out of range`);
}

export function divisionByZero(): SqlError {
  return new SqlError('22012', 'division by zero');
}

export function fitsInteger(value: Int64, kind: IntegerKind): boolean {
  if (typeof value === 'bigint') return kind === 'bigint' && value >= MIN_INT64 && value <= MAX_INT64;
  if (kind === 'integer') return value >= -0x8000_0000 && value <= 0x7fff_ffff;
  return kind === 'bigint' || (value >= -0x8000 && value <= 0x7fff);
}

/** Returns the value, or throws 22003 if the type cannot hold it. */
export function checkInteger(value: Int64, kind: IntegerKind): Int64 {
  if (!fitsInteger(value, kind)) throw outOfRange(kind);
  return value;
}

/** The one form of a whole, finite floating-point number. */
export function fromWholeNumber(value: number): Int64 {
  return Math.abs(value) <= MAX_SAFE ? value + 0 : BigInt(value);
}

// The operations below are exact at any size, and stay on plain numbers while the result is a safe integer.
// Adding 0 turns -0 into 0.

export function exactSum(a: Int64, b: Int64): Int64 {
  if (typeof a === 'number' && typeof b === 'number') {
    const sum = a + b;
    if (Math.abs(sum) <= MAX_SAFE) return sum;
  }
  return toInt64(BigInt(a) + BigInt(b));
}

export function exactNegation(a: Int64): Int64 {
  return typeof a === 'number' ? 0 - a : -a;
}

export function exactDifference(a: Int64, b: Int64): Int64 {
  return exactSum(a, exactNegation(b));
}

export function exactMagnitude(a: Int64): Int64 {
  return a < 0 ? exactNegation(a) : a;
}

export function exactProduct(a: Int64, b: Int64): Int64 {
  if (typeof a === 'number' && typeof b === 'number') {
    const product = a * b;
    if (Math.abs(product) <= MAX_SAFE) return product + 0;
  }
  return toInt64(BigInt(a) * BigInt(b));
}

/** Rounds towards zero. */
export function exactQuotient(a: Int64, b: Int64): Int64 {
  if (b === 0) throw divisionByZero();
  if (typeof a === 'number' && typeof b === 'number') return Math.trunc(a / b) + 0;
  return toInt64(BigInt(a) / BigInt(b));
}

/** Has the sign of `a`. */
export function exactRemainder(a: Int64, b: Int64): Int64 {
  if (b === 0) throw divisionByZero();
  if (typeof a === 'number' && typeof b === 'number') return (a % b) + 0;
  return toInt64(BigInt(a) % BigInt(b));
}

/** Rounds to the nearest integer, and a half away from zero. */
export function roundedQuotient(a: Int64, b: Int64): Int64 {
  const quotient = exactQuotient(a, b);
  const remainder = exactDifference(a, exactProduct(quotient, b));
  if (exactProduct(exactMagnitude(remainder), 2) < exactMagnitude(b)) return quotient;
  return exactSum(quotient, a < 0 === b < 0 ? 1 : -1);
}

/** Rounds towards minus infinity. `b` is positive. */
export function flooredQuotient(a: Int64, b: Int64): Int64 {
  const quotient = exactQuotient(a, b);
  return exactRemainder(a, b) < 0 ? exactSum(quotient, -1) : quotient;
}
