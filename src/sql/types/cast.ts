import { aliasConversion, aliasOf } from './catalog-types.js';
import { NUMBER_KINDS } from './common-type.js';
import { checkDate, checkTimestamp, dayOf, timeOfDay, timestampAt } from './datetime/calendar.js';
import { applyModifiers, needsModifiers } from './modifiers.js';
import { narrowToReal } from './numbers/floats.js';
import { checkInteger, type IntegerKind } from './numbers/integers.js';
import { decimalToFloat, decimalToInteger, floatToDecimal, floatToInteger } from './numbers/number-casts.js';
import type { SqlType, TypeKind } from './sql-type.js';
import { trimTrailingBlanks } from './strings/string-length.js';
import { toInstant, toLocal, zoneNamed } from './time-zone.js';
import { sameType, typeFamily, withoutModifiers } from './type-name.js';
import { Decimal, type Int64, Interval, type Value } from './value.js';
import type { ValueContext } from './value-context.js';
import { formatValue, parseValue } from './value-text.js';

/** Where a cast may happen: anywhere, when a value is stored in a column, or only when CAST asks for it. */
export type CastMode = 'implicit' | 'assignment' | 'explicit';

/** Never given NULL. */
export type Cast = (value: Value, context: ValueContext) => Value;

type TypedCast = (value: never, context: ValueContext) => Value;

interface Conversion {
  readonly mode: CastMode;
  readonly cast: TypedCast;
}

export const identityCast: Cast = (value) => value;

const MODES: readonly CastMode[] = ['implicit', 'assignment', 'explicit'];

function numberCast(from: TypeKind, to: TypeKind, widens: boolean): TypedCast {
  const isToFloat = to === 'real' || to === 'double';
  if (from === 'decimal') {
    if (isToFloat) return (value: Decimal) => decimalToFloat(value, to);
    return (value: Decimal) => decimalToInteger(value, to as IntegerKind);
  }
  if (from === 'real' || from === 'double') {
    if (isToFloat) return widens ? identityCast : narrowToReal;
    if (to === 'decimal') return (value: number) => floatToDecimal(value, from);
    return (value: number) => floatToInteger(value, to as IntegerKind);
  }
  if (to === 'decimal') return (value: Int64) => new Decimal(value, 0);
  if (to === 'real') return (value: Int64) => decimalToFloat(new Decimal(value, 0), to);
  if (to === 'double' && from === 'bigint') return (value: Int64) => Number(value);
  return widens ? identityCast : (value: Int64) => checkInteger(value, to as IntegerKind);
}

function localOf(instant: Int64, context: ValueContext): Int64 {
  return toLocal(instant, zoneNamed(context.timeZone));
}

function instantOf(local: Int64, context: ValueContext): Int64 {
  return checkTimestamp(toInstant(local, zoneNamed(context.timeZone)));
}

const CONVERSIONS: Partial<Record<`${TypeKind} to ${TypeKind}`, Conversion>> = {
  'boolean to integer': { mode: 'explicit', cast: (value: boolean) => Number(value) },
  'integer to boolean': { mode: 'explicit', cast: (value: number) => value !== 0 },
  'date to timestamp': { mode: 'implicit', cast: (days: number) => timestampAt(days, 0) },
  'date to timestamptz': {
    mode: 'implicit',
    cast: (days: number, context) => instantOf(timestampAt(days, 0), context),
  },
  'timestamp to timestamptz': { mode: 'implicit', cast: instantOf },
  'timestamp to date': { mode: 'assignment', cast: dayOf },
  'timestamp to time': { mode: 'assignment', cast: timeOfDay },
  'timestamptz to timestamp': {
    mode: 'assignment',
    cast: (at: Int64, context) => checkTimestamp(localOf(at, context)),
  },
  'timestamptz to date': { mode: 'assignment', cast: (at: Int64, context) => checkDate(dayOf(localOf(at, context))) },
  'timestamptz to time': { mode: 'assignment', cast: (at: Int64, context) => timeOfDay(localOf(at, context)) },
  'time to interval': { mode: 'implicit', cast: (micros: number) => new Interval(0, 0, micros) },
  'interval to time': { mode: 'assignment', cast: (interval: Interval) => timeOfDay(interval.micros) },
};

/** The change of kind alone, before any alias, length or precision is applied. */
function findConversion(from: SqlType, to: SqlType): Conversion | undefined {
  if (to.kind === 'record') return sameType(from, to) ? { mode: 'implicit', cast: identityCast } : undefined;
  if (from.kind === to.kind) return { mode: 'implicit', cast: identityCast };
  const source = typeFamily(from);
  const target = typeFamily(to);
  if (source === 'number' && target === 'number') {
    const widens = NUMBER_KINDS.indexOf(from.kind) < NUMBER_KINDS.indexOf(to.kind);
    return { mode: widens ? 'implicit' : 'assignment', cast: numberCast(from.kind, to.kind, widens) };
  }
  if (source === target && (source === 'text' || source === 'bytes')) {
    return { mode: 'implicit', cast: from.kind === 'char' ? trimTrailingBlanks : identityCast };
  }
  if (source === 'unknown' || source === 'text') {
    const bare = withoutModifiers(to);
    const cast: TypedCast = (text: string, context) => parseValue(text, bare, context);
    return { mode: source === 'unknown' || aliasOf(to) === 'regclass' ? 'implicit' : 'explicit', cast };
  }
  if (target === 'text') {
    const cast: Cast = source === 'boolean' ? (value) => String(value) : (v, context) => formatValue(v, from, context);
    return { mode: 'assignment', cast };
  }
  return CONVERSIONS[`${from.kind} to ${to.kind}`];
}

function arrayCast(element: Cast | undefined): Cast | undefined {
  if (element === undefined || element === identityCast) return element;
  return (items, context) => (items as Value[]).map((item) => (item === null ? null : element(item, context)));
}

function chain(first: Cast, second: Cast | undefined): Cast {
  if (second === undefined || second === identityCast) return first;
  return first === identityCast ? second : (value, context) => second(first(value, context), context);
}

/** Undefined if the mode does not allow the cast, and `identityCast` if there is nothing to do. */
export function findCast(from: SqlType, to: SqlType, mode: CastMode): Cast | undefined {
  if (from.kind === 'array' && to.kind === 'array') return arrayCast(findCast(from.element, to.element, mode));
  const conversion = findConversion(from, to);
  if (conversion === undefined || MODES.indexOf(conversion.mode) > MODES.indexOf(mode)) return undefined;
  const convert = conversion.cast as Cast;
  if (to.kind === 'array') return chain(convert, findCast(withoutModifiers(to), to, mode));
  if (aliasOf(to) !== undefined && aliasOf(to) !== aliasOf(from)) return chain(convert, aliasConversion(to) as Cast);
  const truncate = mode === 'explicit';
  return needsModifiers(from, to) ? chain(convert, (value) => applyModifiers(value, to, truncate)) : convert;
}
