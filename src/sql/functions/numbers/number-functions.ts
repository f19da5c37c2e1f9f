import { SqlError } from '../../sql-error.js';
import {
  checkedDecimal,
  compareDecimals,
  decimalRemainder,
  floorDecimal,
  negateDecimal,
  roundDecimal,
  subtractDecimals,
  trimScale,
  truncateDecimal,
  unscaledAt,
} from '../../types/numbers/decimals.js';
import { floatOverflow, floatUnderflow, roundHalfEven } from '../../types/numbers/floats.js';
import {
  checkInteger,
  exactMagnitude,
  exactProduct,
  exactQuotient,
  exactRemainder,
  type IntegerKind,
} from '../../types/numbers/integers.js';
import { BIGINT, DECIMAL, DOUBLE, INTEGER, REAL, SMALLINT, TEXT } from '../../types/sql-type.js';
import { Decimal, type Int64 } from '../../types/value.js';
import { type Definition, define, defineWithOptional } from '../overload.js';
import { integerRemainder } from './arithmetic-operators.js';
import { decimalExp, decimalLn, decimalLog, decimalSquareRoot, raiseDecimal } from './decimal-powers.js';
import { checkLogarithmDomain, checkRootDomain, raiseDouble } from './float-arithmetic.js';

const MAX_ROUNDING_PLACES = 2000;
const TEN = new Decimal(10, 0);

function clampPlaces(places: number): number {
  return Math.max(-MAX_ROUNDING_PLACES, Math.min(places, MAX_ROUNDING_PLACES));
}

function wholeQuotient(a: Decimal, b: Decimal): Int64 {
  const scale = Math.max(a.scale, b.scale);
  return exactQuotient(unscaledAt(a, scale), unscaledAt(b, scale));
}

function gcd(a: Int64, b: Int64): Int64 {
  let [larger, smaller] = [a, b];
  while (smaller !== 0) [larger, smaller] = [smaller, exactRemainder(larger, smaller)];
  return exactMagnitude(larger);
}

function lcm(a: Int64, b: Int64): Int64 {
  return a === 0 || b === 0 ? 0 : exactMagnitude(exactProduct(exactQuotient(a, gcd(a, b)), b));
}

function exp(value: number): number {
  const result = value === 1 ? Math.E : Math.exp(value);
  if (Number.isFinite(value) && !Number.isFinite(result)) throw floatOverflow();
  if (Number.isFinite(value) && result === 0) throw floatUnderflow();
  return result;
}

function guarded(check: (value: number) => void, compute: (value: number) => number): (value: number) => number {
  return (value) => {
    check(value);
    return compute(value);
  };
}

function badHistogram(message: string): SqlError {
  return new SqlError('2201G', message);
}

/** `direction` is the sign of the second bound minus the first. `fromStart` and `fromEnd` compare the value to them. */
function bucket(count: number, direction: number, fromStart: number, fromEnd: number, inside: () => number): Int64 {
  if (count <= 0) throw badHistogram('count must be greater than zero');
  if (direction === 0) throw badHistogram('lower bound cannot equal upper bound');
  if (fromStart * direction < 0) return 0;
  return fromEnd * direction >= 0 ? checkInteger(count + 1, 'integer') : Math.min(inside(), count - 1) + 1;
}

function doubleBucket(value: number, start: number, end: number, count: number): Int64 {
  if (Number.isNaN(value) || !Number.isFinite(start) || !Number.isFinite(end)) {
    throw badHistogram('the operand cannot be NaN, and the bounds must be finite');
  }
  // Halving keeps the differences finite.
  const inside = (): number => {
    const offset = count * (value - start);
    const fits = Number.isFinite(offset) && Number.isFinite(end - start);
    return Math.floor(fits ? offset / (end - start) : count * ((value / 2 - start / 2) / (end / 2 - start / 2)));
  };
  return bucket(count, Math.sign(end - start), value - start, value - end, inside);
}

function decimalBucket(value: Decimal, start: Decimal, end: Decimal, count: number): Int64 {
  const inside = (): number => {
    const { unscaled, scale } = subtractDecimals(value, start);
    return Number(wholeQuotient(new Decimal(exactProduct(unscaled, count), scale), subtractDecimals(end, start)));
  };
  return bucket(count, compareDecimals(end, start), compareDecimals(value, start), compareDecimals(value, end), inside);
}

/** The first number that Java's generator gives for the seed, which is what Derby's RAND(seed) returns. */
function seededRandom(seed: number): number {
  const multiplier = 0x5_deec_e66dn;
  const advance = (state: bigint): bigint => BigInt.asUintN(48, state * multiplier + 11n);
  const first = advance(BigInt(seed) ^ multiplier);
  return Number(((first >> 22n) << 27n) + (advance(first) >> 21n)) / 2 ** 53;
}

