import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import type { SqlError } from '../sql/sql-error.js';

/** What the port needs of the front end that serves a visit. */
export interface Attendant {
  /** What has been received and not yet handled. */
  heldInputBytes(): number;
  /** Tells the client why, if it can, and ends the connection. */
  dismiss(reason: SqlError): void;
}

export interface VisitHost {
  greeted(visit: Visit, limitedUser: string | null): void;
  received(sizeBytes: number): void;
}

/** How long a dismissed visitor has to read why. */
const FAREWELL_MS = 1000;
/** One that holds more than this is given no such time. */
const SMALL_INPUT_BYTES = 256 * 1024;

/** One TCP connection, from its first byte to its last. */
export class Visit {
  readonly address: string;
  attendant: Attendant | null = null;
  /** Set if there is no room for it. It is heard only far enough to be told. */
  refusal: SqlError | null = null;
  hasGreeted = false;
  private isDismissed = false;
  private sentBytes = 0;
  private stalledSinceMs: number | null = null;

  constructor(
    /** Replaced when TLS starts. */
    public socket: Socket,
    private readonly host: VisitHost,
  ) {
    this.address = socket.remoteAddress ?? '';
  }

  get isEncrypted(): boolean {
    return this.socket instanceof TLSSocket;
  }

  get heldBytes(): number {
    return this.isDismissed ? 0 : this.socket.writableLength + (this.attendant?.heldInputBytes() ?? 0);
  }

  /** Ends the time to log in. `limitedUser` is the user, unless an ADMIN. Throws 53300 if they have too many connections. */
  greet(limitedUser: string | null): void {
    this.host.greeted(this, limitedUser);
    this.hasGreeted = true;
  }

  /** The front end reports each read. */
  received(sizeBytes: number): void {
    this.host.received(sizeBytes);
  }

  /** For how long output has been waiting while none was taken. It is as exact as the calls are frequent. */
  stalledForMs(nowMs: number): number {
    const { writableLength } = this.socket;
    const sentBytes = writableLength === 0 ? -1 : this.socket.bytesWritten - writableLength;
    if (sentBytes === -1 || sentBytes !== this.sentBytes) this.stalledSinceMs = nowMs;
    this.sentBytes = sentBytes;
    return this.isDismissed ? 0 : nowMs - (this.stalledSinceMs ?? nowMs);
  }

  /** A client that is not reading would never get the reason, so its output is dropped at once. */
  dismiss(reason: SqlError): void {
    if (this.isDismissed) return;
    this.isDismissed = true;
    const { socket, attendant } = this;
    const canTell = attendant !== null && socket.writableLength === 0 && attendant.heldInputBytes() < SMALL_INPUT_BYTES;
    attendant?.dismiss(reason);
    if (canTell) setTimeout(() => socket.destroy(), FAREWELL_MS).unref();
    else socket.destroy();
  }
}
