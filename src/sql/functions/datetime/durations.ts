import { SqlError } from '../../sql-error.js';
import {
  civilFromDays,
  dayOf,
  daysInMonth,
  MICROS_PER_DAY,
  timeOfDay,
  timestampAt,
} from '../../types/datetime/calendar.js';
import { localNow } from '../../types/datetime/datetime-input.js';
import { checkedInterval, DAYS_PER_MONTH, intervalSpan } from '../../types/datetime/intervals.js';
import { findTimeUnit, UNIT_SIZES } from '../../types/datetime/time-units.js';
import { quoteInput } from '../../types/invalid-input.js';
import {
  checkInteger,
  exactDifference,
  exactProduct,
  exactQuotient,
  exactRemainder,
} from '../../types/numbers/integers.js';
import { BIGINT, INTERVAL, TEXT, TIMESTAMP, TIMESTAMPTZ } from '../../types/sql-type.js';
import { toLocal, zoneNamed } from '../../types/time-zone.js';
import { type Int64, Interval } from '../../types/value.js';
import type { ValueContext } from '../../types/value-context.js';
import { type Definition, define, overload, READS_CONTEXT } from '../overload.js';
import { fallback } from '../overload-table.js';
import { shiftInContext } from './datetime-operators.js';
import { negateInterval, shiftTimestamp } from './interval-arithmetic.js';

/** The difference in calendar months, days and time. A borrowed month is as long as the earlier date's. */
function age(later: Int64, earlier: Int64): Interval {
  if (later < earlier) return negateInterval(age(earlier, later));
  const to = civilFromDays(dayOf(later));
  const from = civilFromDays(dayOf(earlier));
  const micros = timeOfDay(later) - timeOfDay(earlier);
  const days = to.day - from.day - (micros < 0 ? 1 : 0);
  return new Interval(
    (to.year - from.year) * 12 + to.month - from.month - (days < 0 ? 1 : 0),
    days < 0 ? days + daysInMonth(from.year, from.month) : days,
    micros < 0 ? micros + MICROS_PER_DAY : micros,
  );
}

function ageToday(context: ValueContext, earlier: Int64): Interval {
  return age(timestampAt(dayOf(localNow(context)), 0), earlier);
}

/** Gives a function of local timestamps its form for instants. */
function onLocalClocks(call: (context: ValueContext, ...locals: Int64[]) => Interval): typeof call {
  return (context, ...instants) => call(context, ...instants.map((at) => toLocal(at, zoneNamed(context.timeZone))));
}

function justifyHours({ months, days, micros }: Interval): Interval {
  const span = timestampAt(days, micros);
  return checkedInterval(months, Number(exactQuotient(span, MICROS_PER_DAY)), exactRemainder(span, MICROS_PER_DAY));
}

function justifyDays({ months, days, micros }: Interval): Interval {
  const allDays = months * DAYS_PER_MONTH + days;
  return checkedInterval(Math.trunc(allDays / DAYS_PER_MONTH), allDays % DAYS_PER_MONTH, micros);
}

function justifyInterval(interval: Interval): Interval {
  const span = intervalSpan(interval);
  return justifyDays(
    new Interval(0, Number(exactQuotient(span, MICROS_PER_DAY)), exactRemainder(span, MICROS_PER_DAY)),
  );
}

/** A unit of JDBC's, such as SQL_TSI_DAY, or an ordinary one. FRAC_SECOND is a nanosecond. */
function jdbcUnit(name: string): { field: 'nanos' | 'micros' | 'days' | 'months'; size: number } {
  const word = name.toLowerCase().replace(/^sql_tsi_/, '');
  if (word === 'frac_second') return { field: 'nanos', size: 1 };
  const unit = findTimeUnit(word);
  if (unit === undefined) throw new SqlError('22023', `unit ${quoteInput(name)} not recognized`);
  return UNIT_SIZES[unit];
}

function intervalOf(unit: string, count: Int64): Interval {
  const { field, size } = jdbcUnit(unit);
  const amount = field === 'nanos' ? exactQuotient(count, 1000) : exactProduct(count, size);
  if (field === 'months') return checkedInterval(Number(amount), 0, 0);
  return field === 'days' ? checkedInterval(0, Number(amount), 0) : checkedInterval(0, 0, amount);
}

/** Whole units from one time to another. Calendar units are counted between the local forms of the two. */
function unitsBetween(unit: string, from: Int64, to: Int64, localOf: (at: Int64) => Int64): Int64 {
  const { field, size } = jdbcUnit(unit);
  switch (field) {
    case 'nanos':
      return checkInteger(exactProduct(exactDifference(to, from), 1000), 'bigint');
    case 'micros':
      return checkInteger(exactQuotient(exactDifference(to, from), size), 'bigint');
    case 'days':
      return exactQuotient(exactDifference(localOf(to), localOf(from)), size * MICROS_PER_DAY);
    case 'months':
      return exactQuotient(age(localOf(to), localOf(from)).months, size);
  }
}

function addToInstant(context: ValueContext, unit: string, count: Int64, instant: Int64): Int64 {
  return shiftInContext(context, instant, intervalOf(unit, count));
}

function unitsBetweenInstants(context: ValueContext, unit: string, from: Int64, to: Int64): Int64 {
  return unitsBetween(unit, from, to, (instant) => toLocal(instant, zoneNamed(context.timeZone)));
}

export const DURATION_FUNCTIONS: readonly Definition[] = [
  define('age', [TIMESTAMP, TIMESTAMP], INTERVAL, age),
  define('age', [TIMESTAMP], INTERVAL, ageToday, READS_CONTEXT),
  define('age', [TIMESTAMPTZ], INTERVAL, onLocalClocks(ageToday), READS_CONTEXT),
  define(
    'age',
    [TIMESTAMPTZ, TIMESTAMPTZ],
    INTERVAL,
    onLocalClocks((_, later, earlier) => age(later, earlier)),
    READS_CONTEXT,
  ),
  define('justify_hours', [INTERVAL], INTERVAL, justifyHours),
  define('justify_days', [INTERVAL], INTERVAL, justifyDays),
  define('justify_interval', [INTERVAL], INTERVAL, justifyInterval),

  // Dates and literals are taken as timestamps without a zone, as in Derby, and not as the preferred instants.
  define('timestampadd', [TEXT, BIGINT, TIMESTAMP], TIMESTAMP, (unit: string, count: Int64, timestamp: Int64) =>
    shiftTimestamp(timestamp, intervalOf(unit, count)),
  ),
  define('timestampdiff', [TEXT, TIMESTAMP, TIMESTAMP], BIGINT, (unit: string, from: Int64, to: Int64) =>
    unitsBetween(unit, from, to, (timestamp) => timestamp),
  ),
  ['timestampadd', fallback(overload([TEXT, BIGINT, TIMESTAMPTZ], TIMESTAMPTZ, addToInstant, READS_CONTEXT))],
  ['timestampdiff', fallback(overload([TEXT, TIMESTAMPTZ, TIMESTAMPTZ], BIGINT, unitsBetweenInstants, READS_CONTEXT))],
];
