import { isUtf8 } from 'node:buffer';
import { SqlError } from '../../../sql/sql-error.js';
import { SHORT_TEXT_BYTES, shortText } from '../../../sql/types/strings/short-text.js';

const NO_BYTES = Buffer.alloc(0);

export function int32At(bytes: Buffer, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}

export function protocolViolation(message: string): SqlError {
  return new SqlError('08P01', message);
}

/** Where the run of ASCII characters other than NUL ends, looking no further than `limit`. */
function asciiEnd(bytes: Buffer, start: number, limit: number): number {
  let at = start;
  while (at < limit && bytes[at] > 0 && bytes[at] < 0x80) at++;
  return at;
}

/** Decodes a client's text. Bytes that are not UTF-8 are refused, never replaced. */
function decodeText(bytes: Buffer, start: number, end: number): string {
  if (end - start <= SHORT_TEXT_BYTES && asciiEnd(bytes, start, end) === end)
    return shortText(bytes, start, end - start);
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
    const at = this.skip(2);
    return (this.bytes[at] << 8) | this.bytes[at + 1];
  }

  int16(): number {
    return (this.uint16() << 16) >> 16;
  }

  int32(): number {
    return int32At(this.bytes, this.skip(4));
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

  /** The rest of the message if it is up to nine digits, which any INTEGER can hold. Otherwise -1, and nothing is read. */
  restAsSmallNumber(): number {
    const { bytes, offset, end } = this;
    if (end === offset || end - offset > 9) return -1;
    let value = 0;
    for (let at = offset; at < end; at++) {
      if (bytes[at] < 0x30 || bytes[at] > 0x39) return -1;
      value = value * 10 + bytes[at] - 0x30;
    }
    this.offset = end;
    return value;
  }

  /** A string that ends with a zero byte. */
  string(): string {
    const { bytes, offset } = this;
    // Most are the short names of statements and portals.
    const shortEnd = asciiEnd(bytes, offset, offset + SHORT_TEXT_BYTES);
    const terminator = bytes[shortEnd] === 0 ? shortEnd : bytes.indexOf(0, shortEnd);
    if (terminator < 0 || terminator >= this.end) throw protocolViolation('invalid string in message');
    this.offset = terminator + 1;
    return terminator === offset ? '' : decodeText(bytes, offset, terminator);
  }

  /** Refuses a message that goes on after its last field. */
  finish(): void {
    if (this.offset !== this.end) throw protocolViolation('invalid message format');
  }
}
