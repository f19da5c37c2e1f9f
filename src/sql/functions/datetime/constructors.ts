import { SqlError } from '../../sql-error.js';
import {
  checkDate,
  checkTimestamp,
  daysFromCivil,
  isValidDate,
  MICROS_PER_DAY,
  MICROS_PER_MINUTE,
  MICROS_PER_SECOND,
  timestampAt,
} from '../../types/datetime/calendar.js';
import { checkedInterval, intervalOutOfRange } from '../../types/datetime/intervals.js';
import { roundHalfEven } from '../../types/numbers/floats.js';
import { exactProduct, exactSum, fromWholeNumber } from '../../types/numbers/integers.js';
import {
  DATE,
  DOUBLE,
  INTEGER,
  INTERVAL,
  type SqlType,
  TEXT,
  TIME,
  TIMESTAMP,
  TIMESTAMPTZ,
} from '../../types/sql-type.js';
import { fixedZone, type TimeZone, toInstant, toLocal, zoneNamed, zoneOrAbbreviation } from '../../types/time-zone.js';
import type { Int64, Interval } from '../../types/value.js';
import type { ValueContext } from '../../types/value-context.js';
import { type Definition, define, defineWithOptional, READS_CONTEXT } from '../overload.js';

type TimestampFields = [year: number, month: number, day: number, hour: number, minute: number, second: number];

/** A negative year is BC. */
export function makeDate(year: number, month: number, day: number): number {
  const astronomical = year < 0 ? year + 1 : year;
  if (year === 0 || !isValidDate(astronomical, month, day)) {
    throw new SqlError('22008', `date field value out of range: ${year}-${month}-${day}`);
  }
  return checkDate(daysFromCivil(astronomical, month, day));
}

function makeTime(hour: number, minute: number, second: number): number {
  const micros = (hour * 60 + minute) * MICROS_PER_MINUTE + roundHalfEven(second * MICROS_PER_SECOND);
  if (!(hour >= 0 && minute >= 0 && minute < 60 && second >= 0 && second <= 60 && micros <= MICROS_PER_DAY)) {
    throw new SqlError('22008', `time field value out of range: ${hour}:${minute}:${second}`);
  }
  return micros;
}

function makeTimestamp(...[year, month, day, hour, minute, second]: TimestampFields): Int64 {
  return checkTimestamp(timestampAt(makeDate(year, month, day), makeTime(hour, minute, second)));
}

/** Here, unlike after AT TIME ZONE, an offset is east of Greenwich. */
function zoneOrOffset(name: string): TimeZone {
  const offset = /^([+-])(\d\d?)(?::?([0-5]\d))?$/.exec(name);
  if (offset === null) return zoneOrAbbreviation(name);
  return fixedZone((offset[1] === '-' ? -60 : 60) * (Number(offset[2]) * 60 + Number(offset[3] ?? 0)));
}

function makeInstant(context: ValueContext, ...args: [...TimestampFields, zone?: string]): Int64 {
  const zone = args[6] === undefined ? zoneNamed(context.timeZone) : zoneOrOffset(args[6]);
  return checkTimestamp(toInstant(makeTimestamp(...(args.slice(0, 6) as TimestampFields)), zone));
}

function makeInterval(years = 0, months = 0, weeks = 0, days = 0, hours = 0, minutes = 0, seconds = 0): Interval {
  const micros = roundHalfEven(seconds * MICROS_PER_SECOND);
  if (!Number.isFinite(micros)) throw intervalOutOfRange();
  const time = exactSum(exactProduct(hours * 60 + minutes, MICROS_PER_MINUTE), fromWholeNumber(micros));
  return checkedInterval(years * 12 + months, weeks * 7 + days, time);
}

function fromEpochSeconds(seconds: number): Int64 {
  if (!Number.isFinite(seconds)) throw new SqlError('22008', `timestamp out of range: "${seconds}"`);
  const whole = exactProduct(fromWholeNumber(Math.trunc(seconds)), MICROS_PER_SECOND);
  return checkTimestamp(exactSum(whole, roundHalfEven((seconds % 1) * MICROS_PER_SECOND)));
}

function zoneOfInterval({ months, days, micros }: Interval): TimeZone {
  if (months !== 0 || days !== 0) throw new SqlError('22023', 'an interval time zone must not include months or days');
  return fixedZone(Math.trunc(Number(micros) / MICROS_PER_SECOND));
}

/** AT TIME ZONE turns an instant into what the zone's clocks show, and the other way round. */
function atTimeZone(zoneType: SqlType, zoneOf: (zone: never) => TimeZone): Definition[] {
  return [
    define('timezone', [zoneType, TIMESTAMPTZ], TIMESTAMP, (zone: never, instant: Int64) =>
      checkTimestamp(toLocal(instant, zoneOf(zone))),
    ),
    define('timezone', [zoneType, TIMESTAMP], TIMESTAMPTZ, (zone: never, local: Int64) =>
      checkTimestamp(toInstant(local, zoneOf(zone))),
    ),
  ];
}

const TIMESTAMP_FIELDS = [INTEGER, INTEGER, INTEGER, INTEGER, INTEGER, DOUBLE];

export const DATETIME_CONSTRUCTORS: readonly Definition[] = [
  define('make_date', [INTEGER, INTEGER, INTEGER], DATE, makeDate),
  define('make_time', [INTEGER, INTEGER, DOUBLE], TIME, makeTime),
  define('make_timestamp', TIMESTAMP_FIELDS, TIMESTAMP, makeTimestamp),
  ...defineWithOptional('make_timestamptz', [...TIMESTAMP_FIELDS, TEXT], 6, TIMESTAMPTZ, makeInstant, READS_CONTEXT),
  ...defineWithOptional('make_interval', [INTEGER, ...TIMESTAMP_FIELDS], 0, INTERVAL, makeInterval),
  define('to_timestamp', [DOUBLE], TIMESTAMPTZ, fromEpochSeconds),
  ...atTimeZone(TEXT, zoneOrAbbreviation),
  ...atTimeZone(INTERVAL, zoneOfInterval),
];
