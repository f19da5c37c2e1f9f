import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { csrf } from 'hono/csrf';
import { html } from 'hono/html';
import { secureHeaders } from 'hono/secure-headers';
import { submit } from '../workflow.mjs';
import { formPage, listPage, mailPage, page, postingsPage, responsePage, trackPage } from './pages.mjs';

/** @import { Context } from 'hono' */
/** @import { Row } from 'gridd/client' */
/** @import { OrderSystem } from 'gridd/orders' */

const FIELDS = ['action', 'title', 'department', 'description', 'email', 'note', 'layout', 'place'];
const REQUESTS = 'jobs.requests JOIN jobs.workflow USING (request_id)';
const REQUEST = '/requests/:id{[0-9]{1,9}}';
const STYLE = readFileSync(new URL('style.css', import.meta.url), 'utf8');

/**
 * @param {Context} c
 * @param {403 | 404 | 410} status
 * @param {string} title
 * @param {unknown} text
 * @returns {Response | Promise<Response>}
 */
function notice(c, status, title, text) {
  return c.html(page(title, html`<p class="card">${text}</p>`), status);
}

/**
 * @param {OrderSystem} system
 * @param {string} url
 * @param {boolean} showsMail
 * @returns {Hono}
 */
function createApp(system, url, showsMail) {
  /** @type {(sql: string, ...values: unknown[]) => Promise<Row[]>} */
  const select = async (sql, ...values) => (await system.grid.query(`SELECT * FROM ${sql}`, values)).rows;

  /** @type {(c: Context, known: Row) => Promise<Response>} */
  const handleForm = async (c, { request_id, access_key, step = 1 }) => {
    const body = await c.req.parseBody();
    const fields = Object.fromEntries(
      FIELDS.map((name) => [name, typeof body[name] === 'string' ? body[name].trim() : '']),
    );
    const form = { ...fields, request_id, access_key };
    const { requestId, message, problems } = await submit(system, form, url);
    return message ? c.html(responsePage(requestId, message)) : c.html(formPage(form, Number(step), problems), 422);
  };

  return new Hono()
    .use(secureHeaders({ referrerPolicy: 'same-origin', contentSecurityPolicy: { defaultSrc: ["'self'"] } }))
    .use(async (c, next) =>
      /^(127\.0\.0\.1|localhost)$/.test(new URL(c.req.url).hostname) ? next() : c.text('Forbidden', 403),
    )
    .use(csrf(), bodyLimit({ maxSize: 64 * 1024 }))
    .get('/style.css', (c) => c.body(STYLE, 200, { 'Content-Type': 'text/css' }))
    .get('/', (c) => c.html(formPage({}, 1)))
    .post('/', (c) => handleForm(c, {}))
    .get('/requests', async (c) => c.html(listPage(await select(`${REQUESTS} ORDER BY request_id DESC LIMIT 100`))))
    .get(REQUEST, async (c) => {
      const [request] = await select(`${REQUESTS} WHERE request_id = ?`, c.req.param('id'));
      if (!request) return c.notFound();
      return c.html(
        trackPage(request, await select('jobs.track WHERE request_id = ? ORDER BY entry', request.request_id)),
      );
    })
    .on(['GET', 'POST'], `${REQUEST}/review`, async (c) => {
      const key = c.req.query('key') ?? '';
      const [request] = await select(`${REQUESTS} WHERE request_id = ? AND access_key = ?`, c.req.param('id'), key);
      if (!request) return notice(c, 410, 'Nothing to review', system.messages.getMessage('job_key'));
      return c.req.method === 'POST' ? handleForm(c, request) : c.html(formPage(request, Number(request.step)));
    })
    .get('/postings', async (c) =>
      c.html(postingsPage(await select('jobs.requests WHERE place IS NOT NULL ORDER BY request_id DESC LIMIT 100'))),
    )
    .get('/mail', async (c) => {
      if (!showsMail) return notice(c, 403, 'Mail', 'Mail goes to the mail server, so it is not shown here.');
      return c.html(mailPage(await select('orders.mail ORDER BY queued_at DESC LIMIT 50')));
    })
    .notFound((c) => notice(c, 404, 'Not found', 'There is no such page.'));
}

/**
 * Serves the pages on loopback.
 * @param {OrderSystem} system
 * @param {{ port: number, showsMail: boolean }} options
 * @returns {Promise<{ url: string, close: () => void }>}
 */
export async function startSite(system, { port, showsMail }) {
  const server = createServer();
  await once(server.listen(port, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}`;
  server.on('request', getRequestListener(createApp(system, url, showsMail).fetch));
  return { url, close: () => server.close().closeAllConnections() };
}
