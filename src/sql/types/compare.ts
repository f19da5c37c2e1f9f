import { notSupported } from '../sql-error.js';
import { intervalSpan } from './datetime/intervals.js';
import { compareDecimals, trimScale } from './numbers/decimals.js';
import type { SqlType } from './sql-type.js';
import { toByteString } from './strings/bytes-text.js';
import { trimTrailingBlanks } from './strings/string-length.js';
import type { Decimal, Int64, Interval, Value } from './value.js';

/** Negative, zero or positive. Neither value is NULL. */
export type Comparator = (a: Value, b: Value) => number;
export type HashKey = string | number | bigint | boolean;

/** Orders by code point, which is also the order of the UTF-8 bytes. JavaScript's `<` orders by UTF-16 unit. */
export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  const length = Math.min(a.length, b.length);
  for (let i = 0; i < length; i++) {
    const left = a.charCodeAt(i);
    const right = b.charCodeAt(i);
    if (left === right) continue;
    return left < 0xd800 || right < 0xd800 ? left - right : liftSurrogate(left) - liftSurrogate(right);
  }
  return a.length - b.length;
}

function liftSurrogate(unit: number): number {
  return unit < 0xe000 ? unit + 0x1_0000 : unit;
}

function compareChars(a: string, b: string): number {
  return compareText(trimTrailingBlanks(a), trimTrailingBlanks(b));
}

function compareNumbers(a: number, b: number): number {
  return a - b;
}

function compareBooleans(a: boolean, b: boolean): number {
  return Number(a) - Number(b);
}

function compareInt64(a: Int64, b: Int64): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

function compareFloats(a: number, b: number): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return a === b ? 0 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const length = Math.min(a.length, b.length);
  for (let i = 0; i < length; i++) if (a[i] !== b[i]) return a[i] - b[i];
  return a.length - b.length;
}

function compareIntervals(a: Interval, b: Interval): number {
  return compareInt64(intervalSpan(a), intervalSpan(b));
}

function arrayComparator(compare: Comparator): (a: readonly Value[], b: readonly Value[]) => number {
  return (a, b) => {
    const length = Math.min(a.length, b.length);
    for (let i = 0; i < length; i++) {
      const order =
        a[i] === null || b[i] === null ? Number(a[i] === null) - Number(b[i] === null) : compare(a[i], b[i]);
      if (order !== 0) return order;
    }
    return a.length - b.length;
  };
}

function typedComparator(type: SqlType): (a: never, b: never) => number {
  switch (type.kind) {
    case 'boolean':
      return compareBooleans;
    case 'smallint':
    case 'integer':
    case 'date':
    case 'time':
      return compareNumbers;
    case 'bigint':
    case 'timestamp':
    case 'timestamptz':
      return compareInt64;
    case 'real':
    case 'double':
      return compareFloats;
    case 'decimal':
      return compareDecimals;
    case 'char':
      return compareChars;
    case 'varchar':
    case 'clob':
    case 'text':
    case 'uuid':
    case 'json':
    case 'unknown':
      return compareText;
    case 'binary':
    case 'varbinary':
    case 'blob':
    case 'bytea':
      return compareBytes;
    case 'interval':
      return compareIntervals;
    case 'array':
      return arrayComparator(comparatorFor(type.element));
    case 'record':
      throw notSupported('comparing records');
  }
}

/** A total order. CHAR ignores trailing blanks, bytes are never padded, and NaN is the highest number. */
export function comparatorFor(type: SqlType): Comparator {
  return typedComparator(type) as Comparator;
}

function decimalKey(value: Decimal): HashKey {
  const { unscaled, scale } = trimScale(value);
  return scale === 0 ? unscaled : `${unscaled}/${scale}`;
}

/** Gives a Map key that is equal exactly when the values are. Null where a value is its own key. */
export function hashKeyFor(type: SqlType): ((value: Value) => HashKey) | null {
  switch (type.kind) {
    case 'decimal':
      return (value) => decimalKey(value as Decimal);
    case 'char':
      return (value) => trimTrailingBlanks(value as string);
    case 'binary':
    case 'varbinary':
    case 'blob':
    case 'bytea':
      return (value) => toByteString(value as Uint8Array);
    case 'interval':
      return (value) => intervalSpan(value as Interval);
    case 'array': {
      const keyOf = hashKeyFor(type.element) ?? String;
      return (value) => JSON.stringify((value as Value[]).map((item) => (item === null ? null : String(keyOf(item)))));
    }
    default:
      return null;
  }
}
