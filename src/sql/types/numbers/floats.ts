import { SqlError } from '../../sql-error.js';

export function floatOverflow(): SqlError {
  return new SqlError('22003', 'value out of range: overflow');
}

export function floatUnderflow(): SqlError {
  return new SqlError('22003', 'value out of range: underflow');
}

/** Rounds to 32 bits, refusing a value that would become infinite or zero. */
export function narrowToReal(value: number): number {
  const real = Math.fround(value);
  if (!Number.isFinite(real) && Number.isFinite(value)) throw floatOverflow();
  if (real === 0 && value !== 0) throw floatUnderflow();
  return real;
}

export function roundHalfEven(value: number): number {
  const rounded = Math.round(value);
  if (rounded - value !== 0.5 || rounded % 2 === 0) return rounded;
  return rounded - 1;
}

/** Exponent notation with so many significant digits. An exact tie goes to the even digit, as in C's printf. */
export function toSignificantDigits(value: number, digits: number): string {
  const longer = value.toExponential(digits);
  if (/[02468]\.?5e/.test(longer) && Number(longer) === value) {
    const isExact = value.toExponential(100).replace(/0*e/, 'e') === longer;
    if (isExact) return longer.replace(/\.?5e/, 'e');
  }
  return value.toExponential(digits - 1);
}
