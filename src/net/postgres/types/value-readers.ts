import { notSupported, SqlError } from '../../../sql/sql-error.js';
import { lowerBoundOf } from '../../../sql/types/catalog-types.js';
import { checkDate, checkTimestamp, MICROS_PER_DAY } from '../../../sql/types/datetime/calendar.js';
import { applyModifiers } from '../../../sql/types/modifiers.js';
import type { SqlType } from '../../../sql/types/sql-type.js';
import { elementOid, JSONB_OID } from '../../../sql/types/type-identifiers.js';
import { typeName } from '../../../sql/types/type-name.js';
import { Interval, toInt64, type Value } from '../../../sql/types/value.js';
import type { ValueContext } from '../../../sql/types/value-context.js';
import { parseValue } from '../../../sql/types/value-text.js';
import { FieldReader } from '../wire/field-reader.js';
import { EPOCH_DAYS, EPOCH_MICROS } from './binary-epoch.js';
import { readNumericText } from './binary-numeric.js';

const NULL_LENGTH = -1;
const UUID_BYTES = 16;
const JSONB_VERSION = 1;

/** Reads a value that is not NULL. `field` covers its bytes and no others. */
export type ValueReader = (field: FieldReader, context: ValueContext) => Value;

/** Reads a value or NULL with its length before it, as Bind messages and arrays hold it. `field` is scratch space. */
export function readField(body: FieldReader, field: FieldReader, read: ValueReader, context: ValueContext): Value {
  const lengthBytes = body.int32();
  if (lengthBytes === NULL_LENGTH) return null;
  const start = body.skip(lengthBytes);
  const value = read(field.point(body.bytes, start, start + lengthBytes), context);
  if (field.remainingBytes > 0) throw new SqlError('22P03', 'incorrect binary data format');
  return value;
}

export function textReader(type: SqlType): ValueReader {
  const readText: ValueReader = (field, context) => parseValue(field.restAsText(), type, context);
  if (type.kind !== 'integer' && type.kind !== 'bigint') return readText;
  return (field, context) => {
    const number = field.restAsSmallNumber();
    return number < 0 ? readText(field, context) : number;
  };
}

/** `oid` is the type that the client believes it is sending. Lengths and precisions apply as they do to text. */
export function binaryReader(type: SqlType, oid: number): ValueReader {
  const read = plainBinaryReader(type, oid);
  return (field, context) => applyModifiers(read(field, context), type, false);
}

function plainBinaryReader(type: SqlType, oid: number): ValueReader {
  switch (type.kind) {
    case 'boolean':
      return (field) => field.byte() !== 0;
    case 'smallint':
      return (field) => field.int16();
    case 'integer':
      return (field) => field.int32();
    case 'bigint':
      return type.alias !== undefined ? (field) => field.int32() >>> 0 : (field) => toInt64(field.int64());
    case 'real':
      return (field) => field.bytes.readFloatBE(field.skip(4));
    case 'double':
      return (field) => field.bytes.readDoubleBE(field.skip(8));
    case 'decimal':
      return (field, context) => parseValue(readNumericText(field) ?? malformed(type), type, context);
    case 'char':
    case 'varchar':
    case 'text':
    case 'clob':
    case 'unknown':
      return textReader(type);
    case 'json':
      return (field, context) => {
        if (oid === JSONB_OID && field.byte() !== JSONB_VERSION) malformed(type);
        return parseValue(field.restAsText(), type, context);
      };
    case 'bytea':
    case 'binary':
    case 'varbinary':
    case 'blob':
      return (field) => new Uint8Array(field.slice(field.remainingBytes));
    case 'uuid':
      return (field, context) => parseValue(field.slice(UUID_BYTES).toString('hex'), type, context);
    case 'date':
      return (field) => checkDate(field.int32() + EPOCH_DAYS);
    case 'time':
      return readTime;
    case 'timestamp':
    case 'timestamptz':
      return (field) => checkTimestamp(toInt64(field.int64() + EPOCH_MICROS));
    case 'interval':
      return readInterval;
    case 'array':
      return arrayReader(type.element, elementOid(oid) ?? 0, lowerBoundOf(type));
    case 'record':
      throw notSupported('a record as a parameter');
  }
}

function readTime(field: FieldReader): number {
  const micros = Number(field.int64());
  if (micros < 0 || micros > MICROS_PER_DAY) throw new SqlError('22008', 'time out of range');
  return micros;
}

function readInterval(field: FieldReader): Interval {
  const micros = toInt64(field.int64());
  const days = field.int32();
  return new Interval(field.int32(), days, micros);
}

function arrayReader(element: SqlType, oid: number, lowerBound: number): ValueReader {
  const readElement = binaryReader(element, oid);
  return (field, context) => {
    const dimensions = field.int32();
    const hasNull = field.int32();
    const sentOid = field.int32();
    if (dimensions < 0 || (hasNull !== 0 && hasNull !== 1)) malformed({ kind: 'array', element });
    if (sentOid !== oid) {
      throw new SqlError('42804', `binary data has array element type ${sentOid} instead of expected ${oid}`);
    }
    if (dimensions === 0) return [];
    if (dimensions > 1) throw notSupported('an array of more than one dimension');
    const count = field.int32();
    if (count < 0) malformed({ kind: 'array', element });
    if (field.int32() !== lowerBound && count > 0) throw notSupported(`an array that does not start at ${lowerBound}`);
    const elementField = new FieldReader();
    const items: Value[] = [];
    while (items.length < count) items.push(readField(field, elementField, readElement, context));
    return items;
  };
}

function malformed(type: SqlType): never {
  throw new SqlError('22P03', `incorrect binary data format for type ${typeName(type)}`);
}
