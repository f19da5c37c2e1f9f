import {
  checkTimestamp,
  civilFromDays,
  dayOf,
  daysFromCivil,
  daysInMonth,
  MICROS_PER_DAY,
  MICROS_PER_SECOND,
  timeOfDay,
  timestampAt,
} from '../../types/datetime/calendar.js';
import { checkedInterval, DAYS_PER_MONTH, intervalOutOfRange } from '../../types/datetime/intervals.js';
import { roundHalfEven } from '../../types/numbers/floats.js';
import {
  divisionByZero,
  exactDifference,
  exactNegation,
  exactQuotient,
  exactRemainder,
  exactSum,
  fromWholeNumber,
} from '../../types/numbers/integers.js';
import { type TimeZone, toInstant, toLocal } from '../../types/time-zone.js';
import type { Int64, Interval } from '../../types/value.js';

const SECONDS_PER_DAY = 86_400;

export function addIntervals(a: Interval, b: Interval): Interval {
  return checkedInterval(a.months + b.months, a.days + b.days, exactSum(a.micros, b.micros));
}

export function subtractIntervals(a: Interval, b: Interval): Interval {
  return checkedInterval(a.months - b.months, a.days - b.days, exactDifference(a.micros, b.micros));
}

export function negateInterval({ months, days, micros }: Interval): Interval {
  return checkedInterval(-months, -days, exactNegation(micros));
}

function toSixPlaces(value: number): number {
  return roundHalfEven(value * 1e6) / 1e6;
}

/** A fraction of a month spills into days, and one of a day into time. Nothing carries upwards. */
function scaleInterval(interval: Interval, scale: (field: number) => number): Interval {
  const months = scale(interval.months);
  const days = scale(interval.days);
  const spiltDays = toSixPlaces((months % 1) * DAYS_PER_MONTH);
  const spiltSeconds = toSixPlaces(((days % 1) + spiltDays - Math.trunc(spiltDays)) * SECONDS_PER_DAY);
  const micros = roundHalfEven(scale(Number(interval.micros)) + (spiltSeconds % SECONDS_PER_DAY) * MICROS_PER_SECOND);
  if (!Number.isFinite(micros)) throw intervalOutOfRange();
  const wholeDays = Math.trunc(days) + Math.trunc(spiltDays) + Math.trunc(spiltSeconds / SECONDS_PER_DAY);
  return checkedInterval(Math.trunc(months), wholeDays, fromWholeNumber(micros));
}

export function multiplyInterval(interval: Interval, factor: number): Interval {
  return scaleInterval(interval, (field) => field * factor);
}

export function divideInterval(interval: Interval, divisor: number): Interval {
  if (divisor === 0) throw divisionByZero();
  return scaleInterval(interval, (field) => field / divisor);
}

/** The same time of day, on the last day of the month if that month is too short. */
function addMonths(timestamp: Int64, count: number): Int64 {
  const date = civilFromDays(dayOf(timestamp));
  const months = date.year * 12 + date.month - 1 + count;
  const year = Math.floor(months / 12);
  const month = months - year * 12 + 1;
  const days = daysFromCivil(year, month, Math.min(date.day, daysInMonth(year, month)));
  return checkTimestamp(timestampAt(days, timeOfDay(timestamp)));
}

export function shiftTimestamp(timestamp: Int64, { months, days, micros }: Interval): Int64 {
  const shifted = checkTimestamp(timestampAt(days, months === 0 ? timestamp : addMonths(timestamp, months)));
  return checkTimestamp(exactSum(shifted, micros));
}

/** Months and days move the zone's clocks, so a day may have 23 or 25 hours. The time part is elapsed time. */
export function shiftInstant(instant: Int64, { months, days, micros }: Interval, zone: TimeZone): Int64 {
  let shifted = instant;
  if (months !== 0) shifted = toInstant(addMonths(toLocal(shifted, zone), months), zone);
  if (days !== 0) shifted = toInstant(checkTimestamp(timestampAt(days, toLocal(shifted, zone))), zone);
  return checkTimestamp(exactSum(shifted, micros));
}

/** In days of 24 hours and a time. */
export function subtractTimestamps(a: Int64, b: Int64): Interval {
  const micros = exactDifference(a, b);
  return checkedInterval(0, Number(exactQuotient(micros, MICROS_PER_DAY)), exactRemainder(micros, MICROS_PER_DAY));
}
