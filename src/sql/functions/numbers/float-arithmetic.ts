import { SqlError } from '../../sql-error.js';
import { floatOverflow, floatUnderflow } from '../../types/numbers/floats.js';
import { divisionByZero } from '../../types/numbers/integers.js';

// Infinity and NaN pass through, but finite operands never give an infinite result, nor non-zero ones a zero.

export function addDoubles(a: number, b: number): number {
  const sum = a + b;
  if (!Number.isFinite(sum) && Number.isFinite(a) && Number.isFinite(b)) throw floatOverflow();
  return sum;
}

export function subtractDoubles(a: number, b: number): number {
  return addDoubles(a, -b);
}

export function multiplyDoubles(a: number, b: number): number {
  const product = a * b;
  if (!Number.isFinite(product) && Number.isFinite(a) && Number.isFinite(b)) throw floatOverflow();
  if (product === 0 && a !== 0 && b !== 0) throw floatUnderflow();
  return product;
}

export function divideDoubles(a: number, b: number): number {
  if (b === 0 && !Number.isNaN(a)) throw divisionByZero();
  const quotient = a / b;
  if (!Number.isFinite(quotient) && Number.isFinite(a) && Number.isFinite(b)) throw floatOverflow();
  if (quotient === 0 && a !== 0 && Number.isFinite(b)) throw floatUnderflow();
  return quotient;
}

/** Throws 2201F for the powers that have no real value. */
export function checkPowerDomain(baseSign: number, exponentSign: number, isWholeExponent: boolean): void {
  if (baseSign === 0 && exponentSign < 0) throw new SqlError('2201F', 'zero raised to a negative power is undefined');
  if (baseSign < 0 && !isWholeExponent) {
    throw new SqlError('2201F', 'a negative number raised to a non-integer power yields a complex result');
  }
}

/** Throws 2201E unless the sign is positive or NaN. */
export function checkLogarithmDomain(sign: number): void {
  if (sign <= 0) throw new SqlError('2201E', `cannot take logarithm of ${sign === 0 ? 'zero' : 'a negative number'}`);
}

export function checkRootDomain(sign: number): void {
  if (sign < 0) throw new SqlError('2201F', 'cannot take square root of a negative number');
}

export function raiseDouble(base: number, exponent: number): number {
  if (base === 1 || exponent === 0) return 1;
  if (Number.isNaN(base) || Number.isNaN(exponent)) return Number.NaN;
  checkPowerDomain(base, exponent, Math.floor(exponent) === exponent);
  if (!Number.isFinite(base) || !Number.isFinite(exponent)) {
    return base === -1 ? 1 : base ** exponent;
  }
  // V8's power can miss by one place even at powers of ten, where users would notice.
  const power = base === 10 && Number.isInteger(exponent) ? Number(`1e${BigInt(exponent)}`) : base ** exponent;
  if (!Number.isFinite(power)) throw floatOverflow();
  if (power === 0 && base !== 0) throw floatUnderflow();
  return power;
}
