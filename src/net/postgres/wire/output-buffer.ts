import type { Int64 } from '../../../sql/types/value.js';
import type { DirectWrite } from './direct-socket.js';

const SLAB_BYTES = 8 * 1024;
/** Up to this length, a loop in JavaScript is quicker than a call into Buffer's native code. */
const SHORT_LENGTH = 24;
const NO_MESSAGE = -1;
const MAX_INT32 = 0x7fffffff;

/**
 * Messages on their way to one socket. They are laid end to end in a slab, and `take` hands out what is
 * new as a view. Bytes that were handed out are not written again while the socket may hold them.
 */
export class OutputBuffer {
  private slab = Buffer.alloc(0);
  private start = 0;
  private end = 0;
  /** Where the open message's length goes, counted from `start` so that it survives a move to a new slab. */
  private lengthMark = NO_MESSAGE;

  get sizeBytes(): number {
    return this.end - this.start;
  }

  take(): Buffer {
    const bytes = this.slab.subarray(this.start, this.end);
    this.start = this.end;
    return bytes;
  }

  /** Drops as many bytes as `write` takes. If it takes any, nothing that was handed out may still be in use. */
  offer(write: DirectWrite): void {
    this.start += write(this.slab, this.start, this.sizeBytes);
    if (this.start < this.end) return;
    this.start = 0;
    this.end = 0;
  }

  /** Lets go of a slab that grew for a large result. */
  shrink(): void {
    if (this.slab.length > SLAB_BYTES && this.sizeBytes === 0) this.moveTo(Buffer.alloc(0));
  }

  /** Opens a message. One that an error left unfinished is dropped. */
  begin(type: number): this {
    if (this.lengthMark !== NO_MESSAGE) this.end = this.start + this.lengthMark - 1;
    this.byte(type);
    this.lengthMark = this.markLength();
    return this;
  }

  finish(): void {
    this.putInt32(this.start + this.lengthMark, this.sizeBytes - this.lengthMark);
    this.lengthMark = NO_MESSAGE;
  }

  /** Leaves room for the length of a field whose size is not yet known. */
  markLength(): number {
    return this.reserve(4) - this.start;
  }

  /** Fills in the number of bytes written since `markLength`. */
  fillLength(mark: number): void {
    this.putInt32(this.start + mark, this.sizeBytes - mark - 4);
  }

  byte(value: number): this {
    const at = this.reserve(1);
    this.slab[at] = value;
    return this;
  }

  int16(value: number): this {
    const at = this.reserve(2);
    this.slab[at] = value >> 8;
    this.slab[at + 1] = value;
    return this;
  }

  int32(value: number): this {
    this.putInt32(this.reserve(4), value);
    return this;
  }

  int64(value: Int64): this {
    if (typeof value === 'number') return this.int32(Math.floor(value / 2 ** 32)).int32(value | 0);
    const at = this.reserve(8);
    this.slab.writeBigInt64BE(value, at);
    return this;
  }

  float32(value: number): this {
    const at = this.reserve(4);
    this.slab.writeFloatBE(value, at);
    return this;
  }

  float64(value: number): this {
    const at = this.reserve(8);
    this.slab.writeDoubleBE(value, at);
    return this;
  }

  bytes(value: Uint8Array): this {
    const at = this.reserve(value.length);
    this.slab.set(value, at);
    return this;
  }

  /** An integer in decimal digits. */
  digits(value: Int64): this {
    if (typeof value !== 'number' || value < 0 || value > MAX_INT32) return this.text(String(value));
    let count = 1;
    for (let bound = 10; bound <= value; bound *= 10) count++;
    const at = this.reserve(count);
    for (let rest = value, index = at + count - 1; index >= at; index--, rest = (rest / 10) | 0) {
      this.slab[index] = 0x30 + (rest % 10);
    }
    return this;
  }

  /** UTF-8, with no terminator. */
  text(value: string): this {
    if (value.length <= SHORT_LENGTH && this.tryAscii(value)) return this;
    const at = this.reserve(value.length < SLAB_BYTES / 8 ? value.length * 3 : Buffer.byteLength(value));
    this.end = at + this.slab.write(value, at);
    return this;
  }

  /** A string that ends with a zero byte. One inside it would be read as the start of another field. */
  string(value: string): this {
    return this.text(value.includes('\0') ? value.replaceAll('\0', '\ufffd') : value).byte(0);
  }

  private tryAscii(value: string): boolean {
    const at = this.reserve(value.length);
    const { slab } = this;
    let allBits = 0;
    for (let index = 0; index < value.length; index++) {
      const unit = value.charCodeAt(index);
      allBits |= unit;
      slab[at + index] = unit;
    }
    if (allBits >= 0x80) this.end = at;
    return allBits < 0x80;
  }

  private putInt32(at: number, value: number): void {
    const { slab } = this;
    slab[at] = value >> 24;
    slab[at + 1] = value >> 16;
    slab[at + 2] = value >> 8;
    slab[at + 3] = value;
  }

  /** Returns where the new bytes go. It may replace `slab`, so call it before reading that. */
  private reserve(lengthBytes: number): number {
    if (this.end + lengthBytes > this.slab.length) {
      this.moveTo(Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, 2 * this.sizeBytes + lengthBytes)));
    }
    const at = this.end;
    this.end += lengthBytes;
    return at;
  }

  private moveTo(slab: Buffer<ArrayBuffer>): void {
    this.end = this.slab.copy(slab, 0, this.start, this.end);
    this.start = 0;
    this.slab = slab;
  }
}
