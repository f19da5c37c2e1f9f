import { exactSum } from '../numbers/integers.js';
import { formatOffset, offsetSecondsAt, type TimeZone } from '../time-zone.js';
import type { Int64 } from '../value.js';
import { civilFromDays, dayOf, MICROS_PER_SECOND, timeOfDay } from './calendar.js';

function twoDigits(value: number): string {
  return value < 10 ? `0${value}` : String(value);
}

/** The date, then `rest`, then the era if it is BC. */
function formatDateWith(days: number, rest: string): string {
  const { year, month, day } = civilFromDays(days);
  const text = `${String(year > 0 ? year : 1 - year).padStart(4, '0')}-${twoDigits(month)}-${twoDigits(day)}${rest}`;
  return year > 0 ? text : `${text} BC`;
}

export function formatDate(days: number): string {
  return formatDateWith(days, '');
}

/** hh:mm:ss and the digits of the fraction that are needed. The hours may pass 24. */
export function formatClock(seconds: number, fractionMicros: number): string {
  const minutes = Math.floor(seconds / 60);
  const text = `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}:${twoDigits(seconds % 60)}`;
  return fractionMicros === 0 ? text : `${text}.${String(fractionMicros).padStart(6, '0').replace(/0+$/, '')}`;
}

export function formatTime(micros: number): string {
  return formatClock(Math.floor(micros / MICROS_PER_SECOND), micros % MICROS_PER_SECOND);
}

export function formatTimestamp(timestamp: Int64): string {
  return formatDateWith(dayOf(timestamp), ` ${formatTime(timeOfDay(timestamp))}`);
}

export function formatTimestampInZone(instant: Int64, zone: TimeZone): string {
  const offsetSeconds = offsetSecondsAt(instant, zone);
  const local = exactSum(instant, offsetSeconds * MICROS_PER_SECOND);
  return formatDateWith(dayOf(local), ` ${formatTime(timeOfDay(local))}${formatOffset(offsetSeconds)}`);
}
