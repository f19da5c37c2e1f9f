// A row on disk: its commit stamp, a bit for each column that is NULL, then the other values in order.

import { fromWords } from '../../sql/types/numbers/int64-words.js';
import { Decimal, type Int64, type Interval, type Row, type Value } from '../../sql/types/value.js';
import {
  packDecimal,
  packInterval,
  type StoredColumn,
  scaleOf,
  unpackDecimal,
  unpackInterval,
} from '../rows/column-encoding.js';
import type { ByteWriter } from './byte-writer.js';

export interface StampedRow {
  readonly row: Row;
  /** Snapshots from before this stamp do not see the row. */
  readonly stamp: number;
}

const STAMP_BYTES = 8;

function writeSized(out: ByteWriter, value: string | Uint8Array): void {
  const start = out.beginSized();
  if (typeof value === 'string') out.utf8(value);
  else out.raw(value);
  out.endSized(start);
}

function writeValue(out: ByteWriter, { encoding }: StoredColumn, value: Value): void {
  switch (encoding) {
    case 'boolean':
    case 'uint8':
      out.uint8(Number(value));
      break;
    case 'int16':
      out.int16(value as number);
      break;
    case 'int32':
      out.int32(value as number);
      break;
    case 'int64':
      out.int64(value as Int64);
      break;
    case 'scaledInt64':
      out.int64((value as Decimal).unscaled);
      break;
    case 'float32':
      out.float32(value as number);
      break;
    case 'float64':
      out.float64(value as number);
      break;
    case 'text':
    case 'bytes':
      writeSized(out, value as string | Uint8Array);
      break;
    case 'decimalText':
      writeSized(out, packDecimal(value as Decimal) as string);
      break;
    case 'intervalText':
      writeSized(out, packInterval(value as Interval) as string);
      break;
  }
}

export function writeRow(out: ByteWriter, columns: readonly StoredColumn[], row: Row, stamp: number): void {
  out.float64(stamp);
  const nulls = out.length;
  for (let column = 0; column < columns.length; column += 8) out.uint8(0);
  for (let column = 0; column < columns.length; column++) {
    if (row[column] === null) out.bytes[nulls + (column >> 3)] |= 1 << (column & 7);
    else writeValue(out, columns[column], row[column]);
  }
}

/** Reads the row that begins at `offset`. It shares no memory with `bytes`. */
export function readRow(bytes: Buffer, columns: readonly StoredColumn[], offset = 0): StampedRow {
  const row: Row = new Array(columns.length);
  let at = offset + STAMP_BYTES + ((columns.length + 7) >> 3);
  for (let column = 0; column < columns.length; column++) {
    if ((bytes[offset + STAMP_BYTES + (column >> 3)] & (1 << (column & 7))) !== 0) {
      row[column] = null;
      continue;
    }
    const { encoding } = columns[column];
    switch (encoding) {
      case 'boolean':
        row[column] = bytes[at++] !== 0;
        break;
      case 'uint8':
        row[column] = bytes[at++];
        break;
      case 'int16':
        row[column] = bytes.readInt16BE(at);
        at += 2;
        break;
      case 'int32':
        row[column] = bytes.readInt32BE(at);
        at += 4;
        break;
      case 'int64':
      case 'scaledInt64': {
        const integer = fromWords(bytes.readInt32BE(at), bytes.readInt32BE(at + 4));
        row[column] = encoding === 'int64' ? integer : new Decimal(integer, scaleOf(columns[column]));
        at += 8;
        break;
      }
      case 'float32':
        row[column] = bytes.readFloatBE(at);
        at += 4;
        break;
      case 'float64':
        row[column] = bytes.readDoubleBE(at);
        at += 8;
        break;
      default: {
        const start = at + 4;
        at = start + bytes.readUInt32BE(at);
        if (encoding === 'bytes') row[column] = new Uint8Array(bytes.subarray(start, at));
        else if (encoding === 'text') row[column] = bytes.toString('utf8', start, at);
        else if (encoding === 'decimalText') row[column] = unpackDecimal(bytes.toString('latin1', start, at));
        else row[column] = unpackInterval(bytes.toString('latin1', start, at));
      }
    }
  }
  return { row, stamp: bytes.readDoubleBE(offset) };
}
