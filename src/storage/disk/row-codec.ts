// A row on disk: its commit stamp, a bit for each column that is NULL, then the other values in order.

import { fromWords, highWord, lowWord } from '../../sql/types/numbers/int64-words.js';
import { Decimal, type Row } from '../../sql/types/value.js';
import {
  type ColumnEncoding,
  packDecimal,
  packInterval,
  type StoredColumn,
  scaleOf,
  unpackDecimal,
  unpackInterval,
} from '../rows/column-encoding.js';
import { type ByteWriter, wordAt } from './byte-writer.js';

export interface StampedRow {
  readonly row: Row;
  /** Snapshots from before this stamp do not see the row. */
  readonly stamp: number;
}

/** Written for one list of columns, since a loop over them costs several times as much. */
export interface RowCodec {
  write(out: ByteWriter, row: Row, stamp: number): void;
  /** Reads the row that begins at `offset`. It shares no memory with `bytes`. Throws if they end before it does. */
  read(bytes: Buffer, offset: number): Row;
}

const STAMP_BYTES = 8;
const floatBits = new DataView(new ArrayBuffer(8));

function floatAt(bytes: Uint8Array, at: number): number {
  floatBits.setInt32(0, wordAt(bytes, at));
  return floatBits.getFloat32(0);
}

/** At the start of a row, this is its stamp. */
export function doubleAt(bytes: Uint8Array, at: number): number {
  floatBits.setInt32(0, wordAt(bytes, at));
  floatBits.setInt32(4, wordAt(bytes, at + 4));
  return floatBits.getFloat64(0);
}

function writeSized(out: ByteWriter, value: string | Uint8Array): void {
  const start = out.beginSized();
  if (typeof value === 'string') out.utf8(value);
  else out.raw(value);
  out.endSized(start);
}

/** What generated code may call. */
const RUNTIME = {
  ...{ Decimal, packDecimal, packInterval, unpackDecimal, unpackInterval },
  ...{ fromWords, highWord, lowWord, wordAt, floatAt, doubleAt, writeSized },
};

/** Source that writes `value`, or reads from `bytes`, at `at`. A sized value has no `sizeBytes`, and stops at `end`. */
interface ValueSource {
  readonly sizeBytes?: number;
  readonly write: string;
  readonly read: string;
}

const READ_INT64 = 'fromWords(wordAt(bytes, at), wordAt(bytes, at + 4))';
const writeInt64 = (value: string): string =>
  `view.setInt32(at, highWord(${value})); view.setInt32(at + 4, lowWord(${value}))`;

const SOURCES: Readonly<Record<ColumnEncoding, ValueSource>> = {
  boolean: { sizeBytes: 1, write: 'view.setUint8(at, value ? 1 : 0)', read: 'bytes[at] !== 0' },
  uint8: { sizeBytes: 1, write: 'view.setUint8(at, value)', read: 'bytes[at]' },
  int16: { sizeBytes: 2, write: 'view.setInt16(at, value)', read: '((bytes[at] << 24) >> 16) | bytes[at + 1]' },
  int32: { sizeBytes: 4, write: 'view.setInt32(at, value)', read: 'wordAt(bytes, at)' },
  int64: { sizeBytes: 8, write: writeInt64('value'), read: READ_INT64 },
  scaledInt64: { sizeBytes: 8, write: writeInt64('value.unscaled'), read: `new Decimal(${READ_INT64}, SCALE)` },
  float32: { sizeBytes: 4, write: 'view.setFloat32(at, value)', read: 'floatAt(bytes, at)' },
  float64: { sizeBytes: 8, write: 'view.setFloat64(at, value)', read: 'doubleAt(bytes, at)' },
  text: { write: 'value', read: "bytes.toString('utf8', at, end)" },
  bytes: { write: 'value', read: 'new Uint8Array(bytes.subarray(at, end))' },
  decimalText: { write: 'packDecimal(value)', read: "unpackDecimal(bytes.toString('latin1', at, end))" },
  intervalText: { write: 'packInterval(value)', read: "unpackInterval(bytes.toString('latin1', at, end))" },
};

/** Room is claimed for all the values of fixed size, and what NULLs leave of it is given back. */
function writeSource(columns: readonly StoredColumn[], nullBytes: number): string {
  const fixedBytes = columns.reduce((sum, { encoding }) => sum + (SOURCES[encoding].sizeBytes ?? 0), 0);
  const steps = columns.map(({ encoding }, column) => {
    const { sizeBytes, write } = SOURCES[encoding];
    const store =
      sizeBytes === undefined
        ? `out.length = at; writeSized(out, ${write}); at = out.claim(${fixedBytes}); view = out.view;`
        : `${write}; at += ${sizeBytes};`;
    return `if ((value = row[${column}]) === null) out.bytes[nulls + ${column >> 3}] |= ${1 << (column & 7)};
      else { ${store} }`;
  });
  return `const nulls = out.claim(${STAMP_BYTES + nullBytes + fixedBytes}) + ${STAMP_BYTES};
    let at = nulls, view = out.view, value;
    view.setFloat64(nulls - ${STAMP_BYTES}, stamp);
    ${'view.setUint8(at++, 0);'.repeat(nullBytes)}
    ${steps.join('\n')}
    out.length = at;`;
}

function readSource(columns: readonly StoredColumn[], nullBytes: number): string {
  const steps = columns.map((stored, column) => {
    const { sizeBytes, read } = SOURCES[stored.encoding];
    const value = stored.encoding === 'scaledInt64' ? read.replace('SCALE', String(Number(scaleOf(stored)))) : read;
    const load =
      sizeBytes === undefined
        ? `end = at + 4 + (wordAt(bytes, at) >>> 0); at += 4; v${column} = ${value}; at = end;`
        : `v${column} = ${value}; at += ${sizeBytes};`;
    return `let v${column} = null;
      if ((bytes[offset + ${STAMP_BYTES + (column >> 3)}] & ${1 << (column & 7)}) === 0) { ${load} }`;
  });
  return `let at = offset + ${STAMP_BYTES + nullBytes}, end = 0;
    ${steps.join('\n')}
    if (at > bytes.length) throw new RangeError('a stored row is cut short');
    return [${columns.map((_, column) => `v${column}`).join(', ')}];`;
}

const codecs = new WeakMap<readonly StoredColumn[], RowCodec>();

export function rowCodec(columns: readonly StoredColumn[]): RowCodec {
  let codec = codecs.get(columns);
  if (codec === undefined) {
    const nullBytes = (columns.length + 7) >> 3;
    const source = `const { ${Object.keys(RUNTIME).join(', ')} } = runtime;
      return { write(out, row, stamp) { ${writeSource(columns, nullBytes)} },
        read(bytes, offset) { ${readSource(columns, nullBytes)} } };`;
    codec = new Function('runtime', source)(RUNTIME) as RowCodec;
    codecs.set(columns, codec);
  }
  return codec;
}

export function writeRow(out: ByteWriter, columns: readonly StoredColumn[], row: Row, stamp: number): void {
  rowCodec(columns).write(out, row, stamp);
}

/** As `RowCodec.read`. */
export function readRow(bytes: Buffer, columns: readonly StoredColumn[], offset = 0): StampedRow {
  return { row: rowCodec(columns).read(bytes, offset), stamp: doubleAt(bytes, offset) };
}
