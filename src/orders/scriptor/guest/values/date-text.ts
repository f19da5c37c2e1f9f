import { VbDate } from './vb-date.js';

export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
export const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

const TIME = /(?:^|[\sT])(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:\.\d+)?)?\s*([ap]m)?|\s*([ap]m))(z|[+-]\d\d(?::?\d\d)?)?$/i;

export function fullYear(year: number): number {
  return year < 0 || year > 99 ? year : year + (year < 30 ? 2000 : 1900);
}

/** Reads a date, a time or both, in United States or ISO 8601 order. One that has a zone becomes local time. */
export function parseDate(source: string): VbDate | undefined {
  const text = source.trim();
  const time = TIME.exec(text);
  const dayText = text.slice(0, time?.index).trim();
  const dayMs = time && dayText === '' ? Date.UTC(1899, 11, 30) : parseDay(dayText);
  if (dayMs === undefined) return undefined;
  if (!time) return VbDate.fromClock(dayMs);
  const [hour, minute, second] = time.slice(1, 4).map((part) => Number(part ?? 0));
  if (hour > 23 || minute > 59 || second > 59) return undefined;
  const half = (time[4] ?? time[5])?.toLowerCase();
  const hourOfDay = half && hour <= 12 ? (hour % 12) + (half === 'pm' ? 12 : 0) : hour;
  const clockMs = dayMs + ((hourOfDay * 60 + minute) * 60 + second) * 1000;
  return time[6] ? VbDate.fromInstant(clockMs - zoneMinutes(time[6]) * 60_000) : VbDate.fromClock(clockMs);
}

function zoneMinutes(zone: string): number {
  const digits = zone.replace(/\D/g, '');
  return (zone.startsWith('-') ? -1 : 1) * (Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2)));
}

function parseDay(text: string): number | undefined {
  const parts = text.split(/[\s,/-]+/);
  const named = parts.findIndex((part) => monthNumber(part) > 0);
  if (named >= 0) parts.unshift(String(monthNumber(parts.splice(named, 1)[0])));
  if (parts.length < 2 || parts.length > 3 || !parts.every((part) => /^\d{1,4}$/.test(part))) return undefined;
  const [a, b, c] = parts.map(Number);
  if (parts.length === 2) return dayOf(new Date().getFullYear(), a, b) ?? dayOf(b, a, 1) ?? dayOf(a, b, 1);
  // As in VBScript, a first number that cannot be a month is the day.
  return a > 31 ? dayOf(a, b, c) : (dayOf(c, a, b) ?? (named < 0 ? dayOf(c, b, a) : undefined));
}

function monthNumber(word: string): number {
  return word.length < 3 ? 0 : MONTHS.findIndex((month) => month.toLowerCase().startsWith(word.toLowerCase())) + 1;
}

function dayOf(year: number, month: number, day: number): number | undefined {
  const date = new Date(Date.UTC(fullYear(year), month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? date.getTime() : undefined;
}

/** The wall-clock time, rounded to the second as VBScript shows it. */
export function clockOf(date: VbDate): Date {
  return new Date(Math.round(date.clock.getTime() / 1000) * 1000);
}

export function shortDate(date: VbDate): string {
  const clock = clockOf(date);
  return `${clock.getUTCMonth() + 1}/${clock.getUTCDate()}/${clock.getUTCFullYear()}`;
}

export function longTime(date: VbDate): string {
  const clock = clockOf(date);
  const hour = clock.getUTCHours();
  return `${hour % 12 || 12}${clock.toISOString().slice(13, 19)} ${hour < 12 ? 'AM' : 'PM'}`;
}

/** Leaves out a time of midnight, and the date of a bare time. */
export function dateText(date: VbDate): string {
  if (Math.trunc(date.serial) === 0) return longTime(date);
  return Number.isInteger(date.serial) ? shortDate(date) : `${shortDate(date)} ${longTime(date)}`;
}
