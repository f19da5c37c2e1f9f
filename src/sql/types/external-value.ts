import { SqlError } from '../sql-error.js';
import { findCast } from './cast.js';
import { aliasOf, referenceAliasOf } from './catalog-types.js';
import { checkTimestamp } from './datetime/calendar.js';
import { applyModifiers } from './modifiers.js';
import { narrowToReal } from './numbers/floats.js';
import { exactProduct, fitsInteger } from './numbers/integers.js';
import { shortestReal } from './numbers/number-text.js';
import { type SqlType, TIMESTAMPTZ } from './sql-type.js';
import { typeFamily, typeName } from './type-name.js';
import type { Value } from './value.js';
import type { ValueContext } from './value-context.js';
import { formatValue, parseValue } from './value-text.js';

/**
 * A SQL value as users' JavaScript and the native protocol see it. A BIGINT is a `bigint` only where a `number`
 * would not be exact. Decimals, UUIDs, JSON, intervals, dates and times are text, as PostgreSQL prints them.
 */
export type ExternalValue = null | boolean | number | bigint | string | Uint8Array | readonly ExternalValue[];

/** Never given NULL. */
export type Externalizer = (value: Value, context: ValueContext) => ExternalValue;

/** Null where the external form is the internal one. */
export function externalizerFor(type: SqlType): Externalizer | null {
  switch (type.kind) {
    case 'real':
      return (value) => shortestReal(value as number);
    case 'decimal':
    case 'date':
    case 'time':
    case 'timestamp':
    case 'timestamptz':
    case 'interval':
    case 'record':
      return (value, context) => formatValue(value, type, context);
    case 'bigint':
      return referenceAliasOf(type) === undefined ? null : (value, context) => formatValue(value, type, context);
    case 'array': {
      const convert = externalizerFor(type.element);
      if (convert === null) return null;
      return (items, context) => (items as Value[]).map((item) => (item === null ? null : convert(item, context)));
    }
    default:
      return null;
  }
}

function wrongType(what: string, type: SqlType): SqlError {
  return new SqlError('42804', `${what} cannot be used as a value of type ${typeName(type)}`);
}

function fromNumber(value: number, type: SqlType, context: ValueContext): Value {
  switch (type.kind) {
    case 'double':
      return value;
    case 'real':
      return narrowToReal(value);
    case 'smallint':
    case 'integer':
    case 'bigint':
      if (aliasOf(type) !== undefined) break;
      if (Number.isSafeInteger(value) && fitsInteger(value, type.kind)) return value + 0;
      if (Number.isInteger(value)) {
        const hint = type.kind === 'bigint' ? 'A number this large may be rounded: pass a bigint or text.' : undefined;
        throw new SqlError('22003', `value "${value}" is out of range for type ${type.kind}`, { hint });
      }
  }
  return fromScalar(value, type, context);
}

const FAMILIES_OF_SCALARS = new Set(['boolean', 'number', 'text', 'json', 'unknown']);

function fromScalar(value: number | bigint | boolean, type: SqlType, context: ValueContext): Value {
  if (!FAMILIES_OF_SCALARS.has(typeFamily(type))) throw wrongType(`a ${typeof value}`, type);
  return parseValue(String(value), type, context);
}

function fromDate(date: Date, type: SqlType, context: ValueContext): Value {
  if (Number.isNaN(date.getTime())) throw new SqlError('22007', 'the Date is invalid');
  const cast = findCast(TIMESTAMPTZ, type, 'assignment');
  if (cast === undefined) throw wrongType('a Date', type);
  return cast(checkTimestamp(exactProduct(date.getTime(), 1000)), context);
}

function toJsonText(value: object, type: SqlType): string {
  // JSON.stringify would quietly write these as {}.
  if (value instanceof Map || value instanceof Set) throw wrongType('a Map or Set', type);
  try {
    return JSON.stringify(value) ?? 'null';
  } catch (error) {
    throw new SqlError('22P02', `the object cannot be written as JSON: ${(error as Error).message}`);
  }
}

function fromObject(value: object, type: SqlType, context: ValueContext): Value {
  if (value instanceof Uint8Array) {
    if (typeFamily(type) !== 'bytes') throw wrongType('a byte array', type);
    return applyModifiers(value, type, false);
  }
  if (type.kind === 'json') return parseValue(toJsonText(value, type), type, context);
  if (value instanceof Date) return fromDate(value, type, context);
  if (!Array.isArray(value)) throw wrongType('an object', type);
  if (type.kind !== 'array') throw wrongType('an array', type);
  return Array.from(value, (item) => fromExternal(item, type.element, context));
}

/**
 * Checks and converts a JavaScript value; `null` and `undefined` are NULL. Text is read as SQL would read it, for any
 * type. A Date is an instant, seen in the connection's time zone. A fraction is never rounded into an integer.
 */
export function fromExternal(value: unknown, type: SqlType, context: ValueContext): Value {
  switch (typeof value) {
    case 'number':
      return fromNumber(value, type, context);
    case 'string':
      return parseValue(value, type, context);
    case 'boolean':
      return type.kind === 'boolean' ? value : fromScalar(value, type, context);
    case 'bigint':
      return fromScalar(value, type, context);
    case 'undefined':
      return null;
    case 'object':
      return value === null ? null : fromObject(value, type, context);
    default:
      throw wrongType(`a ${typeof value}`, type);
  }
}
