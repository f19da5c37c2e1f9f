import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { type SecureContext, TLSSocket } from 'node:tls';
import type { FrontEndOptions } from './front-end-options.js';
import { createHttpFrontEnd, type HttpRoutes } from './http/front-end.js';
import { refuse } from './http/refuse.js';
import { screenRequest } from './http/screen-request.js';
import { NativeFrontEnd } from './native/front-end.js';
import { createPostgresFrontEnd } from './postgres/front-end.js';
import type { Visit } from './visit.js';
import { Visits } from './visits.js';

export interface PortPolicy {
  /** The other sites whose pages may use the native protocol. */
  readonly allowedOrigins: readonly string[];
  readonly tls?: { readonly context: SecureContext; readonly isOptional: boolean } | undefined;
  /** The routes that answer plain HTTP even where TLS is required. */
  readonly plainPaths: readonly string[];
}

/** How long connections have to finish when the port closes. */
const CLOSE_GRACE_MS = 5000;
const LISTEN_BACKLOG = 4096;
const TLS_HANDSHAKE = 0x16;
const ALPN_PROTOCOLS = ['http/1.1', 'postgresql'];

/** The server's one TCP port. It hands each visitor to a front end, by the first byte that the visitor sends. */
export class Port {
  private readonly listener = createServer({ noDelay: true, keepAlive: true }, (socket) => this.accept(socket));
  private readonly visits: Visits;
  private readonly httpVisits = new WeakMap<Duplex, Visit>();
  private readonly native: NativeFrontEnd;
  private readonly postgres: ReturnType<typeof createPostgresFrontEnd>;
  private readonly serveHttp: ReturnType<typeof createHttpFrontEnd>;

  constructor(
    private readonly options: FrontEndOptions,
    routes: HttpRoutes,
    private readonly policy: PortPolicy,
  ) {
    const { tls } = policy;
    const requiresTls = tls?.isOptional === false;
    this.visits = new Visits(options.limits, options.log);
    this.native = new NativeFrontEnd(options);
    this.postgres = createPostgresFrontEnd(options, {
      requiresTls,
      startTls: tls && ((visit) => this.startTls(visit)),
    });
    this.serveHttp = createHttpFrontEnd(
      routes,
      (request, isUpgrade) =>
        screenRequest(request, {
          hasLogins: options.logins.areRequired,
          requiresTls,
          allowedOrigins: isUpgrade ? policy.allowedOrigins : [],
          plainPaths: isUpgrade ? [] : policy.plainPaths,
        }),
      options.log,
      (request, socket, head) => this.native.upgrade(request, this.httpVisits.get(socket) as Visit, head),
    );
  }

  /** Connections that have greeted. */
  get connectionCount(): number {
    return [...this.visits.all].filter(({ hasGreeted }) => hasGreeted).length;
  }

  /** What clients have sent and the server has not read, and the other way round. */
  get bufferedBytes(): number {
    let sizeBytes = 0;
    for (const { socket } of this.visits.all) sizeBytes += socket.readableLength + socket.writableLength;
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
    for (const { socket, hasGreeted } of this.visits.all) if (!hasGreeted) socket.destroy();
    const timer = setTimeout(() => {
      for (const { socket } of this.visits.all) socket.destroy();
    }, CLOSE_GRACE_MS);
    this.native.close();
    await Promise.all([this.postgres.close(), closed]);
    clearTimeout(timer);
  }

  private accept(socket: Socket): void {
    const visit = this.visits.admit(socket);
    if (visit !== null) this.awaitFirstBytes(visit);
  }

  private awaitFirstBytes(visit: Visit): void {
    const { socket } = visit;
    // A reset is how many clients leave, and 'close' follows every error.
    socket.on('error', () => {});
    socket.once('data', (firstBytes: Buffer) => {
      // A PostgreSQL client starts with a small big-endian length; HTTP starts with a letter.
      if (firstBytes[0] === 0) {
        this.postgres.accept(visit, firstBytes);
      } else if (firstBytes[0] === TLS_HANDSHAKE && this.policy.tls !== undefined && !visit.isEncrypted) {
        socket.pause().unshift(firstBytes);
        this.startTls(visit);
      } else if (visit.refusal !== null) {
        refuse(socket, 503, visit.refusal.message);
      } else {
        this.httpVisits.set(socket, visit);
        this.serveHttp(socket, firstBytes);
      }
    });
  }

  /** What comes inside TLS is told apart just as what comes outside it. */
  private startTls(visit: Visit): void {
    const secureContext = this.policy.tls?.context;
    const secured = new TLSSocket(visit.socket, { isServer: true, secureContext, ALPNProtocols: ALPN_PROTOCOLS });
    visit.socket = secured;
    secured.on('error', () => secured.destroy());
    this.awaitFirstBytes(visit);
  }
}
