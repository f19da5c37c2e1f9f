import { notSupported } from '../../sql-error.js';
import { invalidInput } from '../invalid-input.js';
import { toInstant, toLocal, zoneNamed } from '../time-zone.js';
import type { Int64 } from '../value.js';
import type { ValueContext } from '../value-context.js';
import { checkDate, checkTimestamp, dayOf, timeOfDay, timestampAt } from './calendar.js';
import { type DateTimeParts, readDateTime } from './datetime-reader.js';

/** The transaction's start on the clocks of the connection's zone. */
export function localNow(context: ValueContext): Int64 {
  return toLocal(context.transactionMicros, zoneNamed(context.timeZone));
}

function daysOf(parts: DateTimeParts, text: string, typeLabel: string, context: ValueContext): number {
  switch (parts.word) {
    case undefined:
      if (parts.days === undefined) throw invalidInput(typeLabel, text, '22007');
      return parts.days;
    case 'infinity':
      throw notSupported(`an infinite ${typeLabel}`);
    case 'epoch':
      return 0;
    case 'yesterday':
      return dayOf(localNow(context)) - 1;
    case 'tomorrow':
      return dayOf(localNow(context)) + 1;
    default:
      return dayOf(localNow(context));
  }
}

export function parseDate(text: string, context: ValueContext): number {
  return checkDate(daysOf(readDateTime(text, 'date'), text, 'date', context));
}

export function parseTime(text: string, context: ValueContext): number {
  const { microsOfDay, word } = readDateTime(text, 'time');
  if (word === 'now') return timeOfDay(localNow(context));
  if (microsOfDay === undefined || word !== undefined) throw invalidInput('time', text, '22007');
  return microsOfDay;
}

/** A zone in the text is checked and then ignored, as in PostgreSQL. */
export function parseTimestamp(text: string, context: ValueContext): Int64 {
  const parts = readDateTime(text, 'timestamp');
  if (parts.word === 'now') return localNow(context);
  return checkTimestamp(timestampAt(daysOf(parts, text, 'timestamp', context), parts.microsOfDay ?? 0));
}

export function parseTimestampInZone(text: string, context: ValueContext): Int64 {
  const typeLabel = 'timestamp with time zone';
  const parts = readDateTime(text, typeLabel);
  if (parts.word === 'now') return context.transactionMicros;
  if (parts.word === 'epoch') return 0;
  const local = timestampAt(daysOf(parts, text, typeLabel, context), parts.microsOfDay ?? 0);
  return checkTimestamp(toInstant(local, parts.zone ?? zoneNamed(context.timeZone)));
}
