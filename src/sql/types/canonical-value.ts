// Some types have several forms of one value: 1.5 and 1.50, '1 day' and '24 hours'.
// Hashes and disk keys are made from the one form given here.
import { intervalSpan } from './datetime/intervals.js';
import { Decimal, type Interval } from './value.js';

/** The number `sign × 0.digits × 10^exponent`. The digits neither start nor end with 0, and zero has none. */
export interface DecimalDigits {
  readonly sign: -1 | 0 | 1;
  readonly digits: string;
  readonly exponent: number;
}

export function decimalDigits({ unscaled, scale }: Decimal): DecimalDigits {
  const all = String(unscaled < 0 ? -unscaled : unscaled);
  if (all === '0') return { sign: 0, digits: '', exponent: 0 };
  let end = all.length;
  while (all.charCodeAt(end - 1) === 0x30) end--;
  return { sign: unscaled < 0 ? -1 : 1, digits: all.slice(0, end), exponent: all.length - scale };
}

/** An interval as the decimal that it is hashed and sorted by. */
export function intervalAsDecimal(interval: Interval): Decimal {
  return new Decimal(intervalSpan(interval), 0);
}
