import { SqlError } from '../../../sql/sql-error.js';
import { MAX_MESSAGE_BYTES, MAX_SMALL_MESSAGE_BYTES } from '../limits.js';
import { FieldReader, protocolViolation } from './field-reader.js';
import { ClientMessage } from './message-types.js';

const NO_BYTES = Buffer.alloc(0);
const LENGTH_BYTES = 4;

/** The largest length for each type byte, and 0 where there is no such message. */
const MAX_LENGTHS = new Uint32Array(256);
for (const type of Object.values(ClientMessage)) if (type >= 0) MAX_LENGTHS[type] = MAX_SMALL_MESSAGE_BYTES;
for (const name of ['query', 'parse', 'bind', 'functionCall', 'copyData'] as const) {
  MAX_LENGTHS[ClientMessage[name]] = MAX_MESSAGE_BYTES;
}

/** Cuts received bytes into messages. Bytes are copied only when a message spans several reads. */
export class InputQueue {
  /** Whether messages come without a type byte, as they do until start-up is over. */
  inStartup = true;
  /** The message that `advance` moved to. */
  type: number = ClientMessage.startup;
  readonly body = new FieldReader();
  unreadBytes = 0;

  private head: Buffer = NO_BYTES;
  private offset = 0;
  private later: Buffer[] = [];

  push(chunk: Buffer): void {
    if (this.unreadBytes === 0) {
      this.head = chunk;
      this.offset = 0;
    } else {
      this.later.push(chunk);
    }
    this.unreadBytes += chunk.length;
  }

  /** Moves to the next message if all of it has arrived. After a throw, the stream cannot be trusted again. */
  advance(): boolean {
    const typeBytes = this.inStartup ? 0 : 1;
    if (!this.gather(typeBytes + LENGTH_BYTES)) return this.releaseIfEmpty();
    const type = this.inStartup ? ClientMessage.startup : this.head[this.offset];
    const length = this.head.readInt32BE(this.offset + typeBytes);
    checkHeader(type, length);
    const totalBytes = typeBytes + length;
    if (!this.gather(totalBytes)) return false;
    this.type = type;
    this.body.point(this.head, this.offset + typeBytes + LENGTH_BYTES, this.offset + totalBytes);
    this.offset += totalBytes;
    this.unreadBytes -= totalBytes;
    return true;
  }

  /** The type of the message after the current one, if it has begun to arrive. */
  peekType(): number | undefined {
    return this.offset < this.head.length ? this.head[this.offset] : this.later[0]?.[0];
  }

  /** Makes the next `lengthBytes` contiguous, if they have arrived. */
  private gather(lengthBytes: number): boolean {
    if (this.head.length - this.offset >= lengthBytes) return true;
    if (this.unreadBytes < lengthBytes) return false;
    this.head = Buffer.concat([this.head.subarray(this.offset), ...this.later]);
    this.offset = 0;
    this.later = [];
    return true;
  }

  private releaseIfEmpty(): false {
    if (this.unreadBytes === 0) {
      this.head = NO_BYTES;
      this.offset = 0;
      this.body.release();
    }
    return false;
  }
}

function checkHeader(type: number, length: number): void {
  const maxLength = type === ClientMessage.startup ? MAX_SMALL_MESSAGE_BYTES : MAX_LENGTHS[type];
  if (maxLength === 0) throw protocolViolation(`invalid frontend message type ${type}`);
  if (length >= LENGTH_BYTES && length <= maxLength) return;
  if (length < LENGTH_BYTES || maxLength !== MAX_MESSAGE_BYTES) throw protocolViolation('invalid message length');
  throw new SqlError('54000', `a message of ${length} bytes is over the limit of ${MAX_MESSAGE_BYTES}`);
}
