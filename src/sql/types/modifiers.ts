import { roundTime, roundTimestamp } from './datetime/calendar.js';
import { fitDecimal } from './numbers/decimals.js';
import type { SqlType } from './sql-type.js';
import { fitBytes, fitText } from './strings/string-length.js';
import type { Decimal, Int64, Value } from './value.js';

const FULL_TIME_PRECISION = 6;

/**
 * Makes a value of the type's kind obey the type's length, precision and scale. An element type's are not applied.
 * A string that is too long is an error unless `truncate` is set, as it is for an explicit cast.
 */
export function applyModifiers(value: Value, type: SqlType, truncate: boolean): Value {
  switch (type.kind) {
    case 'decimal':
      return type.precision === undefined ? value : fitDecimal(value as Decimal, type.precision, type.scale ?? 0);
    case 'char':
    case 'varchar':
    case 'clob':
      return type.length === undefined ? value : fitText(value as string, type, type.length, truncate);
    case 'binary':
    case 'varbinary':
    case 'blob':
      return type.length === undefined ? value : fitBytes(value as Uint8Array, type, type.length, truncate);
    case 'time':
    case 'timestamp':
    case 'timestamptz':
      if (type.precision === undefined || type.precision >= FULL_TIME_PRECISION) return value;
      return (type.kind === 'time' ? roundTime : roundTimestamp)(value as Int64, type.precision);
    default:
      return value;
  }
}

function sizeOf(type: SqlType): number | undefined {
  if ('length' in type) return type.length;
  return 'precision' in type ? type.precision : undefined;
}

/** Whether `applyModifiers` could change or refuse a value that comes from the type `from`. */
export function needsModifiers(from: SqlType, to: SqlType): boolean {
  const size = sizeOf(to);
  if (size === undefined) return false;
  const fromSize = sizeOf(from);
  if (from.kind !== to.kind || fromSize === undefined || fromSize > size) return true;
  if (from.kind === 'decimal' && to.kind === 'decimal') return from.scale !== to.scale;
  return (to.kind === 'char' || to.kind === 'binary') && fromSize !== size;
}
