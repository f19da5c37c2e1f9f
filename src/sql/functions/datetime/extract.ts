import {
  civilFromDays,
  dayOf,
  daysFromCivil,
  isoWeekOf,
  JULIAN_DAY_OF_EPOCH,
  MICROS_PER_DAY,
  MICROS_PER_HOUR,
  MICROS_PER_MINUTE,
  timeOfDay,
  timestampAt,
  weekdayOf,
} from '../../types/datetime/calendar.js';
import { DAYS_PER_MONTH } from '../../types/datetime/intervals.js';
import { addDecimals, divideDecimals } from '../../types/numbers/decimals.js';
import { exactProduct, exactQuotient, exactRemainder, exactSum } from '../../types/numbers/integers.js';
import { decimalToFloat } from '../../types/numbers/number-casts.js';
import {
  DATE,
  DECIMAL,
  DOUBLE,
  INTEGER,
  INTERVAL,
  type SqlType,
  TEXT,
  TIME,
  TIMESTAMP,
  TIMESTAMPTZ,
} from '../../types/sql-type.js';
import { offsetSecondsAt, toLocal, zoneNamed } from '../../types/time-zone.js';
import { Decimal, type Int64, type Interval, type Value } from '../../types/value.js';
import type { ValueContext } from '../../types/value-context.js';
import { type Definition, define, READS_CONTEXT, type Traits } from '../overload.js';
import { type Field, withField } from './field-names.js';

/** Undefined where the type has no such field. */
type Part = Decimal | undefined;
type Extractor = (field: Field, value: never, context: ValueContext) => Part;

const MICROS_PER_YEAR = 365.25 * MICROS_PER_DAY;

function whole(value: number | undefined): Part {
  return value === undefined ? undefined : new Decimal(value + 0, 0);
}

/** There is no year, century or millennium 0. */
function skipZero(count: number): number {
  return count > 0 ? count : count - 1;
}

export function calendarField(field: Field, days: number): number | undefined {
  const { year, month, day } = civilFromDays(days);
  switch (field) {
    case 'day':
      return day;
    case 'month':
      return month;
    case 'quarter':
      return Math.ceil(month / 3);
    case 'year':
      return skipZero(year);
    case 'decade':
      return Math.floor(year / 10);
    case 'century':
      return skipZero(Math.ceil(year / 100));
    case 'millennium':
      return skipZero(Math.ceil(year / 1000));
    case 'week':
      return isoWeekOf(days).week;
    case 'isoyear':
      return skipZero(isoWeekOf(days).year);
    case 'dow':
      return weekdayOf(days);
    case 'isodow':
      return weekdayOf(days) || 7;
    case 'doy':
      return days - daysFromCivil(year, 1, 1) + 1;
    case 'julian':
      return days + JULIAN_DAY_OF_EPOCH;
    default:
      return undefined;
  }
}

function ofTime(field: Field, micros: Int64): Part {
  switch (field) {
    case 'epoch':
      return new Decimal(micros, 6);
    case 'hour':
      return new Decimal(exactQuotient(micros, MICROS_PER_HOUR), 0);
    case 'minute':
      return new Decimal(exactRemainder(exactQuotient(micros, MICROS_PER_MINUTE), 60), 0);
    case 'second':
      return new Decimal(exactRemainder(micros, MICROS_PER_MINUTE), 6);
    case 'millisecond':
      return new Decimal(exactRemainder(micros, MICROS_PER_MINUTE), 3);
    case 'microsecond':
      return new Decimal(exactRemainder(micros, MICROS_PER_MINUTE), 0);
    default:
      return undefined;
  }
}

function ofDate(field: Field, days: number): Part {
  return whole(field === 'epoch' ? days * 86_400 : calendarField(field, days));
}

function ofTimestamp(field: Field, timestamp: Int64): Part {
  if (field === 'epoch') return new Decimal(timestamp, 6);
  const part = ofTime(field, timeOfDay(timestamp)) ?? ofDate(field, dayOf(timestamp));
  if (field !== 'julian' || part === undefined) return part;
  return addDecimals(part, divideDecimals(new Decimal(timeOfDay(timestamp), 0), new Decimal(MICROS_PER_DAY, 0)));
}

function ofInstant(field: Field, instant: Int64, context: ValueContext): Part {
  const zone = zoneNamed(context.timeZone);
  switch (field) {
    case 'epoch':
      return new Decimal(instant, 6);
    case 'timezone':
      return whole(offsetSecondsAt(instant, zone));
    case 'timezone_hour':
      return whole(Math.trunc(offsetSecondsAt(instant, zone) / 3600));
    case 'timezone_minute':
      return whole(Math.trunc(offsetSecondsAt(instant, zone) / 60) % 60);
    default:
      return ofTimestamp(field, toLocal(instant, zone));
  }
}

function ofInterval(field: Field, { months, days, micros }: Interval): Part {
  const years = Math.trunc(months / 12);
  switch (field) {
    case 'epoch': {
      const rest = timestampAt((months % 12) * DAYS_PER_MONTH + days, micros);
      return new Decimal(exactSum(exactProduct(years, MICROS_PER_YEAR), rest), 6);
    }
    case 'day':
      return whole(days);
    case 'month':
      return whole(months % 12);
    case 'quarter':
      return whole(Math.trunc((months % 12) / 3) + 1);
    case 'year':
      return whole(years);
    case 'decade':
      return whole(Math.trunc(years / 10));
    case 'century':
      return whole(Math.trunc(years / 100));
    case 'millennium':
      return whole(Math.trunc(years / 1000));
    default:
      return ofTime(field, micros);
  }
}

/** `approximate` serves date_part, which sees a date as its midnight. */
function forms(type: SqlType, exact: Extractor, derbyFields: readonly Field[], approximate = exact): Definition[] {
  const traits: Traits = type === TIMESTAMPTZ ? READS_CONTEXT : { needsContext: true };
  const partBy =
    (extractor: Extractor) =>
    (context: ValueContext, name: string, value: Value): Decimal =>
      withField(name, type, (field) => extractor(field, value as never, context));
  const [extract, datePart] = [partBy(exact), partBy(approximate)];
  const asDouble = (context: ValueContext, name: string, value: Value): number =>
    decimalToFloat(datePart(context, name, value), 'double');
  return [
    define('extract', [TEXT, type], DECIMAL, extract, traits),
    define('date_part', [TEXT, type], DOUBLE, asDouble, traits),
    ...derbyFields.map((field) => {
      const call = (context: ValueContext, value: Value): number => asDouble(context, field, value);
      return define(field, [type], field === 'second' ? DOUBLE : INTEGER, call, traits);
    }),
  ];
}

const DATE_FIELDS: readonly Field[] = ['year', 'quarter', 'month', 'day'];
const TIME_FIELDS: readonly Field[] = ['hour', 'minute', 'second'];

/** EXTRACT, date_part, and Derby's YEAR(x) to SECOND(x). */
export const EXTRACT_FUNCTIONS: readonly Definition[] = [
  ...forms(DATE, ofDate, DATE_FIELDS, (field, days: number) => ofTimestamp(field, timestampAt(days, 0))),
  ...forms(TIME, ofTime, TIME_FIELDS),
  ...forms(TIMESTAMP, ofTimestamp, [...DATE_FIELDS, ...TIME_FIELDS]),
  ...forms(TIMESTAMPTZ, ofInstant, [...DATE_FIELDS, ...TIME_FIELDS]),
  ...forms(INTERVAL, ofInterval, []),
];
