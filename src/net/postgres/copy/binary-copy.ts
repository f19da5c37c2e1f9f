// COPY's binary format: a signature, flags and an extension; each row's field count and fields; and a count of -1.
import {
  atLine,
  type FileColumn,
  type FileRow,
  inColumn,
  malformed,
  type RowEncoder,
  type RowReader,
} from '../../../formats/row-codec.js';
import { MAX_RECORD_LENGTH, recordTooLong } from '../../../formats/text/line-reader.js';
import { typeOid } from '../../../sql/types/type-identifiers.js';
import type { Value } from '../../../sql/types/value.js';
import type { ValueContext } from '../../../sql/types/value-context.js';
import { binaryReader, readField, type ValueReader } from '../types/value-readers.js';
import { binaryWriter, writeField } from '../types/value-writers.js';
import { FieldReader } from '../wire/field-reader.js';
import { OutputBuffer } from '../wire/output-buffer.js';

const SIGNATURE = Buffer.from('PGCOPY\n\xff\r\n\0', 'latin1');
const HEADER_BYTES = SIGNATURE.length + 8;
const TRAILER = -1;

/** The header goes out with the first row, as it does from PostgreSQL, and drivers count on that. */
export function binaryCopyEncoder(columns: readonly FileColumn[], context: ValueContext): RowEncoder<Uint8Array> {
  const writers = columns.map(({ type }) => binaryWriter(type));
  const output = new OutputBuffer().bytes(SIGNATURE).int32(0).int32(0);
  return {
    start: () => new Uint8Array(0),
    row(row): Uint8Array {
      output.int16(writers.length);
      for (let i = 0; i < writers.length; i++) writeField(output, writers[i], row[i], context);
      return output.take();
    },
    end: () => output.int16(TRAILER).take(),
  };
}

/** Rows are counted in place of lines. */
export class BinaryCopyReader implements RowReader {
  private readonly readers: readonly ValueReader[];
  private readonly body = new FieldReader();
  private readonly field = new FieldReader();
  private held: Uint8Array[] = [];
  private heldBytes = 0;
  /** How much must be held before it is worth looking again. */
  private neededBytes = HEADER_BYTES;
  private stage: 'header' | 'rows' | 'ended' = 'header';
  private rowCount = 0;

  constructor(
    private readonly columns: readonly FileColumn[],
    private readonly context: ValueContext,
  ) {
    this.readers = columns.map(({ type }) => binaryReader(type, typeOid(type)));
  }

  read(piece: Uint8Array | null): FileRow[] {
    const rows: FileRow[] = [];
    if (piece === null) {
      if (this.stage === 'header') throw malformed('COPY file signature not recognized');
      if (this.heldBytes > 0) throw atLine(malformed('unexpected EOF in COPY data'), this.rowCount + 1);
      return rows;
    }
    this.held.push(piece);
    this.heldBytes += piece.length;
    if (this.heldBytes < this.neededBytes) return rows;
    const bytes = Buffer.concat(this.held);
    let start = 0;
    let end = this.endOfPart(bytes, start);
    for (; end <= bytes.length; end = this.endOfPart(bytes, start)) {
      if (this.stage === 'header') this.stage = 'rows';
      else if (bytes.readInt16BE(start) === TRAILER) this.stage = 'ended';
      else rows.push({ line: ++this.rowCount, source: '', values: this.valuesOf(bytes, start, end) });
      start = end;
    }
    this.held = [bytes.subarray(start)];
    this.heldBytes = bytes.length - start;
    this.neededBytes = end - start;
    if (this.neededBytes > MAX_RECORD_LENGTH) throw recordTooLong(this.rowCount + 1);
    return rows;
  }

  /** Where the header, row or trailer at `start` ends; or, if that is past `bytes`, the least that it can be. */
  private endOfPart(bytes: Buffer, start: number): number {
    if (this.stage === 'header') return endOfHeader(bytes);
    if (this.stage === 'ended' && start < bytes.length) throw malformed('received copy data after EOF marker');
    let end = start + 2;
    if (end > bytes.length || bytes.readInt16BE(start) === TRAILER) return end;
    const count = bytes.readInt16BE(start);
    if (count !== this.columns.length) {
      throw atLine(malformed(`row field count is ${count}, expected ${this.columns.length}`), this.rowCount + 1);
    }
    for (let left = count; left > 0; left--) {
      if (end + 4 > bytes.length) return end + 4;
      const lengthBytes = bytes.readInt32BE(end);
      if (lengthBytes < -1) throw atLine(malformed('invalid field size'), this.rowCount + 1);
      end += 4 + Math.max(0, lengthBytes);
    }
    return end;
  }

  private valuesOf(bytes: Buffer, start: number, end: number): FileRow['values'] {
    const values: Value[] = [];
    this.body.point(bytes, start + 2, end);
    try {
      for (const read of this.readers) values.push(readField(this.body, this.field, read, this.context));
    } catch (error) {
      return inColumn(error, this.columns[values.length].name);
    }
    return values;
  }
}

function endOfHeader(bytes: Buffer): number {
  if (!bytes.subarray(0, SIGNATURE.length).equals(SIGNATURE)) throw malformed('COPY file signature not recognized');
  if (bytes.readUInt16BE(SIGNATURE.length) !== 0) throw malformed('unrecognized critical flags in COPY file header');
  return HEADER_BYTES + bytes.readUInt32BE(HEADER_BYTES - 4);
}
