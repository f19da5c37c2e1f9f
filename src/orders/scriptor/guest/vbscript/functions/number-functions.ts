import { divideToEven, roundToEven, toLong, toNumber, toScalar, typeName } from '../../values/convert.js';
import { Fault, fault } from '../../values/fault.js';
import { typed, type Variant } from '../../values/variant.js';
import { mapNumber } from '../arithmetic.js';
import { type BuiltIn, type BuiltIns, inRange, passingNull } from './built-in.js';

const USE_DEFAULT = -2;

function ofDouble(compute: (value: number) => number, accepts: (value: number) => boolean = () => true): BuiltIn {
  const run = (value: Variant): Variant => {
    if (!accepts(toNumber(value))) throw new Fault(5);
    return typed('Double', compute(toNumber(value)));
  };
  return [1, 1, run];
}

/** Moves the decimal point, and drops the binary noise beyond 15 digits, so that 2.675 is a half. */
function scaled(value: number, places: number): number {
  return Number((value * 10 ** places).toPrecision(15));
}

function round(source: Variant, digits: Variant): Variant {
  const value = toScalar(source);
  const places = Math.min(inRange(digits, 0), 22);
  if (typeof value === 'bigint') {
    const unit = 10n ** BigInt(Math.max(0, 4 - places));
    return divideToEven(value, unit) * unit;
  }
  return mapNumber(value, (number) => roundToEven(places ? scaled(number, places) : number) / 10 ** places);
}

function inRadix(radix: number): BuiltIn {
  const run = (value: Variant): string => {
    const isShort = ['Integer', 'Boolean'].includes(typeName(value));
    return (isShort ? toLong(value) & 0xffff : toLong(value) >>> 0).toString(radix).toUpperCase();
  };
  return [1, 1, passingNull(run)];
}

/** Unlike `Round`, the formats take a half away from zero. */
function format(prefix: string, suffix: string, shift: number, bracketsByDefault: boolean): BuiltIn {
  const isOn = (option: Variant, byDefault: boolean): boolean =>
    option === undefined || toLong(option) === USE_DEFAULT ? byDefault : toLong(option) !== 0;
  const run = (value: Variant, digits: Variant = -1, ...[leadingZero, brackets, groups]: Variant[]): string => {
    if (toScalar(value) === null) throw fault(13, 'Null cannot be formatted');
    const places = toLong(digits) === -1 ? 2 : inRange(digits, 0, 100);
    const units = BigInt(Math.round(scaled(Math.abs(toNumber(value)), places + shift)));
    const text = String(units).padStart(places + 1, '0');
    let whole = text.slice(0, text.length - places);
    if (whole === '0' && places > 0 && !isOn(leadingZero, true)) whole = '';
    if (isOn(groups, true)) whole = whole.replace(/\B(?=(\d{3})+$)/g, ',');
    const result = `${prefix}${whole}${places > 0 ? `.${text.slice(-places)}` : ''}${suffix}`;
    if (toNumber(value) >= 0 || units === 0n) return result;
    return isOn(brackets, bracketsByDefault) ? `(${result})` : `-${result}`;
  };
  return [1, 5, run];
}

/** A linear congruential generator of 24 bits, as in VBScript. Unless the script seeds it, it starts at random. */
let seed: number | undefined;
const SEED_RANGE = 2 ** 24;

function rnd(source: Variant = 1): Variant {
  const argument = toNumber(source);
  seed ??= Math.floor(Math.random() * SEED_RANGE);
  if (argument < 0) {
    const [bits] = new Uint32Array(Float32Array.of(argument).buffer);
    seed = (bits + (bits >>> 24)) % SEED_RANGE;
  }
  if (argument !== 0) seed = (Math.imul(seed, 0x43fd43fd) + 0xc39ec3) & (SEED_RANGE - 1);
  return typed('Single', seed / SEED_RANGE);
}

function randomize(source: Variant = Math.random()): undefined {
  const [, high] = new Uint32Array(Float64Array.of(toNumber(source)).buffer);
  seed = (((high ^ (high >>> 16)) & 0xffff) << 8) | ((seed ?? Math.random() * 256) & 0xff);
}

export const NUMBER_FUNCTIONS: BuiltIns = {
  Abs: [1, 1, (value) => mapNumber(value, Math.abs)],
  Int: [1, 1, (value) => mapNumber(value, Math.floor)],
  Fix: [1, 1, (value) => mapNumber(value, Math.trunc)],
  Sgn: [1, 1, (value) => Math.sign(toNumber(value))],
  Round: [1, 2, round],
  Sqr: ofDouble(Math.sqrt, (value) => value >= 0),
  Log: ofDouble(Math.log, (value) => value > 0),
  Exp: ofDouble(Math.exp),
  Sin: ofDouble(Math.sin),
  Cos: ofDouble(Math.cos),
  Tan: ofDouble(Math.tan),
  Atn: ofDouble(Math.atan),
  Hex: inRadix(16),
  Oct: inRadix(8),
  Rnd: [0, 1, rnd],
  Randomize: [0, 1, randomize],
  FormatNumber: format('', '', 0, false),
  FormatCurrency: format('$', '', 0, true),
  FormatPercent: format('', '%', 2, false),
};
