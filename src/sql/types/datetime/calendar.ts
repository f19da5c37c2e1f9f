import { SqlError } from '../../sql-error.js';
import { exactProduct, exactSum, flooredQuotient, roundedQuotient } from '../numbers/integers.js';
import type { Int64 } from '../value.js';

// The proleptic Gregorian calendar. Years are astronomical: 0 is 1 BC.

export const MICROS_PER_SECOND = 1_000_000;
export const MICROS_PER_MINUTE = 60 * MICROS_PER_SECOND;
export const MICROS_PER_HOUR = 60 * MICROS_PER_MINUTE;
export const MICROS_PER_DAY = 24 * MICROS_PER_HOUR;
export const DAYS_PER_400_YEARS = 146_097;
/** The Julian day number of 1970-01-01. */
export const JULIAN_DAY_OF_EPOCH = 2_440_588;
/** From 0000-03-01 to 1970-01-01. Counting years from March puts the leap day last. */
const DAYS_BEFORE_EPOCH = 719_468;

export const MONTH_NAMES: readonly string[] =
  'January February March April May June July August September October November December'.split(' ');
export const WEEKDAY_NAMES: readonly string[] = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

export interface CivilDate {
  readonly year: number;
  /** From 1. */
  readonly month: number;
  readonly day: number;
}

export function daysInMonth(year: number, month: number): number {
  if (month !== 2) return 30 + ((month + (month >> 3)) & 1);
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

export function isValidDate(year: number, month: number, day: number): boolean {
  return month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
}

function daysBeforeMarchOf(year: number): number {
  return year * 365 + Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
}

/** Days since 1970-01-01. */
export function daysFromCivil(year: number, month: number, day: number): number {
  const monthsSinceMarch = (month + 9) % 12;
  const dayOfYear = Math.floor((153 * monthsSinceMarch + 2) / 5) + day - 1;
  return daysBeforeMarchOf(month <= 2 ? year - 1 : year) + dayOfYear - DAYS_BEFORE_EPOCH;
}

export function civilFromDays(days: number): CivilDate {
  const elapsed = days + DAYS_BEFORE_EPOCH;
  let year = Math.floor(((elapsed + 2) * 400) / DAYS_PER_400_YEARS);
  if (daysBeforeMarchOf(year) > elapsed) year--;
  const dayOfYear = elapsed - daysBeforeMarchOf(year);
  const monthsSinceMarch = Math.floor((5 * dayOfYear + 2) / 153);
  const month = ((monthsSinceMarch + 2) % 12) + 1;
  const day = dayOfYear - Math.floor((153 * monthsSinceMarch + 2) / 5) + 1;
  return { year: month <= 2 ? year + 1 : year, month, day };
}

/** 0 for Sunday. */
export function weekdayOf(days: number): number {
  return (((days + 4) % 7) + 7) % 7;
}

export function mondayOnOrBefore(days: number): number {
  return days - ((weekdayOf(days) + 6) % 7);
}

/** An ISO 8601 week belongs to the year of its Thursday. */
export function isoWeekOf(days: number): { year: number; week: number } {
  const thursday = mondayOnOrBefore(days) + 3;
  const { year } = civilFromDays(thursday);
  return { year, week: Math.floor((thursday - daysFromCivil(year, 1, 1)) / 7) + 1 };
}

const FIRST_DAY = -JULIAN_DAY_OF_EPOCH;
/** The end of the last whole year whose microseconds fit in 64 bits. */
const LAST_DAY = daysFromCivil(294_246, 12, 31);

export function checkDate(days: number): number {
  if (!(days >= FIRST_DAY && days <= LAST_DAY)) throw new SqlError('22008', 'date out of range');
  return days;
}

export function checkTimestamp(timestamp: Int64): Int64 {
  if (timestamp < FIRST_DAY * MICROS_PER_DAY || timestamp >= (LAST_DAY + 1) * MICROS_PER_DAY) {
    throw new SqlError('22008', 'timestamp out of range');
  }
  return timestamp;
}

/** Does not check the range. */
export function timestampAt(days: number, microsOfDay: Int64): Int64 {
  return exactSum(exactProduct(days, MICROS_PER_DAY), microsOfDay);
}

export function dayOf(timestamp: Int64): number {
  return Number(flooredQuotient(timestamp, MICROS_PER_DAY));
}

export function timeOfDay(timestamp: Int64): number {
  const micros =
    typeof timestamp === 'number' ? timestamp % MICROS_PER_DAY : Number(timestamp % BigInt(MICROS_PER_DAY));
  return micros < 0 ? micros + MICROS_PER_DAY : micros + 0;
}

const POSTGRES_EPOCH_MICROS = daysFromCivil(2000, 1, 1) * MICROS_PER_DAY;

/** Keeps `precision` digits of the second's fraction. */
export function roundTime(micros: Int64, precision: number): Int64 {
  const unit = 10 ** (6 - precision);
  return exactProduct(roundedQuotient(micros, unit), unit);
}

/** As in PostgreSQL, a half rounds away from the start of the year 2000. */
export function roundTimestamp(timestamp: Int64, precision: number): Int64 {
  const rounded = roundTime(exactSum(timestamp, -POSTGRES_EPOCH_MICROS), precision);
  return checkTimestamp(exactSum(rounded, POSTGRES_EPOCH_MICROS));
}
