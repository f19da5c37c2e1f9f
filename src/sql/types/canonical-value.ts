// Some types have several forms of one value: 1.5 and 1.50, '1 day' and '24 hours', 'a' and 'a '.
// Hashes and disk keys are made from the one form given here.
import { Decimal, type Interval } from './value.js';

/** The number `sign × 0.digits × 10^exponent`. The digits neither start nor end with 0, and zero has none. */
export interface DecimalDigits {
  readonly sign: -1 | 0 | 1;
  readonly digits: string;
  readonly exponent: number;
}

const MICROS_PER_DAY = 86_400_000_000n;

function withoutTrailing(text: string, code: number): string {
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) === code) end--;
  return text.slice(0, end);
}

export function withoutTrailingBlanks(text: string): string {
  return withoutTrailing(text, 0x20);
}

export function decimalDigits({ unscaled, scale }: Decimal): DecimalDigits {
  const all = String(unscaled < 0 ? -unscaled : unscaled);
  if (all === '0') return { sign: 0, digits: '', exponent: 0 };
  return { sign: unscaled < 0 ? -1 : 1, digits: withoutTrailing(all, 0x30), exponent: all.length - scale };
}

/** An interval's length in microseconds, with 30 days to a month, which is how intervals compare. */
export function intervalSpan({ months, days, micros }: Interval): Decimal {
  return new Decimal((BigInt(months) * 30n + BigInt(days)) * MICROS_PER_DAY + BigInt(micros), 0);
}
