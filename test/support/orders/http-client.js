import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { serveOrders } from 'gridd/orders';
import { afterTest } from '../grid.js';

export const PASSWORD = 'a long password';

/** Serves an order system until the test ends. `logged` collects the lines of its log. */
export async function serve(t, shop, options) {
  const logged = [];
  const server = await serveOrders(shop, { log: (line) => logged.push(line), ...options });
  afterTest(t, server.close);
  return { ...server, logged };
}

/**
 * Gives `call(method, path, body, headers)`, which keeps its cookies as a browser does, and gives
 * `{ status, headers, body }`. Unlike `fetch` it sends any header and any path. Text or bytes are sent as they are.
 */
export function httpClient({ port }, usualHeaders) {
  const cookies = new Map();
  return async (method, path, body, moreHeaders) => {
    const headers = {
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...(cookies.size > 0 && { cookie: [...cookies.values()].join('; ') }),
      ...usualHeaders,
      ...moreHeaders,
    };
    const response = await new Promise((resolve, reject) => {
      const sent = request({ host: '127.0.0.1', port, method, path, headers, agent: false }, resolve);
      sent.on('error', reject).end(typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));
    });
    for (const cookie of response.headers['set-cookie'] ?? []) cookies.set(cookie.split('=')[0], cookie.split(';')[0]);
    const content = await text(response);
    const isJson = response.headers['content-type']?.startsWith('application/json');
    return { status: response.statusCode, headers: response.headers, body: isJson ? JSON.parse(content) : content };
  };
}