function integerForms(kind: IntegerKind): Definition[] {
  const type = { kind };
  const bits = kind === 'bigint' ? 64 : 32;
  return [
    define('gcd', [type, type], type, (a: Int64, b: Int64) => checkInteger(gcd(a, b), kind)),
    define('lcm', [type, type], type, (a: Int64, b: Int64) => checkInteger(lcm(a, b), kind)),
    define('to_hex', [type], TEXT, (value: Int64) => BigInt.asUintN(bits, BigInt(value)).toString(16)),
  ];
}

export const NUMBER_FUNCTIONS: readonly Definition[] = [
  ...(['smallint', 'integer', 'bigint'] as const).map((kind) =>
    define('abs absval', [{ kind }], { kind }, (value: Int64) => checkInteger(exactMagnitude(value), kind)),
  ),
  ...[REAL, DOUBLE].map((type) => define('abs absval', [type], type, Math.abs)),
  define('abs absval', [DECIMAL], DECIMAL, (value: Decimal) => (value.unscaled < 0 ? negateDecimal(value) : value)),
  define('sign', [DOUBLE], DOUBLE, (value: number) => Math.sign(value) || 0),
  define('sign', [DECIMAL], DECIMAL, (value: Decimal) => new Decimal(Math.sign(Number(value.unscaled)), 0)),

  ...[SMALLINT, INTEGER].map((type) => define('mod', [type, type], type, integerRemainder)),
  define('mod', [BIGINT, BIGINT], BIGINT, exactRemainder),
  define('mod', [DECIMAL, DECIMAL], DECIMAL, decimalRemainder),
  define('div', [DECIMAL, DECIMAL], DECIMAL, (a: Decimal, b: Decimal) => checkedDecimal(wholeQuotient(a, b), 0)),
  ...integerForms('integer'),
  ...integerForms('bigint'),

  define('round', [DOUBLE], DOUBLE, roundHalfEven),
  define('trunc', [DOUBLE], DOUBLE, Math.trunc),
  define('floor', [DOUBLE], DOUBLE, Math.floor),
  define('ceil ceiling', [DOUBLE], DOUBLE, Math.ceil),
  ...defineWithOptional('round', [DECIMAL, INTEGER], 1, DECIMAL, (value: Decimal, places: number = 0) =>
    roundDecimal(value, clampPlaces(places)),
  ),
  ...defineWithOptional('trunc', [DECIMAL, INTEGER], 1, DECIMAL, (value: Decimal, places: number = 0) =>
    truncateDecimal(value, clampPlaces(places)),
  ),
  define('floor', [DECIMAL], DECIMAL, floorDecimal),
  define('ceil ceiling', [DECIMAL], DECIMAL, (value: Decimal) => negateDecimal(floorDecimal(negateDecimal(value)))),
  define('scale', [DECIMAL], INTEGER, (value: Decimal) => value.scale),
  define('min_scale', [DECIMAL], INTEGER, (value: Decimal) => trimScale(value).scale),
  define('trim_scale', [DECIMAL], DECIMAL, trimScale),

  define('sqrt', [DOUBLE], DOUBLE, guarded(checkRootDomain, Math.sqrt)),
  define('sqrt', [DECIMAL], DECIMAL, decimalSquareRoot),
  define('cbrt', [DOUBLE], DOUBLE, Math.cbrt),
  define('power pow', [DOUBLE, DOUBLE], DOUBLE, raiseDouble),
  define('power pow', [DECIMAL, DECIMAL], DECIMAL, raiseDecimal),
  define('exp', [DOUBLE], DOUBLE, exp),
  define('exp', [DECIMAL], DECIMAL, decimalExp),
  define('ln', [DOUBLE], DOUBLE, guarded(checkLogarithmDomain, Math.log)),
  define('ln', [DECIMAL], DECIMAL, decimalLn),
  define('log log10', [DOUBLE], DOUBLE, guarded(checkLogarithmDomain, Math.log10)),
  define('log log10', [DECIMAL], DECIMAL, (value: Decimal) => decimalLog(TEN, value)),
  define('log', [DECIMAL, DECIMAL], DECIMAL, decimalLog),

  define('width_bucket', [DOUBLE, DOUBLE, DOUBLE, INTEGER], INTEGER, doubleBucket),
  define('width_bucket', [DECIMAL, DECIMAL, DECIMAL, INTEGER], INTEGER, decimalBucket),
  define('random rand', [], DOUBLE, Math.random, { volatility: 'volatile' }),
  define('rand', [INTEGER], DOUBLE, seededRandom),
];
