import { type Int64, toInt64, type Value } from '../../sql/types/value.js';
import type { StoredColumn } from '../rows/column-encoding.js';
import { holdsIntegers, type KeyOrder } from './key-order.js';

/**
 * Part of an index. Values have their column's type, with any length or scale; for a column of an
 * integer type they may be any `number` or `bigint`.
 */
export interface KeyRange {
  /** The values of the first columns. A NULL here matches NULL, as IS NULL does. */
  readonly equal: readonly Value[];
  /**
   * Bounds on the next column, by value, whichever way the index runs. Undefined is no bound. With either
   * bound, rows where the column is NULL are left out, and a NULL bound matches nothing.
   */
  readonly low?: Value;
  readonly lowInclusive?: boolean;
  readonly high?: Value;
  readonly highInclusive?: boolean;
}

/** A place between entries: just before, or just after, all those that start with `key`. */
export interface Gap {
  readonly key: readonly Value[];
  readonly after: boolean;
}

/** The entries between two gaps, in index order. */
export interface Span {
  readonly start: Gap;
  readonly end: Gap;
}

const INT16_RANGE = [-0x8000, 0x7fff] as const;
const INT32_RANGE = [-0x8000_0000, 0x7fff_ffff] as const;
const INT64_RANGE = [-(2n ** 63n), 2n ** 63n - 1n] as const;

function rangeOf({ encoding }: StoredColumn): readonly [Int64, Int64] {
  return encoding === 'int16' ? INT16_RANGE : encoding === 'int32' ? INT32_RANGE : INT64_RANGE;
}

/** Whether the column could hold a value that equals this one. */
export function canHold(column: StoredColumn, value: Value): boolean {
  if (value === null || !holdsIntegers(column)) return true;
  const number = value as Int64;
  if (typeof number === 'number') {
    if (!Number.isInteger(number)) return false;
    // Comparing a number with a bigint is slow.
    if (
      column.encoding === 'int64'
        ? Number.isSafeInteger(number)
        : column.encoding === 'int32' && (number | 0) === number
    )
      return true;
  }
  const range = rangeOf(column);
  return number >= range[0] && number <= range[1];
}

/** The same bound in values that the column can hold, or null if it lets nothing through. */
function fitBound(column: StoredColumn, value: Value, inclusive: boolean, isLow: boolean): [Value, boolean] | null {
  if (value === null) return null;
  if (canHold(column, value)) return [value, inclusive];
  const [min, max] = rangeOf(column);
  if ((value as Int64) < min) return isLow ? [min, true] : null;
  // NaN, which is above every number, comes here too.
  if (!((value as Int64) <= max)) return isLow ? null : [max, true];
  return [toInt64(BigInt(isLow ? Math.ceil(value as number) : Math.floor(value as number))), true];
}

/** Null where the range is sure to be empty. */
export function spanOf(order: KeyOrder, range: KeyRange): Span | null {
  const { equal, low, high } = range;
  for (let part = 0; part < equal.length; part++) if (!canHold(order.columns[part], equal[part])) return null;
  if (low === undefined && high === undefined) {
    return { start: { key: equal, after: false }, end: { key: equal, after: true } };
  }
  const column = order.columns[equal.length];
  const lowest = low === undefined ? undefined : fitBound(column, low, range.lowInclusive === true, true);
  const highest = high === undefined ? ([null, false] as const) : fitBound(column, high, !!range.highInclusive, false);
  if (lowest === null || highest === null) return null;
  const [lowKey, lowInclusive] = lowest === undefined ? [equal, true] : [[...equal, lowest[0]], lowest[1]];
  const [highKey, highInclusive] = [[...equal, highest[0]], highest[1]];
  return order.parts[equal.length].descending
    ? { start: { key: highKey, after: !highInclusive }, end: { key: lowKey, after: lowInclusive } }
    : { start: { key: lowKey, after: !lowInclusive }, end: { key: highKey, after: highInclusive } };
}

/** Whether an entry that compares with a gap's key as `order` lies after that gap. */
export function isPast(order: number, gap: Gap): boolean {
  return gap.after ? order > 0 : order >= 0;
}
