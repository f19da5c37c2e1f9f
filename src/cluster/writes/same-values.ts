import { Decimal, Interval, type Row, type Value } from '../../sql/types/value.js';

export function isSameValue(a: Value, b: Value): boolean {
  if (Object.is(a, b)) return true;
  if (a instanceof Decimal && b instanceof Decimal) return a.unscaled === b.unscaled && a.scale === b.scale;
  if (a instanceof Interval && b instanceof Interval)
    return a.months === b.months && a.days === b.days && a.micros === b.micros;
  return a instanceof Uint8Array && b instanceof Uint8Array && Buffer.compare(a, b) === 0;
}

/** Whether no expression could tell the first `count` values of two rows apart. */
export function haveSameValues(a: Row, b: Row, count: number): boolean {
  for (let at = 0; at < count; at++) if (!isSameValue(a[at], b[at])) return false;
  return true;
}
