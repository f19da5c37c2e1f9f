import { isUtf8 } from 'node:buffer';
import { SqlError } from '../../../sql/sql-error.js';

const NO_BYTES = Buffer.alloc(0);

export function protocolViolation(message: string): SqlError {
  return new SqlError('08P01', message);
}

/** Decodes a client's text. Bytes that are not UTF-8 are refused, never replaced. */
function decodeText(bytes: Buffer, start: number, end: number): string {
  const text = bytes.toString('utf8', start, end);
  if (text.includes('\0') || (text.includes('\ufffd') && !isUtf8(bytes.subarray(start, end)))) {
    throw new SqlError('22021', 'invalid byte sequence for encoding "UTF8"');
  }
  return text;
}

/** Reads the fields of one message in order. Reading past its end is a protocol violation. */
export class FieldReader {
  bytes: Buffer = NO_BYTES;
  private offset = 0;
  private end = 0;

  /** One reader serves a connection's messages in turn, so a message allocates nothing. */
  point(bytes: Buffer, start: number, end: number): this {
    this.bytes = bytes;
    this.offset = start;
    this.end = end;
    return this;
  }

  /** Lets go of the message, which may be large. */
  release(): void {
    this.point(NO_BYTES, 0, 0);
  }

  get remainingBytes(): number {
    return this.end - this.offset;
  }

  /** Passes over a field, and returns where in `bytes` it starts. */
  skip(lengthBytes: number): number {
    if (lengthBytes < 0 || lengthBytes > this.remainingBytes) {
      throw protocolViolation('insufficient data left in message');
    }
    const start = this.offset;
    this.offset += lengthBytes;
    return start;
  }

  byte(): number {
    return this.bytes[this.skip(1)];
  }

  uint16(): number {
    return this.bytes.readUInt16BE(this.skip(2));
  }

  int16(): number {
    return this.bytes.readInt16BE(this.skip(2));
  }

  int32(): number {
    return this.bytes.readInt32BE(this.skip(4));
  }

  int64(): bigint {
    return this.bytes.readBigInt64BE(this.skip(8));
  }

  /** A view, which the caller must copy to keep. */
  slice(lengthBytes: number): Buffer {
    return this.bytes.subarray(this.skip(lengthBytes), this.offset);
  }

  /** The rest of the message, as text. */
  restAsText(): string {
    return decodeText(this.bytes, this.skip(this.remainingBytes), this.end);
  }

  /** A string that ends with a zero byte. */
  string(): string {
    const { bytes, offset } = this;
    const terminator = bytes[offset] === 0 ? offset : bytes.indexOf(0, offset);
    if (terminator < 0 || terminator >= this.end) throw protocolViolation('invalid string in message');
    this.offset = terminator + 1;
    return terminator === offset ? '' : decodeText(bytes, offset, terminator);
  }

  /** Refuses a message that goes on after its last field. */
  finish(): void {
    if (this.offset !== this.end) throw protocolViolation('invalid message format');
  }
}
