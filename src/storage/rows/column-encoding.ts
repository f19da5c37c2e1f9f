import type { SqlType } from '../../sql/types/sql-type.js';
import { Decimal, Interval, toInt64 } from '../../sql/types/value.js';
import { BrokenInvariant } from '../invariant.js';

/** How a column's values are held, in memory and on disk. The last four are held in cells. */
export type ColumnEncoding =
  | 'boolean'
  | 'uint8'
  | 'int16'
  | 'int32'
  | 'int64'
  | 'float32'
  | 'float64'
  | 'scaledInt64'
  | 'text'
  | 'bytes'
  | 'decimalText'
  | 'intervalText';

export interface StoredColumn {
  readonly type: SqlType;
  readonly encoding: ColumnEncoding;
  readonly nullable: boolean;
}

/** The most decimal digits that always fit in 64 bits. */
const INT64_DIGITS = 18;

export function encodingOf(type: SqlType): ColumnEncoding {
  switch (type.kind) {
    case 'boolean':
      return 'boolean';
    case 'smallint':
      return 'int16';
    case 'integer':
    case 'date':
      return 'int32';
    case 'bigint':
    case 'time':
    case 'timestamp':
    case 'timestamptz':
      return 'int64';
    case 'real':
      return 'float32';
    case 'double':
      return 'float64';
    case 'decimal':
      return type.precision !== undefined && type.precision <= INT64_DIGITS && (type.scale ?? 0) >= 0
        ? 'scaledInt64'
        : 'decimalText';
    case 'char':
    case 'varchar':
    case 'text':
    case 'clob':
    case 'json':
    case 'uuid':
      return 'text';
    case 'binary':
    case 'varbinary':
    case 'blob':
    case 'bytea':
      return 'bytes';
    case 'interval':
      return 'intervalText';
    case 'array':
    case 'record':
    case 'unknown':
      throw new BrokenInvariant(`a column cannot have the type ${type.kind}`);
  }
}

export function scaleOf({ type }: StoredColumn): number {
  return type.kind === 'decimal' ? (type.scale ?? 0) : 0;
}

function parseInteger(text: string): number | bigint {
  return text.length < 16 ? Number(text) : toInt64(BigInt(text));
}

export function packDecimal(value: Decimal | null): string | null {
  return value === null ? null : `${value.unscaled} ${value.scale}`;
}

export function unpackDecimal(text: string | null): Decimal | null {
  if (text === null) return null;
  const space = text.lastIndexOf(' ');
  return new Decimal(parseInteger(text.slice(0, space)), Number(text.slice(space + 1)));
}

export function packInterval(value: Interval | null): string | null {
  return value === null ? null : `${value.months} ${value.days} ${value.micros}`;
}

export function unpackInterval(text: string | null): Interval | null {
  if (text === null) return null;
  const [months, days, micros] = text.split(' ');
  return new Interval(Number(months), Number(days), parseInteger(micros));
}
