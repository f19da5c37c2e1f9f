import { notSupported, SqlError } from '../../sql-error.js';
import { invalidInput, quoteInput } from '../invalid-input.js';
import { Decimal, type Int64, toInt64 } from '../value.js';
import { compareDecimals, decimalOverflow, MAX_SCALE, MAX_WHOLE_DIGITS, powerOfTen } from './decimals.js';
import { readDigits } from './digits.js';
import { roundHalfEven, toSignificantDigits } from './floats.js';
import { exactMagnitude, exactNegation, exactProduct, fitsInteger, type IntegerKind } from './integers.js';

const INTEGER_TEXT = /^[ \t-\r]*[+-]?\d+[ \t-\r]*$/;
const NUMBER_TEXT = /^[ \t-\r]*([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?[ \t-\r]*$/;
const NOT_FINITE_TEXT = /^[ \t-\r]*([+-]?)(nan|inf|infinity)[ \t-\r]*$/i;
const SAFE_DIGITS = 15;

/** The value of up to 15 digits that the type can hold, or NaN for any other text. */
function readPlainInteger(text: string, start: number, end: number, kind: IntegerKind): number {
  const value = end > start && end - start <= SAFE_DIGITS ? readDigits(text, start, end) : Number.NaN;
  return fitsInteger(value, kind) ? value : Number.NaN;
}

export function parseInteger(text: string, kind: IntegerKind): Int64 {
  const plain = readPlainInteger(text, 0, text.length, kind);
  if (plain >= 0) return plain;
  if (!INTEGER_TEXT.test(text)) throw invalidInput(kind, text);
  const nearest = Number(text) + 0;
  if (Math.abs(nearest) < 1e19) {
    const value = Number.isSafeInteger(nearest) ? nearest : BigInt(text);
    if (fitsInteger(value, kind)) return value;
  }
  throw new SqlError('22003', `value ${quoteInput(text)} is out of range for type ${kind}`);
}

export function parseDecimal(text: string): Decimal {
  const match = NUMBER_TEXT.exec(text);
  if (match === null) {
    throw NOT_FINITE_TEXT.test(text)
      ? notSupported(`${text.trim()} as a numeric value`)
      : invalidInput('numeric', text);
  }
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  const scale = fraction.length - Number(exponent);
  const allDigits = whole + fraction;
  const digits = allDigits.length > SAFE_DIGITS ? allDigits.replace(/^0+/, '') : allDigits;
  if (scale > MAX_SCALE || digits.length - scale > MAX_WHOLE_DIGITS) throw decimalOverflow();
  const magnitude = digits.length > SAFE_DIGITS ? toInt64(BigInt(digits)) : Number(digits);
  const unscaled = sign === '-' ? exactNegation(magnitude) : magnitude;
  return scale >= 0 ? new Decimal(unscaled, scale) : new Decimal(exactProduct(unscaled, powerOfTen(-scale)), 0);
}

export function formatDecimal({ unscaled, scale }: Decimal): string {
  if (scale === 0) return String(unscaled);
  const digits = String(exactMagnitude(unscaled)).padStart(scale + 1, '0');
  return `${unscaled < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Rounding to a double first could land exactly between two reals; the text then decides. */
function nearestReal(text: string): number {
  const double = Number(text);
  const real = Math.fround(double);
  const other = 2 * double - real;
  if (double === real || !Number.isFinite(real) || Math.fround(other) !== other) return real;
  const side = compareDecimals(parseDecimal(text), parseDecimal(double.toExponential(100)));
  return side === Math.sign(other - real) ? other : real;
}

/**
 * The value of up to 15 digits with a point among them or none, or NaN for any other text. It is NaN too where a real
 * would need the text to break a tie. The digits and the power of ten are exact, so their quotient is rounded once.
 */
export function readPlainFloat(text: string, start: number, end: number, kind: 'real' | 'double'): number {
  if (end - start > SAFE_DIGITS || end === start) return Number.NaN;
  let point = start;
  while (point < end && text.charCodeAt(point) !== 0x2e) point++;
  if (point === start) return Number.NaN;
  let power = 1;
  for (let at = point + 1; at < end; at++) power *= 10;
  const double = (readDigits(text, start, point) * power + readDigits(text, point + 1, end)) / power;
  if (kind === 'double') return double;
  const real = Math.fround(double);
  return standsFor(double, real) ? real : Number.NaN;
}

export function parseFloatingPoint(text: string, kind: 'real' | 'double'): number {
  const plain = readPlainFloat(text, 0, text.length, kind);
  if (plain >= 0) return plain;
  const label = kind === 'real' ? 'real' : 'double precision';
  if (!NUMBER_TEXT.test(text)) {
    const special = NOT_FINITE_TEXT.exec(text);
    if (special === null) throw invalidInput(label, text);
    if (special[2].toLowerCase() === 'nan') return Number.NaN;
    return special[1] === '-' ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
  }
  const value = kind === 'real' ? nearestReal(text) : Number(text);
  if (!Number.isFinite(value) || (value === 0 && /^[^eE1-9]*[1-9]/.test(text))) {
    throw new SqlError('22003', `${quoteInput(text)} is out of range for type ${label}`);
  }
  return value;
}

/** A candidate exactly between two reals is not taken, even if it rounds to the right one. */
function standsFor(candidate: number, real: number): boolean {
  if (Math.fround(candidate) !== real) return false;
  const mirrored = 2 * candidate - real;
  return candidate === real || Math.fround(mirrored) !== mirrored;
}

/** The double with the fewest digits that reads back as this real: 0.1 rather than 0.10000000149. */
export function shortestReal(real: number): number {
  const magnitude = Math.abs(real);
  if (!Number.isFinite(real) || real === 0) return real;
  if (magnitude >= 1e-4 && magnitude <= 2 ** 24) {
    // Most reals need no text: a real times a power of ten up to 10^12 is exact in a double.
    for (let power = 1; power <= 1e12; power *= 10) {
      const candidate = roundHalfEven(real * power) / power;
      if (standsFor(candidate, real)) return candidate;
    }
  }
  // Every decimal of six digits survives a normal real, so a shorter one shows up as trailing zeros.
  for (let digits = magnitude < 2 ** -126 ? 1 : 6; digits < 9; digits++) {
    const candidate = Number(toSignificantDigits(real, digits));
    if (standsFor(candidate, real)) return candidate;
  }
  return Number(toSignificantDigits(real, 9));
}

/** Whether the text lies exactly between this large double and the next, which PostgreSQL never prints. */
function isHalfwayBetweenDoubles(text: string, value: number): boolean {
  const mirrored = 2n * BigInt(parseDecimal(text).unscaled) - BigInt(value);
  const neighbour = Number(mirrored);
  return neighbour !== value && Number.isFinite(neighbour) && BigInt(neighbour) === mirrored;
}

function shortestExponentText(value: number): string {
  let text = value.toExponential();
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return text;
  for (let digits = 16; digits <= 17 && isHalfwayBetweenDoubles(text, value); digits++) {
    const longer = value.toExponential(digits - 1);
    if (Number(longer) === value) text = longer.replace(/\.?0*e/, 'e');
  }
  return text;
}

/** The shortest text that reads back as the same value. */
export function formatFloatingPoint(value: number, kind: 'real' | 'double'): string {
  if (value === 0) return Object.is(value, -0) ? '-0' : '0';
  if (!Number.isFinite(value)) return String(value);
  const shortest = kind === 'real' ? shortestReal(value) : value;
  const magnitude = Math.abs(shortest);
  if (magnitude >= 1e-4 && magnitude < (kind === 'real' ? 1e6 : 1e15)) return String(shortest);
  const text = kind === 'real' ? shortest.toExponential() : shortestExponentText(shortest);
  return text.replace(/(?<=e[+-])\d$/, '0$&');
}
