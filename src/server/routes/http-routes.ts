import type { Engine } from '../../engine/engine.js';
import type { HttpRoute, HttpRoutes } from '../../net/http/front-end.js';
import { STATUS_PATH } from '../status-route.js';
import { consoleRoutes } from './console-routes.js';
import { healthRoutes } from './health-routes.js';

/** All that the port answers over HTTP. */
export function httpRoutes(engine: Engine, status: HttpRoute): HttpRoutes {
  const metrics: HttpRoute = async () => (await import('./metrics.js')).scrape(engine);
  return new Map([
    ...healthRoutes(() => engine.isReady()),
    ...consoleRoutes(),
    [STATUS_PATH, status],
    ['/metrics', metrics],
  ]);
}
