import { checkDate, checkTimestamp, timeOfDay, timestampAt } from '../../types/datetime/calendar.js';
import { exactDifference, exactSum } from '../../types/numbers/integers.js';
import { DATE, DOUBLE, INTEGER, INTERVAL, type SqlType, TIME, TIMESTAMP, TIMESTAMPTZ } from '../../types/sql-type.js';
import { zoneNamed } from '../../types/time-zone.js';
import { type Int64, Interval, type Value } from '../../types/value.js';
import type { ValueContext } from '../../types/value-context.js';
import { type Definition, define, READS_CONTEXT } from '../overload.js';
import {
  addIntervals,
  divideInterval,
  multiplyInterval,
  negateInterval,
  shiftInstant,
  shiftTimestamp,
  subtractIntervals,
  subtractTimestamps,
} from './interval-arithmetic.js';

function eitherWay(
  symbol: string,
  [left, right]: readonly SqlType[],
  result: SqlType,
  call: (a: never, b: never) => Value,
): Definition[] {
  return [
    define(symbol, [left, right], result, call),
    define(symbol, [right, left], result, (b: never, a: never) => call(a, b)),
  ];
}

function shiftDate(days: number, interval: Interval): Int64 {
  return shiftTimestamp(timestampAt(days, 0), interval);
}

export function shiftInContext(context: ValueContext, instant: Int64, interval: Interval): Int64 {
  return shiftInstant(instant, interval, zoneNamed(context.timeZone));
}

export const DATETIME_OPERATORS: readonly Definition[] = [
  ...eitherWay('+', [DATE, INTEGER], DATE, (days: number, count: number) => checkDate(days + count)),
  define('-', [DATE, INTEGER], DATE, (days: number, count: number) => checkDate(days - count)),
  define('-', [DATE, DATE], INTEGER, (a: number, b: number) => a - b),
  ...eitherWay('+', [DATE, TIME], TIMESTAMP, (days: number, time: number) => checkTimestamp(timestampAt(days, time))),
  ...eitherWay('+', [DATE, INTERVAL], TIMESTAMP, shiftDate),
  define('-', [DATE, INTERVAL], TIMESTAMP, (days: number, by: Interval) => shiftDate(days, negateInterval(by))),

  ...eitherWay('+', [TIME, INTERVAL], TIME, (time: number, by: Interval) => timeOfDay(exactSum(time, by.micros))),
  define('-', [TIME, INTERVAL], TIME, (time: number, by: Interval) => timeOfDay(exactDifference(time, by.micros))),
  define('-', [TIME, TIME], INTERVAL, (a: number, b: number) => new Interval(0, 0, a - b)),

  ...eitherWay('+', [TIMESTAMP, INTERVAL], TIMESTAMP, shiftTimestamp),
  define('-', [TIMESTAMP, INTERVAL], TIMESTAMP, (at: Int64, by: Interval) => shiftTimestamp(at, negateInterval(by))),
  define('-', [TIMESTAMP, TIMESTAMP], INTERVAL, subtractTimestamps),

  define('+', [TIMESTAMPTZ, INTERVAL], TIMESTAMPTZ, shiftInContext, READS_CONTEXT),
  define(
    '+',
    [INTERVAL, TIMESTAMPTZ],
    TIMESTAMPTZ,
    (context: ValueContext, by: Interval, at: Int64) => shiftInContext(context, at, by),
    READS_CONTEXT,
  ),
  define(
    '-',
    [TIMESTAMPTZ, INTERVAL],
    TIMESTAMPTZ,
    (context: ValueContext, at: Int64, by: Interval) => shiftInContext(context, at, negateInterval(by)),
    READS_CONTEXT,
  ),
  define('-', [TIMESTAMPTZ, TIMESTAMPTZ], INTERVAL, subtractTimestamps),

  define('+', [INTERVAL, INTERVAL], INTERVAL, addIntervals),
  define('-', [INTERVAL, INTERVAL], INTERVAL, subtractIntervals),
  define('-', [INTERVAL], INTERVAL, negateInterval),
  ...eitherWay('*', [INTERVAL, DOUBLE], INTERVAL, multiplyInterval),
  define('/', [INTERVAL, DOUBLE], INTERVAL, divideInterval),
];
