import {
  checkedDecimal,
  compareDecimals,
  decimalOverflow,
  divideToScale,
  leadingExponent,
  MAX_CHOSEN_SCALE,
  MAX_WHOLE_DIGITS,
  MIN_SIGNIFICANT_DIGITS,
  multiplyDecimals,
  negateDecimal,
  powerOfTen,
  roundDecimal,
  subtractDecimals,
  trimScale,
  truncateDecimal,
} from '../../types/numbers/decimals.js';
import { exactMagnitude } from '../../types/numbers/integers.js';
import { formatDecimal } from '../../types/numbers/number-text.js';
import { Decimal, toInt64 } from '../../types/value.js';
import { checkLogarithmDomain, checkPowerDomain, checkRootDomain } from './float-arithmetic.js';

// Series are summed in fixed point, as bigints that count units of 10^-digits. Result scales are PostgreSQL 15's.

const ONE = new Decimal(1, 0);
const TENTH = new Decimal(1, 1);
const GUARD_DIGITS = 20;
/** Bounds the time of one call. */
const MAX_WORKING_DIGITS = 4000;
const MAX_EXP_ARGUMENT = 6000;

function signOf(value: Decimal): number {
  return Math.sign(Number(value.unscaled));
}

function magnitudeOf(value: Decimal): Decimal {
  return signOf(value) < 0 ? negateDecimal(value) : value;
}

function approximate(value: Decimal): number {
  return Number(formatDecimal(value));
}

/** The scale that gives 16 significant digits to a result whose first digit is near 10^exponent. */
function chooseScale(exponent: number, ...operands: Decimal[]): number {
  const scale = Math.max(MIN_SIGNIFICANT_DIGITS - Math.trunc(exponent), ...operands.map((operand) => operand.scale), 0);
  return Math.min(scale, MAX_CHOSEN_SCALE);
}

function toFixedPoint(value: Decimal, digits: number): bigint {
  return BigInt(roundDecimal(value, digits).unscaled);
}

function unitOf(digits: number): bigint {
  if (digits > MAX_WORKING_DIGITS) throw decimalOverflow();
  return BigInt(powerOfTen(digits));
}

function wholeSquareRoot(value: bigint): bigint {
  if (value < 2n) return value;
  let root = 1n << BigInt(value.toString(16).length * 2);
  for (let next = (root + value / root) >> 1n; next < root; next = (root + value / root) >> 1n) root = next;
  return root;
}

export function squareRootToScale(value: Decimal, scale: number): Decimal {
  const root = wholeSquareRoot(BigInt(truncateDecimal(value, 2 * scale + 2).unscaled));
  return roundDecimal(new Decimal(toInt64(root), scale + 1), scale);
}

export function decimalSquareRoot(value: Decimal): Decimal {
  checkRootDomain(signOf(value));
  return squareRootToScale(value, chooseScale(Math.floor(leadingExponent(value) / 4) * 2 + 1, value));
}

/** ln x = 2 atanh((x - 1) / (x + 1)), for x up to 10. Four square roots first make the series short. */
function lnSeries(fixed: bigint, unit: bigint): bigint {
  let reduced = fixed;
  for (let i = 0; i < 4; i++) reduced = wholeSquareRoot(reduced * unit);
  let power = ((reduced - unit) * unit) / (reduced + unit);
  const square = (power * power) / unit;
  let sum = 0n;
  for (let divisor = 1n; power !== 0n; divisor += 2n) {
    sum += power / divisor;
    power = (power * square) / unit;
  }
  return sum * 32n;
}

/** Right to about `scale` fraction digits, and not rounded to them. */
function naturalLog(value: Decimal, scale: number): Decimal {
  const digits = scale + GUARD_DIGITS;
  const unit = unitOf(digits);
  const exponent = leadingExponent(value);
  const mantissa = lnSeries(toFixedPoint(new Decimal(value.unscaled, value.scale + exponent), digits), unit);
  return new Decimal(
    toInt64(exponent === 0 ? mantissa : mantissa + BigInt(exponent) * lnSeries(10n * unit, unit)),
    digits,
  );
}

