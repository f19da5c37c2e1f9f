import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { StartupError, startServer } from 'gridd';
import { spawnGrid, startGrid, temporaryFolder } from '../support/grid.js';

const SLOW_LISTENER = `
  import { appendFileSync } from 'node:fs';
  import { setTimeout as sleep } from 'node:timers/promises';
  let file;
  export default {
    init(params) { file = params; },
    start() {},
    async processEvents(events) {
      await sleep(50);
      appendFileSync(file, events.map((event) => event.newRow.id).join('') + ' ');
      return true;
    },
    close() {},
  };`;

test('servers without options are apart, and leave nothing behind', async () => {
  const servers = await Promise.all([startServer(), startServer()]);
  assert.notEqual(servers[0].port, servers[1].port);
  for (const server of servers) {
    assert.equal(existsSync(server.dir), true);
    await Promise.all([server.stop(), server.stop()]);
    assert.equal(existsSync(server.dir), false);
  }
});

test('a server that cannot start says why, and frees its folder', async (t) => {
  const running = await startGrid(t);
  const dir = temporaryFolder(t);
  const file = join(dir, 'file');
  writeFileSync(file, '');
  for (const [options, message] of [
    [{ port: running.port }, `cannot listen on 127.0.0.1 port ${running.port}: address already in use`],
    [{ dir: running.dir }, `another server (pid ${process.pid}) is already running in ${running.dir}`],
    [{ dir: join(file, 'data') }, `cannot write to ${join(file, 'data')}: not a directory`],
    [
      { host: '0.0.0.0' },
      'cannot bind to 0.0.0.0: while no user exists, the server listens on loopback only. Start it without ' +
        `--bind-address, run gridd sql -c "CREATE USER admin PASSWORD '...' ADMIN", and then start it again`,
    ],
    [{ classpath: join(dir, 'nope') }, `cannot use ${join(dir, 'nope')} on the classpath: no such file or directory`],
    [{ port: 70_000 }, 'port must be a whole number from 0 to 65535'],
  ]) {
    await assert.rejects(startServer({ dir, ...options }), new StartupError(message));
  }
  await assert.rejects(startServer({ dir: '/proc/gridd/data' }), /cannot write to \/proc\/gridd\/data: /);
  await (await startServer({ dir })).stop();
  assert.equal(existsSync(join(running.dir, 'gridd.pid')), true);
});

test('a stop cancels what runs and rolls back what is open, and answers every write that it keeps', async (t) => {
  const grid = await startGrid(t, { persistTables: true });
  await grid.client.query('CREATE TABLE t (id INT PRIMARY KEY)');
  const [idle, reading] = [await grid.connect(), await grid.connect()];
  await idle.query('BEGIN');
  await idle.query('INSERT INTO t VALUES (-1)');
  const endless = reading.query('SELECT count(*) FROM generate_series(1, 100000000000)').catch((error) => error.code);
  const writes = Array.from({ length: 5000 }, (_, id) => grid.client.query('INSERT INTO t VALUES (?)', [id]));
  const settled = Promise.allSettled(writes);
  await writes[3];
  await grid.server.stop();

  assert.equal(await endless, '57014');
  await assert.rejects(idle.query('COMMIT'), { name: 'ConnectionError', code: '57P01' });
  const acknowledged = (await settled).filter(({ status }) => status === 'fulfilled').length;
  await grid.restart();
  const { rows } = await grid.client.query('SELECT count(*) AS n, min(id) AS least FROM t');
  assert.deepEqual(rows, [{ n: acknowledged, least: 0 }]);
});

for (const signal of ['SIGTERM', 'SIGINT']) {
  test(`${signal} drains listeners, logs the stop and exits with 0`, async (t) => {
    const classpath = temporaryFolder(t);
    const received = join(classpath, 'received');
    writeFileSync(join(classpath, 'Slow.mjs'), SLOW_LISTENER);
    const { client, dir, kill } = await spawnGrid(t, { classpath });
    await client.query(
      `CREATE ASYNCEVENTLISTENER slow (LISTENERCLASS 'Slow' INITPARAMS '${received}' MANUALSTART false BATCHSIZE 2)`,
    );
    await client.query('CREATE TABLE t (id INT PRIMARY KEY) ASYNCEVENTLISTENER (slow)');
    await client.query('INSERT INTO t VALUES (1), (2), (3), (4), (5)');

    assert.deepEqual(await kill(signal), { code: 0, signal: null });
    assert.equal(readFileSync(received, 'utf8'), '12 34 5 ');
    assert.equal(existsSync(join(dir, 'gridd.pid')), false);
    const log = readFileSync(join(dir, 'gridd.log'), 'utf8').trim().split('\n');
    const messages = log.map((line) => JSON.parse(line).msg).filter((message) => message.startsWith('server'));
    assert.deepEqual(messages, ['server started', 'server stopping', 'server stopped']);
  });
}
