import { dayOf, roundTime, timeOfDay } from '../../types/datetime/calendar.js';
import { localNow } from '../../types/datetime/datetime-input.js';
import { DATE, INTEGER, type SqlType, TIME, TIMESTAMP, TIMESTAMPTZ } from '../../types/sql-type.js';
import type { Int64 } from '../../types/value.js';
import type { ValueContext } from '../../types/value-context.js';
import { type Definition, define, defineWithOptional, READS_CONTEXT } from '../overload.js';

/** A reading of the transaction's start, with an optional number of fraction digits. */
function reading(names: string, type: SqlType, read: (context: ValueContext) => Int64): Definition[] {
  const call = (context: ValueContext, precision: number = 6): Int64 =>
    roundTime(read(context), Math.max(0, Math.min(precision, 6)));
  return defineWithOptional(names, [INTEGER], 0, type, call, READS_CONTEXT);
}

/** The system clock has milliseconds only, so it could otherwise read earlier than the transaction's start. */
function clockTimestamp(context: ValueContext): number {
  return Math.max(Date.now() * 1000, Number(context.transactionMicros));
}

export const CLOCK_FUNCTIONS: readonly Definition[] = [
  ...reading('now current_timestamp transaction_timestamp', TIMESTAMPTZ, (context) => context.transactionMicros),
  ...reading('localtimestamp', TIMESTAMP, localNow),
  ...reading('localtime current_time', TIME, (context) => timeOfDay(localNow(context))),
  define('current_date', [], DATE, (context: ValueContext) => dayOf(localNow(context)), READS_CONTEXT),
  define('clock_timestamp', [], TIMESTAMPTZ, clockTimestamp, { needsContext: true, volatility: 'volatile' }),
];
