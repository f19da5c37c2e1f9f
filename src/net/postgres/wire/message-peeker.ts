import { FieldReader, int32At } from './field-reader.js';

const HEADER_BYTES = 5;
const NO_MESSAGE = -1;

/** Shows messages that have not had their turn, as far as they lie whole in one read. They have not been checked. */
export class MessagePeeker {
  readonly body = new FieldReader();
  /** The size of the messages that have been shown. */
  seenBytes = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly start: number,
  ) {}

  /** Passes over the next message if it has exactly these bytes. */
  skip(message: Uint8Array): boolean {
    const { bytes } = this;
    const start = this.start + this.seenBytes;
    if (start + message.length > bytes.length) return false;
    for (let at = 0; at < message.length; at++) if (bytes[start + at] !== message[at]) return false;
    this.seenBytes += message.length;
    return true;
  }

  /** Points `body` at the next message, and returns its type; or a number that is no type. */
  next(): number {
    const { bytes } = this;
    const at = this.start + this.seenBytes;
    if (at + HEADER_BYTES > bytes.length) return NO_MESSAGE;
    const end = at + 1 + int32At(bytes, at + 1);
    if (end < at + HEADER_BYTES || end > bytes.length) return NO_MESSAGE;
    this.body.point(bytes, at + HEADER_BYTES, end);
    this.seenBytes = end - this.start;
    return bytes[at];
  }
}
