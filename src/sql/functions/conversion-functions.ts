import { findCast } from '../types/cast.js';
import { checkTimestamp, timestampAt } from '../types/datetime/calendar.js';
import { truncateDecimal } from '../types/numbers/decimals.js';
import {
  BIGINT,
  DATE,
  DOUBLE,
  INTEGER,
  REAL,
  SMALLINT,
  type SqlType,
  TEXT,
  TIME,
  TIMESTAMP,
  TIMESTAMPTZ,
} from '../types/sql-type.js';
import { typeFamily } from '../types/type-name.js';
import type { Decimal, Value } from '../types/value.js';
import type { ValueContext } from '../types/value-context.js';
import { type Definition, define, type Generic, knownType, type Overload, overload } from './overload.js';

function dropFraction(value: Value, type: SqlType): Value {
  if (type.kind === 'decimal') return truncateDecimal(value as Decimal, 0);
  return type.kind === 'real' || type.kind === 'double' ? Math.trunc(value as number) : value;
}

/** An explicit cast, written as a function of the type's name. */
function castTo(
  target: SqlType,
  prepare: (value: Value, type: SqlType) => Value = (value) => value,
): Generic<Overload> {
  return (types) => {
    const source = types.length === 1 ? knownType(types[0]) : undefined;
    const cast = source && findCast(source, target, 'explicit');
    if (source === undefined || cast === undefined) return undefined;
    // Instants depend on the time zone, and text such as 'today' on the clock.
    const readsContext =
      [source.kind, target.kind].includes('timestamptz') ||
      (typeFamily(source) === 'text' && ['datetime', 'time'].includes(typeFamily(target)));
    const call = (context: ValueContext, value: Value): Value => cast(prepare(value, source), context);
    return overload([source], target, call, { needsContext: true, volatility: readsContext ? 'stable' : 'immutable' });
  };
}

/** Derby's SMALLINT(x), INTEGER(x) and BIGINT(x) cut a fraction off. PostgreSQL's names round it, as a cast does. */
export const CONVERSION_FUNCTIONS: readonly Definition[] = [
  ['smallint', castTo(SMALLINT, dropFraction)],
  ['int integer', castTo(INTEGER, dropFraction)],
  ['bigint', castTo(BIGINT, dropFraction)],
  ['int2', castTo(SMALLINT)],
  ['int4', castTo(INTEGER)],
  ['int8', castTo(BIGINT)],
  ['float4', castTo(REAL)],
  ['double float8', castTo(DOUBLE)],
  ['char', castTo({ kind: 'char' })],
  ['varchar', castTo({ kind: 'varchar' })],
  ['text', castTo(TEXT)],
  ['date', castTo(DATE)],
  ['time', castTo(TIME)],
  ['timestamp', castTo(TIMESTAMP)],
  ['timestamptz', castTo(TIMESTAMPTZ)],
  define('timestamp', [DATE, TIME], TIMESTAMP, (days: number, time: number) => checkTimestamp(timestampAt(days, time))),
];
