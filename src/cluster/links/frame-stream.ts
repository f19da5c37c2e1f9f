import type { Socket } from 'node:net';
import { LinkLost } from './link-options.js';

/** The most that one message may take. */
export const MAX_FRAME_BYTES = 256 * 1024 * 1024;
/** A peer that is this far behind is given up. Dropping one message instead would break the order of the rest. */
const MAX_UNSENT_BYTES = 2 * MAX_FRAME_BYTES;
const MAX_GREETING_BYTES = 4096;
const EAGER_WRITE_BYTES = 256 * 1024;
const MAX_WAIT_MS = 100;
const LINGER_MS = 1000;
const LENGTH_BYTES = 4;

/** Length-prefixed frames over a socket, with one write for all that is sent in a turn of the event loop. */
export class FrameStream {
  /** Set by every byte that arrives, for the owner to clear. */
  hasHeard = false;
  /** Why it closed, once it has. */
  failure: LinkLost | null = null;
  private onFrame: ((frame: Buffer) => void) | null = null;
  private onClose: (failure: LinkLost) => void = () => {};
  private maxFrameBytes = MAX_GREETING_BYTES;
  private unread: Buffer[] = [];
  private unreadBytes = 0;
  private neededBytes = LENGTH_BYTES;
  private unsent: Uint8Array[] = [];
  private unsentBytes = 0;
  private isFlushDue = false;
  private waitTimer: NodeJS.Timeout | undefined;

  constructor(readonly socket: Socket) {
    socket.setNoDelay(true);
    socket.on('data', (bytes: Buffer) => {
      if (this.failure) return;
      this.hasHeard = true;
      this.unread.push(bytes);
      this.unreadBytes += bytes.length;
      this.deliver();
    });
    socket.on('error', (error: NodeJS.ErrnoException) => this.destroy(error.code ?? error.message));
    socket.on('close', () => this.destroy('the connection closed'));
  }

  get bufferedBytes(): number {
    return this.unreadBytes + this.unsentBytes + this.socket.writableLength;
  }

  /** The next frame of a greeting, which must be small. Rejects with `LinkLost`. */
  next(): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      this.listen((frame) => {
        this.onFrame = null;
        resolve(frame);
      }, reject);
    });
  }

  /** Ends the greeting, and passes on every later frame. */
  receive(onFrame: (frame: Buffer) => void, onClose: (failure: LinkLost) => void): void {
    this.maxFrameBytes = MAX_FRAME_BYTES;
    this.listen(onFrame, onClose);
  }

  /** `frame` must not change afterwards. One that `canWait` leaves with the next that cannot, or after a while. */
  send(frame: Uint8Array, canWait = false): void {
    if (this.failure) return;
    if (!canWait && !this.isFlushDue) {
      this.isFlushDue = true;
      setImmediate(this.flush);
    } else if (this.unsent.length === 0) {
      this.waitTimer = this.waitTimer?.refresh() ?? setTimeout(this.flush, MAX_WAIT_MS).unref();
    }
    this.unsent.push(frame);
    this.unsentBytes += LENGTH_BYTES + frame.length;
    if (this.unsentBytes + this.socket.writableLength > MAX_UNSENT_BYTES) this.destroy('the peer is too far behind');
    else if (this.unsentBytes > EAGER_WRITE_BYTES) this.flush();
  }

  /** Closes at once, but gives what was sent a moment to leave. */
  end(why: string): void {
    if (this.failure) return;
    this.flush();
    this.socket.end().unref();
    setTimeout(() => this.socket.destroy(), LINGER_MS).unref();
    this.fail(why);
  }

  destroy(why: string): void {
    this.socket.destroy();
    if (!this.failure) this.fail(why);
  }

  private fail(why: string): void {
    this.failure = new LinkLost(why);
    this.unread = [];
    this.unsent = [];
    this.unreadBytes = this.unsentBytes = 0;
    this.onClose(this.failure);
  }

  private listen(onFrame: (frame: Buffer) => void, onClose: (failure: LinkLost) => void): void {
    this.onFrame = onFrame;
    this.onClose = onClose;
    if (this.failure) onClose(this.failure);
    else this.deliver();
  }

  private readonly flush = (): void => {
    this.isFlushDue = false;
    if (this.unsent.length === 0) return;
    const bytes = Buffer.allocUnsafe(this.unsentBytes);
    let offset = 0;
    for (const frame of this.unsent) {
      bytes.set(frame, bytes.writeUInt32BE(frame.length, offset));
      offset += LENGTH_BYTES + frame.length;
    }
    this.unsent = [];
    this.unsentBytes = 0;
    this.socket.write(bytes);
  };

  private deliver(): void {
    if (this.unreadBytes < this.neededBytes) return;
    const bytes = this.unread.length === 1 ? this.unread[0] : Buffer.concat(this.unread, this.unreadBytes);
    let offset = 0;
    this.neededBytes = LENGTH_BYTES;
    while (this.onFrame !== null && bytes.length - offset >= LENGTH_BYTES) {
      const sizeBytes = bytes.readUInt32BE(offset);
      if (sizeBytes > this.maxFrameBytes) {
        this.destroy('the peer sent too large a message, or is not a member with the same TLS settings');
        return;
      }
      const end = offset + LENGTH_BYTES + sizeBytes;
      if (end > bytes.length) {
        this.neededBytes = end - offset;
        break;
      }
      this.onFrame(bytes.subarray(offset + LENGTH_BYTES, end));
      if (this.failure) return;
      offset = end;
    }
    this.unreadBytes = bytes.length - offset;
    this.unread = this.unreadBytes === 0 ? [] : [bytes.subarray(offset)];
  }
}
