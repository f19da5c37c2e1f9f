import { SqlError } from '../sql-error.js';
import { MICROS_PER_SECOND } from './datetime/calendar.js';
import { loadNamedZone, type ZoneRules } from './datetime/zone-rules.js';
import { quoteInput } from './invalid-input.js';
import { exactSum, flooredQuotient } from './numbers/integers.js';
import type { Int64 } from './value.js';

export interface TimeZone {
  readonly name: string;
  readonly rules: ZoneRules;
}

const MAX_CACHED_ZONES = 64;
const MAX_NAME_LENGTH = 64;
const MAX_OFFSET_HOURS = 167;
/** POSIX counts hours west of Greenwich, so UTC+3 is three hours behind UTC. */
const POSIX_ZONE = /^(?:[a-z]+|<[\w:+-]+>)?([+-]?)(\d{1,3})(?::([0-5]?\d)(?::([0-5]?\d))?)?$/i;

/** Hours east of Greenwich. An abbreviation stands for one offset all year. */
const ABBREVIATIONS: ReadonlyMap<string, number> = new Map(
  Object.entries({
    ...{ z: 0, zulu: 0, ut: 0, utc: 0, gmt: 0, wet: 0, west: 1, bst: 1, cet: 1, cest: 2, met: 1, eet: 2, eest: 3 },
    ...{ msk: 3, sast: 2, ist: 2, hkt: 8, sgt: 8, awst: 8, jst: 9, kst: 9, acst: 9.5, acdt: 10.5, aest: 10 },
    ...{ aedt: 11, nzst: 12, nzdt: 13, nst: -3.5, ndt: -2.5, brt: -3, ast: -4, adt: -3, est: -5, edt: -4 },
    ...{ cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, akst: -9, akdt: -8, hst: -10 },
  }),
);

const UTC: TimeZone = { name: 'UTC', rules: () => 0 };
const zones = new Map<string, TimeZone>();

export function fixedZone(offsetSeconds: number, name = ''): TimeZone {
  return { name, rules: () => offsetSeconds };
}

function loadZone(name: string): TimeZone | undefined {
  const posix = POSIX_ZONE.exec(name);
  if (posix === null) return loadNamedZone(name);
  const [, sign, hours, minutes = '0', seconds = '0'] = posix;
  if (Number(hours) > MAX_OFFSET_HOURS) return undefined;
  const offset = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return fixedZone(sign === '-' ? offset : 0 - offset, name.toUpperCase());
}

function findZone(name: string): TimeZone | undefined {
  if (name === 'UTC') return UTC;
  let zone = zones.get(name);
  if (zone === undefined && name.length <= MAX_NAME_LENGTH) {
    zone = loadZone(name);
    if (zone === undefined) return undefined;
    if (zones.size >= MAX_CACHED_ZONES) zones.clear();
    zones.set(name, zone);
  }
  return zone;
}

/** A zone as it may be written in a timestamp or after AT TIME ZONE, where abbreviations come first. */
export function findZoneOrAbbreviation(name: string): TimeZone | undefined {
  const hours = ABBREVIATIONS.get(name.toLowerCase());
  return hours === undefined ? findZone(name) : fixedZone(hours * 3600, name.toUpperCase());
}

export function unknownZone(name: string): SqlError {
  return new SqlError('22023', `time zone ${quoteInput(name)} not recognized`);
}

export function zoneOrAbbreviation(name: string): TimeZone {
  return findZoneOrAbbreviation(name) ?? zoneNamed(name);
}

/** The zone of a name that `resolveTimeZone` returned. */
export function zoneNamed(name: string): TimeZone {
  const zone = findZone(name);
  if (zone === undefined) throw unknownZone(name);
  return zone;
}

/** "+05:30", or "-08" where the minutes are zero. */
export function formatOffset(offsetSeconds: number): string {
  const size = Math.abs(offsetSeconds);
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, size % 60];
  while (parts.length > 1 && parts.at(-1) === 0) parts.pop();
  return (offsetSeconds < 0 ? '-' : '+') + parts.map((part) => String(part).padStart(2, '0')).join(':');
}

/** Checks the value of SET TIME ZONE and returns it as SHOW prints it. A plain number is hours east of Greenwich. */
export function resolveTimeZone(name: string): string {
  if (!/^[+-]?\d{1,3}(?:\.\d+)?$/.test(name)) return zoneNamed(name).name;
  const offsetSeconds = Math.round(Number(name) * 3600);
  return zoneNamed(`<${formatOffset(offsetSeconds)}>${formatOffset(-offsetSeconds)}`).name;
}

function secondsOf(timestamp: Int64): number {
  return Number(flooredQuotient(timestamp, MICROS_PER_SECOND));
}

export function offsetSecondsAt(instant: Int64, zone: TimeZone): number {
  return zone === UTC ? 0 : zone.rules(secondsOf(instant));
}

/** What the zone's clocks show at an instant. */
export function toLocal(instant: Int64, zone: TimeZone): Int64 {
  return exactSum(instant, offsetSecondsAt(instant, zone) * MICROS_PER_SECOND);
}

/** A skipped local time takes the offset from before the change, and a repeated one the offset from after it. */
export function toInstant(local: Int64, zone: TimeZone): Int64 {
  if (zone === UTC) return local;
  const seconds = secondsOf(local);
  const later = zone.rules(seconds + 86_400);
  const offset = zone.rules(seconds - later) === later ? later : zone.rules(seconds - 86_400);
  return exactSum(local, -offset * MICROS_PER_SECOND);
}
