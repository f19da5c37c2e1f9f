import { highWord, lowWord } from '../../sql/types/numbers/int64-words.js';
import type { Int64 } from '../../sql/types/value.js';

/** Room for what follows a large value, so that it is not copied again at once. */
const GROWTH_BYTES = 256;

/** Up to this length, a loop in JavaScript is quicker than a call into Buffer's native code. */
const SHORT_TEXT = 48;

/** The signed big-endian 32-bit integer at a place. */
export function wordAt(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}

function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A buffer that grows as it is written. Numbers are big-endian, so that keys sort by their bytes. */
export class ByteWriter {
  length = 0;
  bytes: Buffer;
  /** Of the same memory as `bytes`. */
  view: DataView;

  constructor(capacity: number) {
    this.bytes = Buffer.allocUnsafe(capacity);
    this.view = viewOf(this.bytes);
  }

  /** Moves past `sizeBytes` bytes, and returns where they start. It may replace `bytes` and `view`. */
  claim(sizeBytes: number): number {
    const start = this.length;
    if (start + sizeBytes > this.bytes.length)
      this.reserve(Math.max(sizeBytes + GROWTH_BYTES, this.bytes.length * 2 - start));
    this.length += sizeBytes;
    return start;
  }

  /** Makes room for this many more bytes at once, which saves the copies of growing in steps. */
  reserve(sizeBytes: number): void {
    if (this.length + sizeBytes <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(this.length + sizeBytes);
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = viewOf(larger);
  }

  uint8(value: number): void {
    const at = this.claim(1);
    this.bytes[at] = value;
  }

  int16(value: number): void {
    const at = this.claim(2);
    this.view.setInt16(at, value);
  }

  int32(value: number): void {
    const at = this.claim(4);
    this.view.setInt32(at, value);
  }

  int64(value: Int64): void {
    this.int32(highWord(value));
    this.int32(lowWord(value));
  }

  float32(value: number): void {
    const at = this.claim(4);
    this.view.setFloat32(at, value);
  }

  float64(value: number): void {
    const at = this.claim(8);
    this.view.setFloat64(at, value);
  }

  raw(value: Uint8Array): void {
    const at = this.claim(value.length);
    this.bytes.set(value, at);
  }

  utf8(text: string): void {
    if (text.length <= SHORT_TEXT && this.tryAscii(text)) return;
    const at = this.claim(Buffer.byteLength(text));
    this.bytes.write(text, at);
  }

  /** Leaves room for a length, to be filled in by `endSized` with the size of what follows it. */
  beginSized(): number {
    return this.claim(4) + 4;
  }

  endSized(start: number): void {
    this.view.setUint32(start - 4, this.length - start);
  }

  /** What has been written, sharing this writer's memory. */
  written(): Buffer {
    return this.bytes.subarray(0, this.length);
  }

  private tryAscii(text: string): boolean {
    const at = this.claim(text.length);
    const { bytes } = this;
    let allBits = 0;
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      allBits |= unit;
      bytes[at + index] = unit;
    }
    if (allBits >= 0x80) this.length = at;
    return allBits < 0x80;
  }
}
