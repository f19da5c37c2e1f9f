import type { IncomingMessage } from 'node:http';
import type { Duplex } from 'node:stream';
import { type ServerOptions, WebSocketServer } from 'ws';
import { MAX_MESSAGE_BYTES } from '../../protocol/limits.js';
import { SUBPROTOCOL } from '../../protocol/requests.js';
import { type FrontEndOptions, withPeer } from '../front-end-options.js';
import { refuse } from '../http/refuse.js';
import { NativeConnection } from './native-connection.js';

/** How long a client has to answer a close. */
const CLOSE_TIMEOUT_MS = 2000;

/** Turns WebSocket handshakes into connections of the native protocol. */
export class NativeFrontEnd {
  private readonly connections = new Set<NativeConnection>();
  private readonly webSockets = new WebSocketServer({
    noServer: true,
    clientTracking: false,
    maxPayload: MAX_MESSAGE_BYTES,
    handleProtocols: () => SUBPROTOCOL,
    // ws would answer every ping, without limit, to a client that never reads.
    autoPong: false,
    closeTimeout: CLOSE_TIMEOUT_MS,
  } as ServerOptions);

  constructor(private readonly options: FrontEndOptions) {}

  /** `onGreeted` is called once the client has said HELLO. */
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer, onGreeted: () => void): void {
    const offered = (request.headers['sec-websocket-protocol'] ?? '').split(',').map((name) => name.trim());
    if (!offered.includes(SUBPROTOCOL)) {
      refuse(socket, 400, `ask for the WebSocket subprotocol ${SUBPROTOCOL}`);
      return;
    }
    this.webSockets.handleUpgrade(request, socket, head, (webSocket) => {
      const options = withPeer(this.options, 'native', request.socket);
      const connection = new NativeConnection(webSocket, socket, options, onGreeted);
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
