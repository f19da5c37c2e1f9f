// Each limit is passed on a server whose memory the system caps, while a bystander goes on being served.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect as connectSocket } from 'node:net';
import { join } from 'node:path';
import { test } from 'node:test';
import { eventually } from '../../support/eventually.js';
import { afterTest, spawnGrid } from '../../support/grid.js';
import { httpGet } from '../../support/http-get.js';
import { bind, int32, parse, query, SYNC } from '../../support/postgres/client-messages.js';
import { connectPg } from '../../support/postgres/pg-client.js';
import { WireClient } from '../../support/postgres/wire-client.js';
import { MEBIBYTE, memoryOf } from '../../support/process-memory.js';
import { scalarOf } from '../../support/sql-checks.js';
import { addUsers, loginOf } from '../../support/users.js';
import { EXECUTE, HELLO, openWire } from '../../support/wire.js';

/** Beyond what the server has when it has started. */
const CAP_BYTES = 256 * MEBIBYTE;
const ENDLESS = "SELECT repeat('x', 1000) FROM generate_series(1, 1000000000)";
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

async function cappedGrid(t, ...args) {
  const grid = await spawnGrid(t, { memoryBudgetBytes: 64 * MEBIBYTE, args });
  execFileSync('prlimit', [`--pid=${grid.process.pid}`, `--data=${memoryOf(grid.process, 'VmData') + CAP_BYTES}`]);
  t.afterEach(async () => assert.equal(await scalarOf(grid.client, 'SELECT 1'), 1));
  grid.openCount = async () => Number(await scalarOf(grid.client, 'SELECT count(*) FROM sys.connections'));
  grid.log = () => readFileSync(join(grid.dir, 'gridd.log'), 'utf8');
  return grid;
}

async function silentSocket(t, port, localAddress) {
  const socket = connectSocket({ host: '127.0.0.1', port, localAddress }).on('error', () => {});
  afterTest(t, () => socket.destroy());
  await once(socket.resume(), 'connect');
  return socket;
}

test('limits on what a connection asks for', async (t) => {
  const grid = await cappedGrid(
    t,
    '--max-message-size=4m',
    '--max-prepared-statements=20',
    '--max-cursors=5',
    '--max-buffered-size=16m',
  );
  const { port } = grid;
  const failureOf = async (client, ...messages) => {
    client.send(...messages);
    return (await client.readAnswer()).find(({ type }) => type === 'E')?.fields.C;
  };

  await t.test('a message that is too large is refused from its length alone', async (t) => {
    const postgres = await WireClient.logIn(t, port);
    assert.equal(await failureOf(postgres, Buffer.from('Q'), int32(2 ** 30)), '54000');
    const native = await grid.connect();
    assert.equal(await scalarOf(native, 'SELECT length(?)', ['x'.repeat(3 * MEBIBYTE)]), 3 * MEBIBYTE);
    await assert.rejects(native.query('SELECT length(?)', ['x'.repeat(5 * MEBIBYTE)]), { code: '54000' });
  });

  await t.test('prepared statements', async (t) => {
    const postgres = await WireClient.logIn(t, port);
    assert.equal(await failureOf(postgres, ...times(20, (n) => parse('SELECT 1', { name: `s${n}` })), SYNC), undefined);
    assert.equal(await failureOf(postgres, parse('SELECT 1', { name: 'more' }), SYNC), '54000');
    const native = await grid.connect();
    await Promise.all(times(20, (n) => native.query(`PREPARE s${n} AS SELECT 1`)));
    await assert.rejects(native.query('PREPARE more AS SELECT 1'), { code: '54000' });
    await native.close();
  });

  await t.test('cursors', async (t) => {
    const postgres = await WireClient.logIn(t, port);
    await postgres.rows('BEGIN');
    assert.equal(
      await failureOf(postgres, parse(ENDLESS), ...times(5, (n) => bind([], { portal: `p${n}` })), SYNC),
      undefined,
    );
    assert.equal(await failureOf(postgres, bind([], { portal: 'more' }), SYNC), '54000');
    const wire = await openWire(t, port);
    const replies = await wire.ask(...times(6, (n) => [EXECUTE, 2 + n, ENDLESS, [], 1]));
    assert.deepEqual(
      replies.filter(([, , body]) => body?.code).map(([, id, { code }]) => [id, code]),
      [[7, '54000']],
    );
  });

  await t.test('unfinished messages that together are twice the cap', async (t) => {
    const almostAll = Buffer.alloc(4 * MEBIBYTE - 100, ' ');
    const webSocketHead = Buffer.from([0x82, 0xff, 0, 0, 0, 0, 0, 0x40, 0, 0, 0, 0, 0, 0]);
    const sockets = await Promise.all(
      times(128, async (n) =>
        n % 2 === 0 ? (await WireClient.logIn(t, port)).socket : (await openWire(t, port)).socket._socket,
      ),
    );
    const heads = [Buffer.concat([Buffer.from('Q'), int32(4 * MEBIBYTE)]), webSocketHead];
    await Promise.all(
      sockets.map((socket, n) => {
        socket.write(heads[n % 2]);
        return new Promise((resolve) => socket.write(almostAll, resolve));
      }),
    );
    await eventually(async () => assert.ok((await grid.openCount()) <= 8));
    assert.match(grid.log(), /connections hold more than 16777216 bytes/);
  });
});

