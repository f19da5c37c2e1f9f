import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { runBatchJob } from '../batch-job.mjs';
import { takeSnapshot } from './snapshot.mjs';

/** @import { IncomingMessage } from 'node:http' */
/** @import { AddressInfo } from 'node:net' */
/** @import { Grid } from '../schema.mjs' */
/** @typedef {{ status: number, type: string, body: string | Buffer }} Reply */
/** @typedef {(query: URLSearchParams) => Promise<Reply>} Route */

const HOST = '127.0.0.1';
const MAX_CONNECTIONS = 64;
const HEADERS = {
  'Content-Security-Policy': "default-src 'self'; img-src data:; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-store',
};

/**
 * Serves the page and its data on loopback. `close` lets a running batch job finish.
 * @param {Grid} grid
 * @param {{ port: number, source: string }} options `source` says where the readings come from
 * @returns {Promise<{ url: string, close: () => Promise<void> }>}
 */
export async function startSite(grid, { port, source }) {
  /** @type {Promise<unknown> | undefined} */
  let runningJob;

  /** @type {Route} */
  async function snapshot(query) {
    const house = query.get('house') || null;
    if (house !== null && !/^-?\d{1,10}$/.test(house)) return refusal(400, 'house must be a whole number');
    return json({ source, ...(await takeSnapshot(grid, house === null ? null : Number(house))) });
  }

  /** @type {Route} */
  async function batchJob() {
    if (runningJob !== undefined) return refusal(409, 'it is already running');
    runningJob = runBatchJob(grid).finally(() => {
      runningJob = undefined;
    });
    return json(await runningJob);
  }

  const routes = new Map([
    ['GET /', pageFile('index.html', 'text/html')],
    ['GET /style.css', pageFile('style.css', 'text/css')],
    ['GET /page.mjs', pageFile('page.mjs', 'text/javascript')],
    ['GET /chart.mjs', pageFile('chart.mjs', 'text/javascript')],
    ['GET /format.mjs', pageFile('format.mjs', 'text/javascript')],
    ['GET /snapshot', snapshot],
    ['POST /batch-job', batchJob],
  ]);
  const server = createServer(async (request, response) => {
    const { status, type, body } = await answer(request, routes).catch((error) => refusal(500, error.message));
    response.writeHead(status, { ...HEADERS, 'Content-Type': `${type}; charset=utf-8` }).end(body);
  });
  server.maxConnections = MAX_CONNECTIONS;
  await once(server.listen(port, HOST), 'listening');
  return {
    url: `http://${HOST}:${/** @type {AddressInfo} */ (server.address()).port}/`,
    async close() {
      server.close();
      server.closeAllConnections();
      await Promise.allSettled([runningJob]);
    },
  };
}

/**
 * @param {IncomingMessage} request
 * @param {Map<string, Route>} routes by method and path
 * @returns {Promise<Reply>}
 */
async function answer(request, routes) {
  if (!isFromOwnPage(request)) return refusal(403, 'this server answers only its own page');
  const [path, query] = (request.url ?? '').split('?');
  const route = routes.get(`${request.method} ${path}`);
  return route === undefined ? refusal(404, 'there is no such page') : route(new URLSearchParams(query));
}

/**
 * Any site can make a browser call a local port, under its own name too if it points that name at loopback.
 * @param {IncomingMessage} request
 * @returns {boolean}
 */
function isFromOwnPage({ headers: { host, origin }, socket }) {
  const own = [HOST, 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort}`));
  return own.some((url) => host === url.host && (origin === undefined || origin === url.origin));
}

/**
 * @param {string} name
 * @param {string} type
 * @returns {Route}
 */
function pageFile(name, type) {
  return async () => ({ status: 200, type, body: await readFile(new URL(`../page/${name}`, import.meta.url)) });
}

/**
 * @param {unknown} value
 * @returns {Reply}
 */
function json(value) {
  return { status: 200, type: 'application/json', body: JSON.stringify(value) };
}

/**
 * @param {number} status
 * @param {string} reason
 * @returns {Reply}
 */
function refusal(status, reason) {
  return { status, type: 'text/plain', body: reason };
}
