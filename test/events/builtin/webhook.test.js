import assert from 'node:assert/strict';
import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { createListener, everythingShown, failsWith, flush } from '../../support/connectors/listening.js';
import { afterTest, startGrid } from '../../support/grid.js';

/** An HTTP server on loopback that keeps every request, and answers with its current `respond`. */
async function startReceiver(t) {
  const server = createServer(async (request, response) => {
    receiver.requests.push({ url: request.url, headers: request.headers, body: await text(request) });
    receiver.respond(response);
  });
  const receiver = {
    requests: [],
    respond: (response) => response.writeHead(204).end(),
    start: () => once(server.listen(receiver.port ?? 0, '127.0.0.1'), 'listening'),
    stop: () => server.close().closeAllConnections(),
  };
  await receiver.start();
  receiver.port = server.address().port;
  afterTest(t, receiver.stop);
  return receiver;
}

test('a batch is posted as JSON, signed over its timestamp and body', async (t) => {
  const receiver = await startReceiver(t);
  const grid = await startGrid(t);
  await createListener(
    grid,
    'gridd.Webhook',
    `http://me:pw@127.0.0.1:${receiver.port}/in?x=1 secret="two \\"words\\""`,
  );
  await grid.client.query(
    'CREATE TABLE t (id BIGINT PRIMARY KEY, "__proto__" TEXT, b BLOB, f DOUBLE) ASYNCEVENTLISTENER (out)',
  );
  await grid.client.query("INSERT INTO t VALUES (9007199254740993, 'żółć', X'00ff', 'NaN')");
  await flush(grid);

  const [{ url, headers, body }] = receiver.requests;
  const signature = createHmac('sha256', 'two "words"').update(`${headers['gridd-timestamp']}.${body}`).digest('hex');
  assert.equal(headers['gridd-signature'], `sha256=${signature}`);
  assert.ok(Math.abs(headers['gridd-timestamp'] - Date.now() / 1000) < 600);
  assert.deepEqual([url, headers.authorization], ['/in?x=1', `Basic ${btoa('me:pw')}`]);
  const [{ id, ...event }] = JSON.parse(body).events;
  assert.equal(typeof id, 'string');
  assert.deepEqual(event, {
    type: 'AFTER_INSERT',
    schema: 'app',
    table: 't',
    columns: ['id', '__proto__', 'b', 'f'],
    primaryKey: { id: '9007199254740993' },
    oldRow: null,
    newRow: { id: '9007199254740993', ['__proto__']: 'żółć', b: '\\x00ff', f: 'NaN' },
    modifiedColumns: [],
    possibleDuplicate: false,
  });
});

test('a batch comes again after an error, a redirect, silence and an outage', async (t) => {
  const receiver = await startReceiver(t);
  const accept = receiver.respond;
  const grid = await startGrid(t);
  await createListener(
    grid,
    'gridd.Webhook',
    `http://127.0.0.1:${receiver.port}/hidden-path secret=opensesame timeout=300`,
  );
  await grid.client.query('CREATE TABLE t (id INT PRIMARY KEY) ASYNCEVENTLISTENER (out)');

  receiver.respond = (response) => response.writeHead(500).end();
  await grid.client.query('INSERT INTO t VALUES (1)');
  await failsWith(grid, /status 500/);
  receiver.respond = (response) => response.writeHead(307, { location: '/elsewhere' }).end();
  await failsWith(grid, /status 307, and redirects are not followed/);
  receiver.respond = () => {};
  await failsWith(grid, /no answer within 300 ms/);
  receiver.stop();
  await failsWith(grid, /ECONNREFUSED/);
  receiver.respond = accept;
  await receiver.start();
  await flush(grid);

  assert.deepEqual([...new Set(receiver.requests.map(({ url }) => url))], ['/hidden-path']);
  const events = receiver.requests.flatMap(({ body }) => JSON.parse(body).events);
  assert.equal(new Set(events.map(({ id }) => id)).size, 1);
  assert.equal(events.at(-1).possibleDuplicate, true);
  assert.doesNotMatch(await everythingShown(grid), /opensesame|hidden-path/);
});