test('limits on time', async (t) => {
  const grid = await cappedGrid(t, '--statement-timeout=1000', '--unread-timeout=300', '--max-unread-size=64k');
  const { port } = grid;

  await t.test('a client that reads nothing is closed, and its locks are freed', async (t) => {
    const [postgres, wire] = [await WireClient.logIn(t, port), await openWire(t, port)];
    await postgres.rows('SELECT pg_advisory_lock(1)');
    postgres.send(query(ENDLESS));
    wire.socket.pause();
    wire.send([EXECUTE, 2, ENDLESS, [], 0]);
    await eventually(async () => assert.equal(await grid.openCount(), 1));
    assert.equal(await scalarOf(grid.client, 'SELECT pg_try_advisory_lock(1)'), true);
    assert.equal(grid.log().match(/read none of its output for 300 ms/g).length, 2);
  });

  await t.test(
    'no statement outlasts the limit, whatever its client sets, and however its rows are read',
    async (t) => {
      const [native, paging, postgres] = [await grid.connect(), await grid.connect(), await connectPg(t, port)];
      await native.query('SET statement_timeout = 0');
      await postgres.query("SET statement_timeout = '1h'");
      const readAll = async () => {
        for await (const _ of paging.stream('SELECT pg_sleep(0.05) FROM generate_series(1, 1000000)', [], {
          pageRows: 1,
        }));
      };
      const work = [
        native.query('SELECT count(*) FROM generate_series(1, 100000000000)'),
        postgres.query('SELECT pg_sleep(600)'),
        readAll(),
      ];
      await Promise.all(work.map((each) => assert.rejects(each, { code: '57014' })));
    },
  );
});

test('limits on connections', async (t) => {
  const grid = await cappedGrid(t, '--max-connections=10', '--max-user-connections=3', '--login-timeout=3000');
  await addUsers(grid, 'clerk');
  const { port } = grid;
  const clerk = loginOf('clerk');

  await t.test('one user cannot take them all', async (t) => {
    const [first] = await Promise.all(times(3, () => grid.connect(clerk)));
    await assert.rejects(grid.connect(clerk), { code: '53300' });
    await assert.rejects(connectPg(t, port, clerk), { code: '53300' });
    await first.close();
    await eventually(() => grid.connect(clerk));
  });

  await t.test('a visitor may send little before it has logged in', async (t) => {
    const wire = await openWire(t, port, { hello: false });
    wire.send([HELLO, 1, { version: 1, padding: 'x'.repeat(8 * MEBIBYTE) }]);
    await wire.closed;
    assert.doesNotMatch(grid.log(), /login failed/);
  });

  await t.test('visitors that never log in fill the port for their own address alone, and not for long', async (t) => {
    const sockets = await Promise.all(times(8, () => silentSocket(t, port)));
    const closings = sockets.map((socket) => once(socket, 'close'));
    await assert.rejects(grid.connect(), { code: '53300' });
    await assert.rejects(connectPg(t, port, clerk), { code: '53300' });
    assert.equal((await httpGet(port, '/healthz')).status, 503);
    const other = await silentSocket(t, port, '127.0.0.2');
    other.write('GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n');
    assert.match(String((await once(other, 'data'))[0]), /^HTTP\/1.1 200/);
    await Promise.all(closings);
    await eventually(() => grid.connect());
  });
});

test('2,000 connections are served at once', async (t) => {
  const grid = await addUsers(await cappedGrid(t), 'clerk');
  await grid.client.query('CREATE TABLE seats (id INT PRIMARY KEY)');
  await grid.client.query('GRANT INSERT ON seats TO clerk');
  const clients = [];
  while (clients.length < 2000) {
    const opening = times(50, (n) =>
      n % 2 === 0 ? grid.connect(loginOf('clerk')) : connectPg(t, grid.port, loginOf('clerk')),
    );
    clients.push(...(await Promise.all(opening)));
  }
  await Promise.all(clients.map((client) => client.query('BEGIN')));
  await Promise.all(clients.map((client, id) => client.query('INSERT INTO seats VALUES ($1)', [id])));
  const inTransaction = "SELECT count(*)::INT FROM sys.connections WHERE state = 'idle in transaction'";
  assert.equal(await scalarOf(grid.client, inTransaction), 2000);
  await Promise.all(clients.map((client) => client.query('COMMIT')));
  assert.equal(await scalarOf(grid.client, 'SELECT count(*)::INT FROM seats'), 2000);
  t.diagnostic(`the server has ${Math.round(memoryOf(grid.process, 'RssAnon') / MEBIBYTE)} MiB`);
});
