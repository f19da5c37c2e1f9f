import { lowerBoundOf } from '../../../sql/types/catalog-types.js';
import type { SqlType } from '../../../sql/types/sql-type.js';
import { typeOid } from '../../../sql/types/type-identifiers.js';
import type { Decimal, Int64, Interval, Value } from '../../../sql/types/value.js';
import type { ValueContext } from '../../../sql/types/value-context.js';
import { formatValue } from '../../../sql/types/value-text.js';
import type { OutputBuffer } from '../wire/output-buffer.js';
import { EPOCH_DAYS, EPOCH_MICROS } from './binary-epoch.js';
import { writeNumeric } from './binary-numeric.js';

const NULL_LENGTH = -1;

/** Writes the bytes of a value that is not NULL. */
export type ValueWriter = (output: OutputBuffer, value: Value, context: ValueContext) => void;

const writeDigits: ValueWriter = (output, value) => output.digits(value as Int64);
const writeString: ValueWriter = (output, value) => output.text(value as string);

/** Writes a value or NULL with its length before it, as rows and arrays hold it. */
export function writeField(output: OutputBuffer, write: ValueWriter, value: Value, context: ValueContext): void {
  if (value === null) {
    output.int32(NULL_LENGTH);
    return;
  }
  const mark = output.markLength();
  write(output, value, context);
  output.fillLength(mark);
}

function formattingWriter(type: SqlType): ValueWriter {
  return (output, value, context) => output.text(formatValue(value, type, context));
}

export function textWriter(type: SqlType): ValueWriter {
  switch (type.kind) {
    case 'smallint':
    case 'integer':
      return writeDigits;
    case 'bigint':
      return type.alias === undefined ? writeDigits : formattingWriter(type);
    case 'char':
    case 'varchar':
    case 'text':
      return writeString;
    default:
      return formattingWriter(type);
  }
}

export function binaryWriter(type: SqlType): ValueWriter {
  switch (type.kind) {
    case 'boolean':
      return (output, value) => output.byte(value ? 1 : 0);
    case 'smallint':
      return (output, value) => output.int16(value as number);
    case 'integer':
      return (output, value) => output.int32(value as number);
    case 'bigint':
      if (type.alias !== undefined) return (output, value) => output.int32((value as number) | 0);
      return (output, value) => output.int64(value as Int64);
    case 'time':
      return (output, value) => output.int64(value as Int64);
    case 'real':
      return (output, value) => output.float32(value as number);
    case 'double':
      return (output, value) => output.float64(value as number);
    case 'decimal':
      return (output, value) => writeNumeric(output, value as Decimal);
    case 'char':
    case 'varchar':
    case 'text':
    case 'clob':
    case 'json':
    case 'unknown':
      return writeString;
    case 'bytea':
    case 'binary':
    case 'varbinary':
    case 'blob':
      return (output, value) => output.bytes(value as Uint8Array);
    case 'uuid':
      return (output, value) => output.bytes(Buffer.from((value as string).replaceAll('-', ''), 'hex'));
    case 'date':
      return (output, value) => output.int32((value as number) - EPOCH_DAYS);
    case 'timestamp':
    case 'timestamptz':
      return (output, value) => output.int64(BigInt(value as Int64) - EPOCH_MICROS);
    case 'interval':
      return (output, value) => {
        const { micros, days, months } = value as Interval;
        output.int64(micros).int32(days).int32(months);
      };
    case 'array':
      return arrayWriter(type.element, lowerBoundOf(type));
    case 'record':
      return recordWriter(type.fields.map((field) => field.type));
  }
}

/** The format: the number of fields, and for each its type and its value. */
function recordWriter(types: readonly SqlType[]): ValueWriter {
  const writers = types.map(binaryWriter);
  return (output, value, context) => {
    output.int32(types.length);
    for (const [at, field] of (value as readonly Value[]).entries()) {
      output.int32(typeOid(types[at]));
      writeField(output, writers[at], field, context);
    }
  };
}

/** The format: dimensions, whether any is NULL, the elements' type, each dimension's length and start, the elements. */
function arrayWriter(element: SqlType, lowerBound: number): ValueWriter {
  const writeElement = binaryWriter(element);
  const oid = typeOid(element);
  return (output, value, context) => {
    const items = value as readonly Value[];
    const dimensions = items.length === 0 ? 0 : 1;
    const hasNull = items.includes(null) ? 1 : 0;
    output.int32(dimensions).int32(hasNull).int32(oid);
    if (dimensions > 0) output.int32(items.length).int32(lowerBound);
    for (const item of items) writeField(output, writeElement, item, context);
  };
}
