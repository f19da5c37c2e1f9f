import { SqlError } from '../../sql-error.js';
import { fitsInteger } from '../numbers/integers.js';
import { type Int64, Interval } from '../value.js';
import { timestampAt } from './calendar.js';

/** The length of a month wherever an interval has no date to start from. */
export const DAYS_PER_MONTH = 30;

export function intervalOutOfRange(): SqlError {
  return new SqlError('22008', 'interval out of range');
}

/** Months and days have 32 bits each, and microseconds 64. */
function fitsInterval(months: number, days: number, micros: Int64): boolean {
  return fitsInteger(months, 'integer') && fitsInteger(days, 'integer') && fitsInteger(micros, 'bigint');
}

export function checkedInterval(months: number, days: number, micros: Int64): Interval {
  if (!fitsInterval(months, days, micros)) throw intervalOutOfRange();
  return new Interval(months + 0, days + 0, micros);
}

/** The length by which intervals compare, in microseconds. It may pass 64 bits. */
export function intervalSpan(interval: Interval): Int64 {
  return timestampAt(interval.months * DAYS_PER_MONTH + interval.days, interval.micros);
}
