import { MAX_MESSAGE_DEPTH } from './limits.js';
import { ProtocolError } from './protocol-error.js';

/** A string that starts with U+FEFF, and the index of the item that leads to it at each depth. */
export interface MarkedString {
  readonly path: readonly number[];
  readonly text: string;
}

const UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
const TIMESTAMP_EXTENSION = 0xff;

/**
 * Proves that bytes are one value of plain MessagePack, without building it. msgpackr has no strict mode:
 * its extensions compile code, share references and build regular expressions, it recurses without a
 * limit, and it replaces bad UTF-8 silently. So it is given only what has passed here.
 */
export class MessageScanner {
  valueCount = 0;
  readonly markedStrings: MarkedString[] = [];
  private offset = 0;
  private readonly path: number[] = [];

  /** Throws `ProtocolError`. */
  constructor(
    private readonly bytes: Uint8Array,
    private readonly maxValues: number,
  ) {
    this.items(1, 0);
    if (this.offset !== bytes.length) throw new ProtocolError('a message holds more than one value');
  }

  private items(count: number, depth: number): void {
    if (depth > MAX_MESSAGE_DEPTH) throw new ProtocolError(`a message nests deeper than ${MAX_MESSAGE_DEPTH} levels`);
    this.valueCount += count;
    if (this.valueCount > this.maxValues) throw new ProtocolError(`a message holds more than ${this.maxValues} values`);
    for (let index = 0; index < count; index++) {
      const token = this.bytes[this.skip(1)];
      if (token < 0x80 || token >= 0xe0) continue;
      this.path[depth] = index;
      if (token < 0x90) this.items((token - 0x80) * 2, depth + 1);
      else if (token < 0xa0) this.items(token - 0x90, depth + 1);
      else if (token < 0xc0) this.text(token - 0xa0, depth);
      else this.tagged(token, depth);
    }
  }

  private tagged(token: number, depth: number): void {
    if (token === 0xc0 || token === 0xc2 || token === 0xc3) return; // nil, false, true
    if (token === 0xca || token === 0xcb)
      this.skip(4 << (token - 0xca)); // float
    else if (token >= 0xcc && token <= 0xd3)
      this.skip(1 << (token & 3)); // uint, int
    else if (token >= 0xd9 && token <= 0xdb) this.text(this.length(1 << (token - 0xd9)), depth);
    else if (token >= 0xc4 && token <= 0xc6)
      this.skip(this.length(1 << (token - 0xc4))); // bin
    else if (token === 0xdc || token === 0xdd) this.items(this.length(2 << (token - 0xdc)), depth + 1);
    else if (token === 0xde || token === 0xdf) this.items(this.length(2 << (token - 0xde)) * 2, depth + 1);
    else this.timestamp(token);
  }

  private timestamp(token: number): void {
    const sizeBytes = token === 0xd6 ? 4 : token === 0xd7 ? 8 : token === 0xc7 && this.length(1) === 12 ? 12 : 0;
    if (sizeBytes === 0 || this.length(1) !== TIMESTAMP_EXTENSION) {
      throw new ProtocolError('a message uses a MessagePack extension other than the timestamp');
    }
    this.skip(sizeBytes);
  }

  private text(sizeBytes: number, depth: number): void {
    const { bytes } = this;
    const start = this.skip(sizeBytes);
    const end = this.offset;
    let ascii = start;
    while (ascii < end && bytes[ascii] < 0x80) ascii++;
    if (ascii === end) return;
    let text: string;
    try {
      text = UTF8.decode(bytes.subarray(start, end));
    } catch {
      throw new ProtocolError('a message holds a string that is not UTF-8');
    }
    if (text.charCodeAt(0) === 0xfeff) this.markedStrings.push({ path: this.path.slice(1, depth + 1), text });
  }

  private length(sizeBytes: number): number {
    let length = 0;
    for (let at = this.skip(sizeBytes); at < this.offset; at++) length = length * 256 + this.bytes[at];
    return length;
  }

  /** Returns where the skipped bytes start. */
  private skip(sizeBytes: number): number {
    const start = this.offset;
    if (sizeBytes > this.bytes.length - start) throw new ProtocolError('a message ends in the middle of a value');
    this.offset = start + sizeBytes;
    return start;
  }
}
