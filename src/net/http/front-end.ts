import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { refuse } from './refuse.js';
import { foreignSiteReason } from './same-site.js';

export interface HttpAnswer {
  readonly status: number;
  /** An object is sent as JSON. */
  readonly body: string | object;
}

/** What answers GET, by path. */
export type HttpRoutes = ReadonlyMap<string, (request: IncomingMessage) => HttpAnswer>;

export type UpgradeHandler = (request: IncomingMessage, socket: Duplex, head: Buffer) => void;

/**
 * Serves HTTP on the sockets that it is given. No request of another site gets as far as a route, or, unless its
 * origin is allowed, as far as an upgrade.
 */
export function createHttpFrontEnd(
  routes: HttpRoutes,
  allowedOrigins: readonly string[],
  upgrade: UpgradeHandler,
): (socket: Socket, firstBytes: Buffer) => void {
  const server = createServer((request, response) => send(response, answer(routes, request)));
  server.on('upgrade', (request, socket, head) => {
    const reason = foreignSiteReason(request, allowedOrigins);
    if (reason === null) upgrade(request, socket, head);
    else refuse(socket, 403, reason);
  });
  return (socket, firstBytes) => {
    socket.pause().unshift(firstBytes);
    server.emit('connection', socket);
    socket.resume();
  };
}

function answer(routes: HttpRoutes, request: IncomingMessage): HttpAnswer {
  const reason = foreignSiteReason(request);
  if (reason !== null) return { status: 403, body: reason };
  const route = routes.get(request.url?.split('?')[0] ?? '');
  if (route === undefined) return { status: 404, body: 'not found' };
  if (request.method !== 'GET' && request.method !== 'HEAD') return { status: 405, body: 'only GET is allowed' };
  return route(request);
}

function send(response: ServerResponse, { status, body }: HttpAnswer): void {
  const isText = typeof body === 'string';
  response.writeHead(status, {
    'Content-Type': isText ? 'text/plain; charset=utf-8' : 'application/json',
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
    Connection: 'close',
  });
  response.end(`${isText ? body : JSON.stringify(body)}\n`);
}
