import { notSupported, SqlError } from '../../sql-error.js';
import {
  checkTimestamp,
  civilFromDays,
  dayOf,
  daysFromCivil,
  mondayOnOrBefore,
  timeOfDay,
  timestampAt,
} from '../../types/datetime/calendar.js';
import { findTimeUnit, type TimeUnit, UNIT_SIZES } from '../../types/datetime/time-units.js';
import {
  exactDifference,
  exactProduct,
  exactRemainder,
  exactSum,
  flooredQuotient,
} from '../../types/numbers/integers.js';
import { INTERVAL, type SqlType, TEXT, TIMESTAMP, TIMESTAMPTZ } from '../../types/sql-type.js';
import { type TimeZone, toInstant, toLocal, zoneNamed, zoneOrAbbreviation } from '../../types/time-zone.js';
import { type Int64, Interval } from '../../types/value.js';
import type { ValueContext } from '../../types/value-context.js';
import { type Definition, define, READS_CONTEXT } from '../overload.js';
import { unrecognizedUnit } from './field-names.js';

function unitNamed(name: string, type: SqlType): TimeUnit {
  const unit = findTimeUnit(name.toLowerCase());
  if (unit === undefined) throw unrecognizedUnit(name, type);
  if (unit === 'week' && type === INTERVAL) throw notSupported('truncating an interval to weeks');
  return unit;
}

function firstDayOf(unit: TimeUnit, days: number): number {
  const { field, size } = UNIT_SIZES[unit];
  if (field !== 'months') return unit === 'week' ? mondayOnOrBefore(days) : days;
  const { year, month } = civilFromDays(days);
  // Centuries and millennia start in a year that ends in 1.
  const origin = unit === 'century' || unit === 'millennium' ? 12 : 0;
  const months = Math.floor((year * 12 + month - 1 - origin) / size) * size + origin;
  const firstYear = Math.floor(months / 12);
  return daysFromCivil(firstYear, months - firstYear * 12 + 1, 1);
}

function truncateTimestamp(unit: TimeUnit, timestamp: Int64): Int64 {
  const { field, size } = UNIT_SIZES[unit];
  if (field === 'micros') return exactDifference(timestamp, timeOfDay(timestamp) % size);
  return checkTimestamp(timestampAt(firstDayOf(unit, dayOf(timestamp)), 0));
}

/** Below a day the offset stays, so the two hours that share a name when clocks go back stay apart. */
function truncateInstant(name: string, instant: Int64, zone: TimeZone): Int64 {
  const unit = unitNamed(name, TIMESTAMPTZ);
  const local = toLocal(instant, zone);
  const truncated = truncateTimestamp(unit, local);
  if (UNIT_SIZES[unit].field !== 'micros') return toInstant(truncated, zone);
  return exactDifference(instant, exactDifference(local, truncated));
}

function truncateInterval(name: string, { months, days, micros }: Interval): Interval {
  const { field, size } = UNIT_SIZES[unitNamed(name, INTERVAL)];
  if (field === 'months') return new Interval(months - (months % size), 0, 0);
  return new Interval(months, days, field === 'days' ? 0 : exactDifference(micros, exactRemainder(micros, size)));
}

function bin(stride: Interval, timestamp: Int64, origin: Int64): Int64 {
  if (stride.months !== 0) throw notSupported('a stride of months or years in date_bin');
  const width = timestampAt(stride.days, stride.micros);
  if (width <= 0) throw new SqlError('22008', 'stride must be greater than zero');
  return checkTimestamp(
    exactSum(origin, exactProduct(flooredQuotient(exactDifference(timestamp, origin), width), width)),
  );
}

export const TRUNCATION_FUNCTIONS: readonly Definition[] = [
  define('date_trunc', [TEXT, TIMESTAMP], TIMESTAMP, (unit: string, timestamp: Int64) =>
    truncateTimestamp(unitNamed(unit, TIMESTAMP), timestamp),
  ),
  define(
    'date_trunc',
    [TEXT, TIMESTAMPTZ],
    TIMESTAMPTZ,
    (context: ValueContext, unit: string, instant: Int64) =>
      truncateInstant(unit, instant, zoneNamed(context.timeZone)),
    READS_CONTEXT,
  ),
  define('date_trunc', [TEXT, TIMESTAMPTZ, TEXT], TIMESTAMPTZ, (unit: string, instant: Int64, zone: string) =>
    truncateInstant(unit, instant, zoneOrAbbreviation(zone)),
  ),
  define('date_trunc', [TEXT, INTERVAL], INTERVAL, truncateInterval),
  ...[TIMESTAMP, TIMESTAMPTZ].map((type) => define('date_bin', [INTERVAL, type, type], type, bin)),
];
