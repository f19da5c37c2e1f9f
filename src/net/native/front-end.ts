import type { IncomingMessage } from 'node:http';
import { type ServerOptions, WebSocketServer } from 'ws';
import { SUBPROTOCOL } from '../../protocol/requests.js';
import { type FrontEndOptions, withPeer } from '../front-end-options.js';
import { refuse } from '../http/refuse.js';
import type { Visit } from '../visit.js';
import { NativeConnection } from './native-connection.js';

/** How long a client has to answer a close. */
const CLOSE_TIMEOUT_MS = 2000;

/** Turns WebSocket handshakes into connections of the native protocol. */
export class NativeFrontEnd {
  private readonly connections = new Set<NativeConnection>();
  private readonly webSockets: WebSocketServer;

  constructor(private readonly options: FrontEndOptions) {
    this.webSockets = new WebSocketServer({
      noServer: true,
      clientTracking: false,
      maxPayload: options.limits.maxMessageBytes,
      handleProtocols: () => SUBPROTOCOL,
      // ws would answer every ping, without limit, to a client that never reads.
      autoPong: false,
      closeTimeout: CLOSE_TIMEOUT_MS,
    } as ServerOptions);
  }

  upgrade(request: IncomingMessage, visit: Visit, head: Buffer): void {
    const { socket } = visit;
    const offered = (request.headers['sec-websocket-protocol'] ?? '').split(',').map((name) => name.trim());
    if (!offered.includes(SUBPROTOCOL)) {
      refuse(socket, 400, `ask for the WebSocket subprotocol ${SUBPROTOCOL}`);
      return;
    }
    this.webSockets.handleUpgrade(request, socket, head, (webSocket) => {
      const options = withPeer(this.options, 'native', request.socket);
      const connection = new NativeConnection(webSocket, visit, options);
      this.connections.add(connection);
      socket.once('close', () => this.connections.delete(connection));
      webSocket.on('ping', (payload) => {
        if (!socket.writableNeedDrain) webSocket.pong(payload);
      });
    });
  }

  /** Refuses handshakes, and ends each connection once its running request has been answered. */
  close(): void {
    this.webSockets.close();
    for (const connection of this.connections) connection.shutDown();
  }
}
