import { SqlError } from '../../../sql/sql-error.js';
import { MAX_SMALL_MESSAGE_BYTES } from '../limits.js';
import { FieldReader, int32At, protocolViolation } from './field-reader.js';
import { MessagePeeker } from './message-peeker.js';
import { ClientMessage } from './message-types.js';

const NO_BYTES = Buffer.alloc(0);
const LENGTH_BYTES = 4;

const [SMALL, LARGE] = [1, 2];
/** How large a message may be, for each type byte, and 0 where there is no such message. */
const SIZES = new Uint8Array(256);
for (const type of Object.values(ClientMessage)) if (type >= 0) SIZES[type] = SMALL;
for (const name of ['query', 'parse', 'bind', 'functionCall', 'copyData'] as const) {
  SIZES[ClientMessage[name]] = LARGE;
}

/** Cuts received bytes into messages. Bytes are copied only when a message spans several reads. */
export class InputQueue {
  /** Messages have no type byte at `startup`, and only those of SASL may come at `login`. */
  phase: 'startup' | 'login' | 'conversation' = 'startup';
  /** The message that `advance` moved to. */
  type: number = ClientMessage.startup;
  readonly body = new FieldReader();
  unreadBytes = 0;

  private head: Buffer = NO_BYTES;
  private offset = 0;
  private later: Buffer[] = [];

  constructor(private readonly maxMessageBytes: number) {}

  push(chunk: Buffer): void {
    if (this.unreadBytes === 0) {
      this.head = chunk;
      this.offset = 0;
    } else {
      // A small part of a pool would keep all of it alive, and be counted for less.
      this.later.push(chunk.length < chunk.buffer.byteLength ? Buffer.from(new Uint8Array(chunk).buffer) : chunk);
    }
    this.unreadBytes += chunk.length;
  }

  /** Moves to the next message if all of it has arrived. After a throw, the stream cannot be trusted again. */
  advance(): boolean {
    const typeBytes = this.phase === 'startup' ? 0 : 1;
    if (!this.gather(typeBytes + LENGTH_BYTES)) return this.releaseIfEmpty();
    const type = this.phase === 'startup' ? ClientMessage.startup : this.head[this.offset];
    const length = int32At(this.head, this.offset + typeBytes);
    this.checkHeader(type, length);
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

  /** How much of one read lies behind the next message. It means nothing if that is not sound. */
  get bytesAfterNext(): number {
    const { head, offset } = this;
    return offset + LENGTH_BYTES < head.length ? head.length - offset - 1 - int32At(head, offset + 1) : 0;
  }

  peek(): MessagePeeker {
    return new MessagePeeker(this.head, this.offset);
  }

  /** Passes over messages that `peek` has just shown. */
  skip(sizeBytes: number): void {
    this.offset += sizeBytes;
    this.unreadBytes -= sizeBytes;
  }

  private checkHeader(type: number, length: number): void {
    const size = this.phase === 'startup' ? SMALL : SIZES[type];
    const isInTurn =
      (type === ClientMessage.saslResponse) === (this.phase === 'login') || type === ClientMessage.terminate;
    if (size === 0 || !isInTurn) throw protocolViolation(`invalid frontend message type ${type}`);
    if (length >= LENGTH_BYTES && length <= (size === LARGE ? this.maxMessageBytes : MAX_SMALL_MESSAGE_BYTES)) return;
    if (length < LENGTH_BYTES || size !== LARGE) throw protocolViolation('invalid message length');
    throw new SqlError('54000', `a message of ${length} bytes is over the limit of ${this.maxMessageBytes}`);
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
