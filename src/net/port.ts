import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { FrontEndOptions } from './front-end-options.js';
import { createHttpFrontEnd, type HttpRoutes } from './http/front-end.js';
import { refuse } from './http/refuse.js';
import { NativeFrontEnd } from './native/front-end.js';
import { createPostgresFrontEnd } from './postgres/front-end.js';

export interface PortLimits {
  readonly maxConnections: number;
  /** How long a visitor has to say HELLO, to finish its HTTP request, or to send a first PostgreSQL byte. */
  readonly greetingTimeoutMs: number;
  /** The other sites whose pages may use the native protocol. */
  readonly allowedOrigins: readonly string[];
}

/** Visitors past the limit that may wait to be told so. Any more are dropped without a word. */
const MAX_REFUSALS_UNDER_WAY = 64;
/** How long connections have to finish when the port closes. */
const CLOSE_GRACE_MS = 5000;
const LISTEN_BACKLOG = 4096;

/** The server's one TCP port. It hands each visitor to a front end, by the first byte that the visitor sends. */
export class Port {
  private readonly listener = createServer({ noDelay: true, keepAlive: true }, (socket) => this.accept(socket));
  /** Every open socket, with its deadline until it has greeted. */
  private readonly sockets = new Map<Duplex, NodeJS.Timeout | null>();
  private readonly native: NativeFrontEnd;
  private readonly postgres: ReturnType<typeof createPostgresFrontEnd>;
  private readonly serveHttp: ReturnType<typeof createHttpFrontEnd>;
  private admitted = 0;

  constructor(
    private readonly options: FrontEndOptions,
    routes: HttpRoutes,
    private readonly limits: PortLimits,
  ) {
    this.native = new NativeFrontEnd(options);
    this.postgres = createPostgresFrontEnd(options);
    this.serveHttp = createHttpFrontEnd(routes, limits.allowedOrigins, options.log, (request, socket, head) =>
      this.native.upgrade(request, socket, head, () => this.liftDeadline(socket)),
    );
    this.listener.maxConnections = limits.maxConnections + MAX_REFUSALS_UNDER_WAY;
  }

  /** Connections that have greeted. */
  get connectionCount(): number {
    return [...this.sockets.values()].filter((deadline) => deadline === null).length;
  }

  /** What clients have sent and the server has not read, and the other way round. */
  get bufferedBytes(): number {
    let sizeBytes = 0;
    for (const socket of this.sockets.keys()) sizeBytes += socket.readableLength + socket.writableLength;
    return sizeBytes;
  }

  /** Resolves with the port's number, which 0 leaves to the system. Rejects with the system's error. */
  async listen(host: string, port: number): Promise<number> {
    this.listener.listen({ host, port, backlog: LISTEN_BACKLOG });
    await once(this.listener, 'listening');
    this.listener.on('error', (error) => this.options.log.error({ err: error }, 'cannot accept a connection'));
    return (this.listener.address() as AddressInfo).port;
  }

  /** Takes no more work, and resolves once every connection has ended. */
  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.listener.close(resolve));
    for (const [socket, deadline] of this.sockets) if (deadline !== null) socket.destroy();
    const timer = setTimeout(() => {
      for (const socket of this.sockets.keys()) socket.destroy();
    }, CLOSE_GRACE_MS);
    this.native.close();
    await Promise.all([this.postgres.close(), closed]);
    clearTimeout(timer);
  }

  private accept(socket: Socket): void {
    const isAdmitted = this.admitted < this.limits.maxConnections;
    if (isAdmitted) this.admitted++;
    const deadline = setTimeout(() => socket.destroy(), this.limits.greetingTimeoutMs);
    this.sockets.set(socket, deadline);
    // A reset is how many clients leave, and 'close' follows every error.
    socket.on('error', () => {});
    socket.once('close', () => {
      clearTimeout(deadline);
      this.sockets.delete(socket);
      if (isAdmitted) this.admitted--;
    });
    socket.once('data', (firstBytes: Buffer) => {
      // A PostgreSQL client starts with a small big-endian length; HTTP starts with a letter.
      const isPostgres = firstBytes[0] === 0;
      if (!isAdmitted) {
        this.turnAway(socket, isPostgres);
      } else if (isPostgres) {
        this.liftDeadline(socket);
        this.postgres.accept(socket, firstBytes);
      } else {
        this.serveHttp(socket, firstBytes);
      }
    });
  }

  private liftDeadline(socket: Duplex): void {
    const deadline = this.sockets.get(socket);
    if (!deadline) return;
    clearTimeout(deadline);
    this.sockets.set(socket, null);
  }

  private turnAway(socket: Socket, isPostgres: boolean): void {
    const reason = `too many connections: the limit is ${this.limits.maxConnections}`;
    if (!isPostgres) {
      refuse(socket, 503, reason);
      return;
    }
    const errorResponse = Buffer.from(`E....SFATAL\0VFATAL\0C53300\0M${reason}\0\0`);
    errorResponse.writeUInt32BE(errorResponse.length - 1, 1);
    socket.end(errorResponse, () => socket.destroy());
  }
}
