import assert from 'node:assert/strict';
import { once } from 'node:events';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { startServer } from 'gridd';
import { connect, createPool } from 'gridd/client';
import WebSocket from 'ws';
import { httpRoutes } from '../../dist/server/routes/http-routes.js';
import { makeCertificates } from '../support/certificates.js';
import { runGridd, startGrid, temporaryFolder } from '../support/grid.js';
import { httpGet } from '../support/http-get.js';
import { SSL_REQUEST, startup } from '../support/postgres/client-messages.js';
import { connectPg } from '../support/postgres/pg-client.js';
import { WireClient } from '../support/postgres/wire-client.js';
import { runAll, scalarOf } from '../support/sql-checks.js';
import { ADMIN, addUsers, loginOf } from '../support/users.js';

/** Each route's status for nobody, a user, an ADMIN, and an ADMIN without TLS. */
const ROUTES = {
  '/healthz': [200, 200, 200, 200],
  '/readyz': [200, 200, 200, 200],
  '/': [200, 200, 200, 426],
  '/console': [302, 302, 302, 426],
  '/console/': [302, 302, 302, 426],
  '/console/*': [200, 200, 200, 426],
  '/console/server.json': [200, 200, 200, 426],
  '/metrics': [401, 200, 200, 426],
  '/status': [403, 403, 403, 403],
};

test('a server with users and TLS', async (t) => {
  const { ca, caFile, certFile, keyFile } = makeCertificates(t);
  const grid = await startGrid(t, { tls: { certFile, keyFile, optional: true } });
  await addUsers(grid, 'clerk');
  await runAll(grid.client, 'CREATE TABLE parcels (id INT PRIMARY KEY)', 'GRANT ALL ON parcels TO clerk');
  grid.login.tls = { ca };
  const { port } = await grid.restart({ tls: { certFile, keyFile } });
  const clerk = loginOf('clerk');

  await t.test('answers every route as its visitor deserves', async () => {
    assert.deepEqual([...httpRoutes().keys()].sort(), Object.keys(ROUTES).sort());
    for (const [route, statuses] of Object.entries(ROUTES)) {
      const visitors = [{ ca }, { ca, ...clerk }, { ca, ...ADMIN }, ADMIN];
      const answers = await Promise.all(
        visitors.map((visitor) => httpGet(port, route.replace('*', 'index.html'), visitor)),
      );
      assert.deepEqual(
        answers.map(({ status }) => status),
        statuses,
        route,
      );
      assert.doesNotMatch(answers[0].body, /parcels|clerk/, route);
    }
    assert.match((await httpGet(port, '/metrics', { ca })).headers['www-authenticate'], /^Basic /);
  });

  await t.test('goes by any name, and takes pages of that name alone', async () => {
    const upgrade = (host, origin) => {
      const socket = new WebSocket(`wss://127.0.0.1:${port}/`, 'gridd.v1', {
        ca,
        origin,
        servername: 'localhost',
        headers: { host },
      });
      return once(socket, 'open').then(
        () => socket.terminate() ?? 'open',
        ({ message }) => message.slice(-3),
      );
    };
    assert.equal(await upgrade('grid.example.com', 'https://grid.example.com'), 'open');
    for (const origin of ['https://shop.example.com', 'http://grid.example.com', 'https://localhost']) {
      assert.equal(await upgrade('grid.example.com', origin), '403', origin);
    }
  });

  await t.test('serves the driver, its pools and large messages, if its certificate is trusted', async () => {
    const url = `gridds://clerk:${encodeURIComponent(clerk.password)}@localhost:${port}`;
    const pool = createPool(url, { tls: { ca } });
    const large = 'x'.repeat(3_000_000);
    assert.equal(
      (await pool.query('SELECT current_user || ? AS s', [large]).finally(() => pool.close())).rows[0].s,
      `clerk${large}`,
    );
    await assert.rejects(connect(url), { code: '08001', message: /certificate/ });
    await assert.rejects(connect(url, { tls: { ca, servername: 'example.com' } }), { message: /altnames/ });
    await assert.rejects(connect({ port, ...clerk }), { code: '28000', message: /requires TLS/ });
  });

  await t.test('serves the PostgreSQL protocol, and takes no bytes that came before the handshake', async (t) => {
    const client = await connectPg(t, port, { ...clerk, ssl: { ca } });
    assert.deepEqual((await client.query('SELECT current_user AS u')).rows, [{ u: 'clerk' }]);
    await assert.rejects(connectPg(t, port, clerk), { code: '28000', message: /requires TLS/ });
    const wire = await WireClient.open(t, port);
    wire.send(SSL_REQUEST, startup({ user: 'clerk' }));
    assert.match((await wire.readMessage()).fields.M, /unencrypted data/);
  });

  await t.test('is reached by every command', async (t) => {
    const folder = temporaryFolder(t);
    const passwordFile = join(folder, 'password');
    writeFileSync(passwordFile, `\ufeff${ADMIN.password}\r\n`, 'utf16le');
    const env = { GRIDD_PORT: port, GRIDD_USER: 'clerk', GRIDD_PASSWORD: clerk.password, GRIDD_TLS_CA: caFile };
    const run = async (args, input) => {
      const { status, stdout, stderr } = await runGridd(args, { env, input });
      assert.equal(status, 0, stderr);
      return stdout;
    };
    await run(['import', 'parcels', '-', '--format', 'csv'], 'id\n7\n');
    const change = `connect client 'localhost:${port}' user 'admin' password '${ADMIN.password.replace("'", "''")}'`;
    const [exported, users, status] = await Promise.all([
      run(['export', 'parcels', '-', '--format', 'jsonl']),
      run(['sql', '--format', 'csv'], `SELECT current_user AS u; ${change}; SELECT current_user AS u;`),
      run(['server', 'status', '--dir', grid.dir]),
      run(['backup', join(folder, 'backup'), '--user', 'admin', '--password-file', passwordFile]),
    ]);
    assert.deepEqual([JSON.parse(exported), users.match(/clerk|admin/g)], [{ id: 7 }, ['clerk', 'admin']]);
    for (const secret of [join(folder, 'backup'), join(grid.dir, 'store')])
      assert.equal(statSync(secret).mode & 0o77, 0);
    assert.match(status, /status: +running/);
    assert.equal(await scalarOf(grid.client, 'SELECT id FROM parcels'), 7);
  });

  await t.test('does not start with files that do not suit each other', async (t) => {
    for (const [tls, message] of [
      [{ certFile }, /both a certificate and its key/],
      [{ certFile, keyFile: `${keyFile}.gone` }, /cannot read the TLS key/],
      [{ certFile: keyFile, keyFile }, /holds no certificate/],
      [{ certFile, keyFile: makeCertificates(t).keyFile }, /is not the key of/],
    ]) {
      await assert.rejects(startServer({ tls }), { name: 'StartupError', message });
    }
  });
});
