import type { SchemaElement } from 'hyparquet';
import type { SqlType } from '../../sql/types/sql-type.js';
import { UTC_CONTEXT } from '../../sql/types/utc-context.js';
import { Decimal, type Int64, toInt64, type Value } from '../../sql/types/value.js';
import { formatValue, parseValue } from '../../sql/types/value-text.js';

export interface ParquetColumn {
  readonly name: string;
  readonly type: SqlType;
}

/** How a SQL type is stored. Neither function is given NULL. */
export interface ParquetType {
  readonly element: Omit<SchemaElement, 'name'>;
  /** To what the library takes for the element. */
  write(value: Value): unknown;
  /** From the physical value: a boolean, a number, a bigint or bytes. */
  read(stored: unknown): Value;
}

const MAX_INT64_DIGITS = 18;
const MAX_DECIMAL_DIGITS = 38;

const AS_IT_IS = { write: (value: Value): unknown => value, read: (stored: unknown): Value => stored as Value };
const AS_INT64 = {
  write: (value: Value): bigint => BigInt(value as Int64),
  read: (stored: unknown): Int64 => toInt64(stored as bigint),
};
const STRING: ParquetType['element'] = { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } };

function bufferOf(stored: unknown): Buffer {
  const { buffer, byteOffset, byteLength } = stored as Uint8Array;
  return Buffer.from(buffer, byteOffset, byteLength);
}

function asString(element: ParquetType['element']): ParquetType {
  return { element, write: AS_IT_IS.write, read: (stored) => bufferOf(stored).toString() };
}

/** For a type that no Parquet type holds exactly. */
function asSqlText(type: SqlType): ParquetType {
  return {
    element: STRING,
    write: (value) => formatValue(value, type, UTC_CONTEXT),
    read: (stored) => parseValue(bufferOf(stored).toString(), type, UTC_CONTEXT),
  };
}

function asDecimal(precision: number, scale: number): ParquetType {
  const isWide = precision > MAX_INT64_DIGITS;
  const unscaled = (stored: unknown): bigint =>
    isWide ? BigInt.asIntN(128, BigInt(`0x${bufferOf(stored).toString('hex')}`)) : (stored as bigint);
  return {
    element: {
      ...(isWide ? { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 16 } : { type: 'INT64' }),
      converted_type: 'DECIMAL',
      logical_type: { type: 'DECIMAL', precision, scale },
      precision,
      scale,
    },
    write: (value) => BigInt((value as Decimal).unscaled),
    read: (stored) => new Decimal(toInt64(unscaled(stored)), scale),
  };
}

export function parquetTypeOf(type: SqlType): ParquetType {
  switch (type.kind) {
    case 'boolean':
      return { element: { type: 'BOOLEAN' }, ...AS_IT_IS };
    case 'smallint':
      return { element: { type: 'INT32', converted_type: 'INT_16' }, ...AS_IT_IS };
    case 'integer':
      return { element: { type: 'INT32' }, ...AS_IT_IS };
    case 'bigint':
      return { element: { type: 'INT64' }, ...AS_INT64 };
    case 'real':
      return { element: { type: 'FLOAT' }, ...AS_IT_IS };
    case 'double':
      return { element: { type: 'DOUBLE' }, ...AS_IT_IS };
    case 'decimal': {
      const { precision = Number.POSITIVE_INFINITY, scale = 0 } = type;
      const fits = precision <= MAX_DECIMAL_DIGITS && scale >= 0 && scale <= precision;
      return fits ? asDecimal(precision, scale) : asSqlText(type);
    }
    case 'char':
    case 'varchar':
    case 'text':
    case 'clob':
      return asString(STRING);
    case 'json':
      return asString({ type: 'BYTE_ARRAY', converted_type: 'JSON', logical_type: { type: 'JSON' } });
    case 'binary':
    case 'varbinary':
    case 'blob':
    case 'bytea':
      return { ...AS_IT_IS, element: { type: 'BYTE_ARRAY' }, read: (stored) => new Uint8Array(stored as Uint8Array) };
    case 'uuid':
      return {
        element: { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 16, logical_type: { type: 'UUID' } },
        write: AS_IT_IS.write,
        read: (stored) => parseValue(bufferOf(stored).toString('hex'), type, UTC_CONTEXT),
      };
    case 'date':
      return { element: { type: 'INT32', converted_type: 'DATE', logical_type: { type: 'DATE' } }, ...AS_IT_IS };
    case 'time':
      return {
        element: { type: 'INT64', logical_type: { type: 'TIME', isAdjustedToUTC: false, unit: 'MICROS' } },
        ...AS_INT64,
      };
    case 'timestamp':
    case 'timestamptz': {
      const isAdjustedToUTC = type.kind === 'timestamptz';
      return {
        element: { type: 'INT64', logical_type: { type: 'TIMESTAMP', isAdjustedToUTC, unit: 'MICROS' } },
        ...AS_INT64,
      };
    }
    default:
      // Parquet's own INTERVAL has no sign, and counts milliseconds.
      return asSqlText(type);
  }
}
