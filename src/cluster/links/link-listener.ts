import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { createSecureContext, type SecureContext, TLSSocket } from 'node:tls';
import { awakeTimeout } from '../awake-timeout.js';
import { FrameStream } from './frame-stream.js';
import { greetDialler } from './handshake.js';
import { Link, type LinkHandler } from './link.js';
import { LinkLost, type LinkOptions } from './link-options.js';

/** Past this, the oldest goes, so that idle strangers cannot keep members out. */
const MAX_UNPROVEN_CONNECTIONS = 512;
const MAX_CONNECTIONS = 8192;

/** The port on which a member answers the others. */
export class LinkListener {
  private readonly server: Server = createServer({ noDelay: true }, (socket) => void this.greet(socket));
  private readonly unproven = new Set<FrameStream>();
  private readonly links = new Set<Link>();
  private readonly secureContext: SecureContext | undefined;

  /**
   * `accept` is given each proven link, and returns its handler, or null to refuse it. `onFault` is told when a handler
   * throws something other than a `SqlError`; the asker gets XX000.
   */
  constructor(
    private readonly options: LinkOptions,
    private readonly accept: (link: Link) => LinkHandler | null,
    private readonly onFault: (error: unknown) => void,
  ) {
    this.secureContext = options.tls && createSecureContext({ cert: options.tls.cert, key: options.tls.key });
    this.server.maxConnections = MAX_CONNECTIONS;
  }

  /** Gives the port, which is a free one if 0 was asked for. */
  async listen(host: string, port: number): Promise<number> {
    await once(this.server.listen(port, host), 'listening');
    // A failure to accept, as when descriptors run out, is the dialler's to retry.
    this.server.on('error', () => {});
    return (this.server.address() as AddressInfo).port;
  }

  /** Frees the port and closes every link. It does not wait for peers, which may be dead. */
  async close(): Promise<void> {
    this.server.close();
    for (const stream of this.unproven) stream.destroy('the member is stopping');
    for (const link of this.links) link.close();
  }

  private async greet(socket: Socket): Promise<void> {
    const { secureContext, options } = this;
    const stream = new FrameStream(secureContext ? new TLSSocket(socket, { isServer: true, secureContext }) : socket);
    this.unproven.add(stream);
    if (this.unproven.size > MAX_UNPROVEN_CONNECTIONS) {
      const [oldest] = this.unproven;
      this.unproven.delete(oldest);
      oldest.destroy('too many connections');
    }
    const cancel = awakeTimeout(options.silenceMs, () => stream.destroy('no greeting'));
    try {
      const { peer, welcome, refuse } = await greetDialler(stream, options);
      const link = new Link(stream, peer, options);
      const handler = link.isOpen ? this.accept(link) : null;
      if (handler === null) return refuse();
      link.serve(handler, this.onFault);
      this.links.add(link);
      link.onClose(() => this.links.delete(link));
      welcome();
    } catch (error) {
      stream.end('the handshake failed');
      if (!(error instanceof LinkLost)) this.onFault(error);
    } finally {
      cancel();
      this.unproven.delete(stream);
    }
  }
}
