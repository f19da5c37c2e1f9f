import type { WireScalar } from '../../messages.js';
import { dateText, parseDate } from './date-text.js';
import { Fault, fault } from './fault.js';
import { currencyText, floatText, parseNumber } from './number-text.js';
import { DEFAULT_MEMBER, NOTHING, ScriptObject } from './script-object.js';
import { fits, plainType, type Scalar, TypedNumber, type Variant } from './variant.js';
import { VbArray } from './vb-array.js';
import { VbDate } from './vb-date.js';

export const CURRENCY_SCALE = 10_000n;

export function typeName(value: Variant): string {
  switch (typeof value) {
    case 'number':
      return plainType(value);
    case 'string':
      return 'String';
    case 'boolean':
      return 'Boolean';
    case 'bigint':
      return 'Currency';
    case 'undefined':
      return 'Empty';
  }
  if (value === null) return 'Null';
  if (value instanceof TypedNumber) return value.type;
  if (value instanceof VbDate) return 'Date';
  return value instanceof VbArray ? 'Variant()' : value.typeName;
}

/** The value that an object stands for, if it does; anything else as it is. */
export function defaultValue(value: Variant): Variant {
  return value instanceof ScriptObject && value.hasDefaultValue ? value.get(DEFAULT_MEMBER, []) : value;
}

export function toScalar(source: Variant): Scalar {
  if (typeof source !== 'object') return source;
  const value = defaultValue(source);
  if (value === NOTHING) throw new Fault(91, 'Object variable not set');
  if (value instanceof VbArray) throw fault(13, 'an array is not a single value');
  if (value instanceof ScriptObject) throw fault(450, `a ${value.typeName} is an object, which is assigned with Set`);
  return value;
}

export function toNumber(source: Variant): number {
  if (typeof source === 'number') return source;
  const value = toScalar(source);
  if (value === null) throw new Fault(94);
  if (typeof value === 'object') return value instanceof VbDate ? value.serial : value.value;
  if (typeof value === 'bigint') return Number(currencyText(value));
  if (typeof value !== 'string') return value === true ? -1 : Number(value ?? 0);
  const number = parseNumber(value);
  if (number === undefined) throw mismatch(value, 'a number');
  return number;
}

/** A half goes to the even neighbour. */
export function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return (rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded) + 0;
}

export function divideToEven(dividend: bigint, divisor: bigint): bigint {
  if (dividend < 0n) return -divideToEven(-dividend, divisor);
  const quotient = dividend / divisor;
  const twiceRest = (dividend % divisor) * 2n;
  return twiceRest > divisor || (twiceRest === divisor && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

export function toLong(value: Variant): number {
  const whole = roundToEven(toNumber(value));
  if (!fits('Long', whole)) throw new Fault(6);
  return whole;
}

export function checkedCurrency(tenThousandths: bigint): bigint {
  if (BigInt.asIntN(64, tenThousandths) !== tenThousandths) throw new Fault(6);
  return tenThousandths;
}

export function toCurrency(source: Variant): bigint {
  const value = toScalar(source);
  if (typeof value === 'bigint') return value;
  const number = toNumber(value);
  if (!Number.isFinite(number)) throw new Fault(6);
  const whole = Math.trunc(number);
  const fraction = roundToEven(Number(((number - whole) * 10_000).toFixed(6)));
  return checkedCurrency(BigInt(whole) * CURRENCY_SCALE + BigInt(fraction));
}

export function toText(source: Variant): string {
  const value = toScalar(source);
  if (typeof value === 'string') return value;
  if (value === null) throw new Fault(94);
  if (value === undefined) return '';
  if (typeof value === 'boolean') return value ? 'True' : 'False';
  if (typeof value === 'bigint') return currencyText(value);
  if (value instanceof VbDate) return dateText(value);
  const number = toNumber(value);
  if (typeName(value) === 'Single') return floatText(number, 7);
  return (number | 0) === number ? String(number) : floatText(number, 15);
}

/** As `toText`, with the empty string for Null. */
export function toTextOrEmpty(value: Variant): string {
  return toText(toScalar(value) ?? '');
}

export function toBoolean(source: Variant): boolean {
  const value = toScalar(source);
  if (typeof value === 'string' && /^(true|false)$/i.test(value.trim())) return /true/i.test(value);
  return toNumber(value) !== 0;
}

export function toDate(source: Variant): VbDate {
  const value = toScalar(source);
  if (value instanceof VbDate) return value;
  if (typeof value !== 'string' || parseNumber(value) !== undefined) return new VbDate(toNumber(value));
  const date = parseDate(value);
  if (!date) throw mismatch(value, 'a date');
  return date;
}

/** A value as the host has it: Empty is null, and a date is ISO 8601 text. `place` names the value in an error. */
export function toWireScalar(source: Variant, place = 'the value'): WireScalar {
  const value = toScalar(source) ?? null;
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (value instanceof VbDate) {
    return Number.isInteger(value.serial) ? value.clock.toISOString().slice(0, 10) : value.instant.toISOString();
  }
  const number = typeName(value) === 'Single' ? Number(toText(value)) : toNumber(value);
  if (!Number.isFinite(number)) throw fault(6, `${place} is ${number}`);
  return number;
}

/** The text is left out where it has digits, for it may be part of a card's number. */
function mismatch(text: string, wanted: string): Fault {
  return fault(13, `${/\d{3}/.test(text) || text.length > 40 ? 'the text' : JSON.stringify(text)} is not ${wanted}`);
}
