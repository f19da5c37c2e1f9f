import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { ConnectionError, connect } from 'gridd/client';
import { WebSocketServer } from 'ws';
import { spawnGrid, startGrid } from '../support/grid.js';

const ENDLESS = 'SELECT count(*) FROM generate_series(1, 100000000000)';

async function runModule(source, flags = []) {
  const args = [...flags, '--input-type=module', '--eval', source];
  return (await promisify(execFile)(process.execPath, args, { cwd: new URL('../..', import.meta.url) })).stdout;
}

test('only a program that uses trees loads the parser', async (t) => {
  const { port } = await startGrid(t);
  const output = await runModule(`
    import { Session } from 'node:inspector';
    import { connect, Parameter } from 'gridd/client';
    const session = new Session();
    let hasParser = false;
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => { hasParser ||= params.url.includes('/sql/syntax/parse'); });
    session.post('Debugger.enable');
    const client = await connect({ port: ${port} });
    const command = client.createCommand('SELECT :n');
    command.parameters.add(new Parameter({ name: 'n', value: 1 }));
    await command.executeReader();
    console.log(hasParser);
    await command.getTree();
    console.log(hasParser);
    await client.close();`);
  assert.equal(output, 'false\ntrue\n');
});

test('close rejects pending calls and later ones', async (t) => {
  const { client } = await startGrid(t);
  const pending = [client.query(ENDLESS), client.prepare('SELECT 1')].map((call) => call.catch((error) => error));
  await client.close();
  for (const error of [...(await Promise.all(pending)), await client.query('SELECT 1').catch((thrown) => thrown)]) {
    assert.ok(error instanceof ConnectionError);
    assert.equal(error.code, '08003');
  }
  assert.equal(client.isClosed, true);
  await client.close();
});

test('a killed server fails pending calls, and then cannot be reached', async (t) => {
  const { client, kill, port } = await spawnGrid(t);
  const lost = assert.rejects(client.query(ENDLESS), { name: 'ConnectionError', code: '08006' });
  await kill();
  await lost;
  const message = `cannot connect to 127.0.0.1:${port}: no server is listening there`;
  await assert.rejects(connect({ port }), { name: 'ConnectionError', code: '08001', message });
});

test('a peer that stays silent or talks nonsense is a connection error', async (t) => {
  const silent = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
  const babbling = new WebSocketServer({ port: 0, host: '127.0.0.1' });
  babbling.on('connection', (socket) => socket.on('message', () => socket.send(Buffer.from([0x91, 0x01]))));
  t.after(() => [silent.close(), babbling.close()]);
  await Promise.all([once(silent, 'listening'), once(babbling, 'listening')]);
  await assert.rejects(connect({ port: silent.address().port, connectTimeoutMs: 50 }), /no answer within 50 ms/);
  await assert.rejects(connect({ port: babbling.address().port }), { code: '08P01' });
});

test('the driver loads no native module, and lets its process end once closed', async (t) => {
  const { port } = await startGrid(t);
  const output = await runModule(`
    process.dlopen = (_, file) => console.log('loaded', file);
    const client = await (await import('gridd/client')).connect({ port: ${port} });
    console.log((await client.query("SELECT repeat('x', 200) AS text")).rows[0].text.length);
    await client.close();`);
  assert.equal(output, '200\n');
});

test('the driver works with the standard WebSocket where there is no Node', async (t) => {
  const { port } = await startGrid(t);
  const output = await runModule(
    `let sockets = 0;
    globalThis.WebSocket = class extends WebSocket { constructor(...args) { super(...args); sockets++; } };
    const { connect } = await import('gridd/client');
    const { process } = globalThis;
    globalThis.process = undefined;
    const connecting = connect({ port: ${port} });
    globalThis.process = process;
    const client = await connecting;
    console.log(sockets, (await client.query('SELECT ? AS n', [2n ** 60n])).rows[0].n);
    await client.close();`,
    'WebSocket' in globalThis ? [] : ['--experimental-websocket'],
  );
  assert.equal(output, `1 ${2n ** 60n}n\n`);
});
