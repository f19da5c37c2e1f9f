import type { HttpRoute } from '../../net/http/front-end.js';

/** For probes, which have no login: the answers say nothing about the server but yes or no. */
export function healthRoutes(isReady: () => boolean): [string, HttpRoute][] {
  return [
    ['/healthz', () => ({ status: 200, body: 'ok' })],
    ['/readyz', () => (isReady() ? { status: 200, body: 'ready' } : { status: 503, body: 'not ready' })],
  ];
}
