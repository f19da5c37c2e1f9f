import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { EngineLog } from '../../engine/engine-log.js';
import { refuse } from './refuse.js';

export interface HttpAnswer {
  readonly status: number;
  /** Bytes are sent as they are, text as a line, and any other object as JSON. */
  readonly body: Uint8Array | string | object;
  readonly headers?: Readonly<Record<string, string>>;
}

export interface HttpRefusal extends HttpAnswer {
  readonly body: string;
}

export type Screen = (request: IncomingMessage, isUpgrade: boolean) => HttpRefusal | null;

export type HttpRoute = (request: IncomingMessage) => HttpAnswer | Promise<HttpAnswer>;

/** What answers GET, by path. A path that ends in `/*` stands for every name in that folder. */
export type HttpRoutes = ReadonlyMap<string, HttpRoute>;

export const NOT_FOUND: HttpAnswer = { status: 404, body: 'not found' };

export function pathOf({ url = '' }: IncomingMessage): string {
  return url.split('?')[0];
}

export type UpgradeHandler = (request: IncomingMessage, socket: Duplex, head: Buffer) => void;

/** Serves HTTP on the sockets that it is given. What `screen` refuses gets to no route and to no upgrade. */
export function createHttpFrontEnd(
  routes: HttpRoutes,
  screen: Screen,
  log: EngineLog,
  upgrade: UpgradeHandler,
): (socket: Socket, firstBytes: Buffer) => void {
  const server = createServer(async (request, response) => {
    try {
      send(response, screen(request, false) ?? (await answer(routes, request)));
    } catch (error) {
      log.error({ err: error, path: pathOf(request) }, 'an HTTP request failed');
      send(response, { status: 500, body: "the request failed; see the server's log" });
    }
  });
  server.on('upgrade', (request, socket, head) => {
    const refusal = screen(request, true);
    if (refusal === null) upgrade(request, socket, head);
    else refuse(socket, refusal.status, refusal.body);
  });
  return (socket, firstBytes) => {
    socket.pause().unshift(firstBytes);
    server.emit('connection', socket);
    socket.resume();
  };
}

function answer(routes: HttpRoutes, request: IncomingMessage): HttpAnswer | Promise<HttpAnswer> {
  const path = pathOf(request);
  const route = routes.get(path) ?? routes.get(`${path.slice(0, path.lastIndexOf('/'))}/*`);
  if (route === undefined) return NOT_FOUND;
  if (request.method !== 'GET' && request.method !== 'HEAD') {
    return { status: 405, body: 'only GET is allowed', headers: { Allow: 'GET, HEAD' } };
  }
  return route(request);
}

function send(response: ServerResponse, { status, body, headers }: HttpAnswer): void {
  const isText = typeof body === 'string';
  response.writeHead(status, {
    'Content-Type': isText ? 'text/plain; charset=utf-8' : 'application/json',
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
    Connection: 'close',
    ...headers,
  });
  response.end(body instanceof Uint8Array ? body : `${isText ? body : JSON.stringify(body)}\n`);
}
