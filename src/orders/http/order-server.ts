import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { getRequestListener } from '@hono/node-server';
import { type Context, Hono } from 'hono';
import { editorRoutes } from '../editor/editor-routes.js';
import { EditorAccounts } from '../editor/login/editor-accounts.js';
import { loginRoutes } from '../editor/login/login-routes.js';
import { receiveOverHttp } from '../interchange/receive-over-http.js';
import { isLoopbackName } from '../is-loopback-name.js';
import { messageOf, OrderError } from '../order-error.js';
import type { OrderSystem } from '../order-system.js';
import { guestShoppers } from './identify-shopper.js';
import { ownSiteOnly } from './own-site.js';
import { pageFiles } from './page-files.js';
import { answerFailure, refuse } from './refusal.js';
import { newToken } from './secret-cookie.js';
import type { OrderServer, OrderServerOptions } from './serve-orders.js';
import { shopRoutes } from './shop-routes.js';

const EDITOR_PAGE = fileURLToPath(new URL('../editor/page', import.meta.url));
const MAX_CONNECTIONS = 1024;
const TIMEOUTS = { headersTimeout: 10_000, requestTimeout: 30_000, connectionsCheckingInterval: 2000 };
const CLOSE_GRACE_MS = 10_000;

export async function startOrderServer(system: OrderSystem, options: OrderServerOptions): Promise<OrderServer> {
  const { host = '127.0.0.1', port = 0 } = options;
  const publicUrl = checkedPublicUrl(host, options.publicUrl);
  const setupToken = (await new EditorAccounts(system.grid).list()).length === 0 ? newToken() : undefined;
  const app = await createApp(system, options, publicUrl, setupToken);
  // The adapter would otherwise replace the process's global Request and Response.
  const server = createServer(TIMEOUTS, getRequestListener(app.fetch, { overrideGlobalObjects: false }));
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, host), 'listening').catch((error) => {
    throw new OrderError(`cannot listen on port ${port} of ${host}: ${messageOf(error)}`);
  });

  const bound = server.address() as AddressInfo;
  const url = publicUrl?.origin ?? `http://${host.includes(':') ? `[${host}]` : host}:${bound.port}`;
  return {
    url,
    port: bound.port,
    editorUrl: `${url}/editor/`,
    setupUrl: setupToken && `${url}/editor/#setup=${setupToken}`,
    async close() {
      // A connection that is busy now would stay open after its answer, waiting for another request.
      const sweep = setInterval(() => server.closeIdleConnections(), 20);
      const cutOff = setTimeout(() => server.closeAllConnections(), CLOSE_GRACE_MS);
      await new Promise((resolve) => server.close(resolve));
      clearInterval(sweep);
      clearTimeout(cutOff);
    },
  };
}

async function createApp(
  system: OrderSystem,
  { pages, identifyShopper, log = console.error }: OrderServerOptions,
  publicUrl: URL | undefined,
  setupToken: string | undefined,
): Promise<Hono> {
  const isHttps = publicUrl?.protocol === 'https:';
  const guestOf = guestShoppers(isHttps);
  const shopperOf = async (c: Context): Promise<string> => (await identifyShopper?.(c.req.raw)) ?? guestOf(c);
  const login = loginRoutes({ accounts: new EditorAccounts(system.grid), isHttps, setupToken, log });

  const app = new Hono();
  app.use(ownSiteOnly(publicUrl));
  app.route('/api', shopRoutes(system, shopperOf));
  app.post('/interchange', (c) => receiveOverHttp(system, c.req.raw));
  app.route('/editor/api', login.route('/', editorRoutes(system)));
  app.get('/editor', (c) => c.redirect('/editor/'));
  app.get('/editor/*', await pageFiles(EDITOR_PAGE, '/editor/'));
  if (pages === undefined) app.get('/', (c) => c.redirect('/editor/'));
  else app.get('*', await pageFiles(pages, '/'));
  app.notFound(() => refuse(404, 'there is no such page'));
  app.onError((error, c) => answerFailure(error, c, log));
  return app;
}

/** Passwords and card numbers must not cross a network in the clear, so beyond loopback a TLS proxy is required. */
function checkedPublicUrl(host: string, text: string | undefined): URL | undefined {
  const url = text !== undefined && URL.canParse(text) ? new URL(text) : undefined;
  const isSafe = url?.protocol === 'https:' || (url?.protocol === 'http:' && isLoopbackName(url.hostname));
  if (text !== undefined && !(isSafe && url.href === `${url.origin}/`)) {
    throw new OrderError('the public URL must be like https://shop.example.com, with no path');
  }
  if (!isLoopbackName(host) && url?.protocol !== 'https:') {
    throw new OrderError(`to listen on ${host || 'all addresses'}, give the https public URL of the proxy in front`);
  }
  return url;
}