function exponential(value: Decimal, scale: number): Decimal {
  const estimate = approximate(value);
  if (estimate >= MAX_EXP_ARGUMENT) throw decimalOverflow();
  if (estimate <= -MAX_EXP_ARGUMENT) return new Decimal(0, scale);
  const digits = scale + Math.max(Math.ceil(estimate * Math.LOG10E), 0) + GUARD_DIGITS;
  const unit = unitOf(digits);
  const halvings = Math.ceil(Math.log2(Math.abs(estimate) + 1)) + 4;
  const reduced = toFixedPoint(value, digits) >> BigInt(halvings);
  let sum = 0n;
  for (let term = unit, n = 1n; term !== 0n; term = (term * reduced) / unit / n++) sum += term;
  for (let i = 0; i < halvings; i++) sum = (sum * sum) / unit;
  return roundDecimal(new Decimal(toInt64(sum), digits), scale);
}

function approximateLn(value: Decimal): number {
  const digits = String(value.unscaled);
  return Math.log(Number(`0.${digits.slice(0, 17)}`)) + (digits.length - value.scale) * Math.LN10;
}

/** About the power of ten of the logarithm's first digit. */
function lnExponent(value: Decimal): number {
  checkLogarithmDomain(signOf(value));
  const fromOne = magnitudeOf(subtractDecimals(value, ONE));
  if (compareDecimals(fromOne, TENTH) <= 0) return leadingExponent(fromOne);
  return Math.trunc(Math.log10(Math.abs(approximateLn(value))));
}

export function decimalExp(value: Decimal): Decimal {
  return exponential(value, chooseScale(approximate(value) * Math.LOG10E, value));
}

export function decimalLn(value: Decimal): Decimal {
  const scale = chooseScale(lnExponent(value), value);
  return roundDecimal(naturalLog(value, scale), scale);
}

export function decimalLog(base: Decimal, value: Decimal): Decimal {
  const baseExponent = lnExponent(base);
  const scale = chooseScale(lnExponent(value) - baseExponent, base, value);
  const digits = scale + 2 * Math.max(-baseExponent, 0);
  return divideToScale(naturalLog(value, digits), naturalLog(base, digits), scale);
}

/** e^(exponent * ln base), for a positive base. Without a scale, one is chosen from the size of the result. */
function powerByLogarithm(base: Decimal, exponent: Decimal, fixedScale: number | undefined): Decimal {
  const extraDigits = Math.max(leadingExponent(exponent), 0);
  const estimate = approximate(multiplyDecimals(naturalLog(base, extraDigits), exponent));
  if (estimate >= MAX_EXP_ARGUMENT) throw decimalOverflow();
  const resultExponent = estimate * Math.LOG10E;
  const scale = fixedScale ?? chooseScale(resultExponent, base, exponent);
  const digits = scale + Math.max(Math.ceil(resultExponent), 0) + extraDigits;
  return exponential(multiplyDecimals(naturalLog(base, digits), exponent), scale);
}

export function raiseDecimal(base: Decimal, exponent: Decimal): Decimal {
  const trimmed = trimScale(exponent);
  const isWhole = trimmed.scale === 0;
  checkPowerDomain(signOf(base), signOf(exponent), isWhole);
  const count = Number(exactMagnitude(trimmed.unscaled));
  const scale = isWhole && count < 2 ** 31 ? chooseScale(0, base) : undefined;
  if (signOf(base) === 0 && count !== 0) return new Decimal(0, scale ?? MIN_SIGNIFICANT_DIGITS);
  const { unscaled, scale: baseScale } = trimScale(base);
  const exactDigits = count * Math.max(String(exactMagnitude(unscaled)).length, baseScale);
  if (scale !== undefined && exactDigits <= 2 * MAX_WHOLE_DIGITS) {
    const power = new Decimal(toInt64(BigInt(unscaled) ** BigInt(count)), baseScale * count);
    if (signOf(exponent) < 0) return divideToScale(ONE, power, scale);
    return checkedDecimal(roundDecimal(power, scale).unscaled, scale);
  }
  const power = powerByLogarithm(magnitudeOf(base), exponent, scale);
  return signOf(base) < 0 && BigInt(trimmed.unscaled) % 2n !== 0n ? negateDecimal(power) : power;
}
