import assert from 'node:assert/strict';
import { once } from 'node:events';
import { get } from 'node:http';
import { connect as connectTcp } from 'node:net';
import { test } from 'node:test';
import pg from 'pg';
import WebSocket from 'ws';
import { eventually } from '../support/eventually.js';
import { spawnGrid, startGrid } from '../support/grid.js';
import { openWire } from '../support/wire.js';

/** The HTTP status of a WebSocket handshake with the test's own server. */
function handshake(port, headers, protocol = 'gridd.v1') {
  return new Promise((resolve, reject) => {
    const socket = new WebSocket(`ws://127.0.0.1:${port}/`, protocol, { headers });
    socket.on('error', reject);
    socket.on('unexpected-response', (_, response) => resolve(response.resume().statusCode));
    socket.on('open', () => {
      socket.terminate();
      resolve(101);
    });
  });
}

async function httpStatus(port, headers, path = '/') {
  const [response] = await once(get({ host: '127.0.0.1', port, path, headers, agent: false }), 'response');
  return response.resume().statusCode;
}

async function closesAfter(port, bytes) {
  const socket = connectTcp(port, '127.0.0.1').resume();
  if (bytes !== '') socket.write(bytes);
  await once(socket, 'close');
}

test('one port serves the native protocol, PostgreSQL and HTTP', async (t) => {
  const { port, client } = await startGrid(t);
  await client.query('CREATE TABLE t (n INT)');
  const postgres = new pg.Client({ host: '127.0.0.1', port, user: 'app' });
  await postgres.connect();
  await postgres.query('INSERT INTO t VALUES (7)');
  await postgres.end();
  assert.deepEqual((await client.query('SELECT * FROM t')).rows, [{ n: 7 }]);
  assert.equal(await httpStatus(port, {}, '/nothing'), 404);
  assert.equal(await httpStatus(port, { authorization: 'Bearer guess' }, '/status'), 403);
  assert.equal(await handshake(port, {}, 'gridd.v0'), 400);
});

test("another site's requests are refused, and the server's own are not", async (t) => {
  const { port } = await startGrid(t);
  for (const headers of [
    { origin: 'https://shop.example' },
    { origin: `http://shop.example:${port}` },
    { origin: `http://localhost.example:${port}` },
    { origin: `http://localhost:${port}@shop.example` },
    { origin: `http://localhost:${port + 1}` },
    { origin: 'http://localhost' },
    { origin: `https://localhost:${port}` },
    { origin: 'null' },
    { origin: '' },
    { 'sec-websocket-origin': 'https://shop.example' },
    { host: `shop.example:${port}` },
    { host: `shop.example:${port}`, origin: `http://shop.example:${port}` },
    { host: `127.0.0.1.example:${port}` },
    { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'script' },
  ]) {
    assert.deepEqual(
      [await handshake(port, headers), await httpStatus(port, headers)],
      [403, 403],
      JSON.stringify(headers),
    );
  }
  for (const headers of [
    {},
    { origin: `http://127.0.0.1:${port}` },
    { origin: `http://localhost:${port}`, host: `LocalHost:${port}` },
    { origin: 'http://localhost:9000', host: 'localhost:9000' },
    { host: `[::1]:${port}` },
  ]) {
    assert.deepEqual(
      [await handshake(port, headers), await httpStatus(port, headers)],
      [101, 200],
      JSON.stringify(headers),
    );
  }
});

test('a visitor that does not introduce itself is dropped, and one that did is kept', async (t) => {
  const { port, client } = await startGrid(t, { greetingTimeoutMs: 1500 });
  const wire = await openWire(t, port, { hello: false });
  await Promise.all([
    closesAfter(port, ''),
    closesAfter(port, 'GET / HT'),
    closesAfter(port, '\x16\x03noise'),
    wire.closed,
  ]);
  assert.deepEqual((await client.query('SELECT 1 AS one')).rows, [{ one: 1 }]);
});

test('past the connection limit each protocol gets its own refusal', async (t) => {
  const grid = await startGrid(t, { maxConnections: 2 });
  const second = await grid.connect();
  await assert.rejects(grid.connect(), { name: 'ConnectionError', code: '53300' });
  await assert.rejects(new pg.Client({ host: '127.0.0.1', port: grid.port, user: 'app' }).connect(), { code: '53300' });
  await second.close();
  const third = await eventually(() => grid.connect());
  assert.equal((await third.query('SELECT 1')).rowCount, 1);
});

test('an allowed origin may open the native protocol, and no other origin or route opens with it', async (t) => {
  const args = ['--allow-origin', 'HTTPS://Shop.example:443/,http://localhost:5173', '--allow-origin=http://a.example'];
  const { port } = await spawnGrid(t, { args });
  for (const [headers, status] of [
    [{ origin: 'https://shop.example' }, 101],
    [{ origin: 'http://localhost:5173' }, 101],
    [{ origin: 'http://a.example' }, 101],
    [{ origin: 'http://shop.example' }, 403],
    [{ origin: 'https://shop.example:8443' }, 403],
    [{ origin: 'https://shop.example.other.example' }, 403],
    [{ origin: 'https://shop.example', host: 'shop.example' }, 403],
  ]) {
    assert.equal(await handshake(port, headers), status, JSON.stringify(headers));
  }
  assert.equal(await httpStatus(port, { origin: 'https://shop.example' }), 403);
  for (const origin of ['*', 'null', 'https://*.example', 'localhost:5173', 'https://shop.example/cart', 'file:///a']) {
    await assert.rejects(startGrid(t, { allowedOrigins: [origin] }), {
      name: 'StartupError',
      message: /not an origin/,
    });
  }
});
