import { highWord, lowWord } from '../../sql/types/numbers/int64-words.js';
import type { Int64 } from '../../sql/types/value.js';

/** Room for what follows a large value, so that it is not copied again at once. */
const GROWTH_BYTES = 256;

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
    this.length += sizeBytes;
    if (this.length > this.bytes.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.length + GROWTH_BYTES, this.bytes.length * 2));
      this.bytes.copy(larger, 0, 0, start);
      this.bytes = larger;
      this.view = viewOf(larger);
    }
    return start;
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
}
