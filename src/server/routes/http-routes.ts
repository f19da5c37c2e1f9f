import type { Engine } from '../../engine/engine.js';
import type { HttpRoute, HttpRoutes } from '../../net/http/front-end.js';
import { withLogin } from '../../net/http/with-login.js';
import type { Logins } from '../../net/login/logins.js';
import { STATUS_PATH } from '../status-route.js';
import { consoleRoutes } from './console-routes.js';
import { healthRoutes } from './health-routes.js';

/** Probes and `gridd server status` need no certificate. None of these takes a password. */
export const PLAIN_PATHS: readonly string[] = ['/healthz', '/readyz', STATUS_PATH];

/** All that the port answers over HTTP. */
export function httpRoutes(engine: Engine, logins: Logins, status: HttpRoute): HttpRoutes {
  const metrics: HttpRoute = async () => (await import('./metrics.js')).scrape(engine);
  return new Map([
    ...healthRoutes(() => engine.isReady()),
    ...consoleRoutes(() => logins.areRequired),
    [STATUS_PATH, status],
    ['/metrics', withLogin(logins, metrics)],
  ]);
}
