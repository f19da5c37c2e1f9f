import assert from 'node:assert/strict';
import { createHash, createHmac, pbkdf2Sync } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { connect } from 'gridd/client';
import { LoginThrottle } from '../../dist/net/login/login-throttle.js';
import { eventually } from '../support/eventually.js';
import { startGrid } from '../support/grid.js';
import { httpGet } from '../support/http-get.js';
import { connectPg } from '../support/postgres/pg-client.js';
import { rowsOf, runAll, scalarOf } from '../support/sql-checks.js';
import { addUsers, createUserSql, loginOf } from '../support/users.js';
import { ERROR, HELLO, openWire } from '../support/wire.js';

const hmac = (key, text) => createHmac('sha256', key).update(text).digest();

function logEntries(dir, message) {
  const lines = readFileSync(join(dir, 'gridd.log'), 'utf8').trim().split('\n');
  return lines.map((line) => JSON.parse(line)).filter(({ msg }) => msg === message);
}

test('the first user closes the server to everyone else', async (t) => {
  const grid = await startGrid(t);
  const bystander = await grid.connect({ user: 'admin', password: 'any will do' });
  await assert.rejects(grid.client.query(createUserSql('clerk')), { code: '55000', message: /must be an ADMIN/ });
  await runAll(grid.client, 'BEGIN', createUserSql('admin', 'ADMIN'), 'ROLLBACK');
  await grid.connect();
  await addUsers(grid);
  assert.equal(await scalarOf(grid.client, 'SELECT current_user'), 'admin');
  await assert.rejects(bystander.query('SELECT 1'), { code: '28000' });
  await assert.rejects(connect({ port: grid.port }), { code: '28P01', message: /needs a login/ });
  for (const sql of ['DROP USER admin', 'ALTER USER admin NO ADMIN']) {
    await assert.rejects(grid.client.query(sql), { code: '55000', message: /last ADMIN/ });
  }
});

test('a folder binds beyond loopback only once it has a user', async (t) => {
  const grid = await startGrid(t);
  // The server takes this spelling for an address beyond loopback, and the system takes it for 127.0.0.1.
  const host = '127.1';
  await assert.rejects(grid.restart({ host }), /loopback only.*CREATE USER admin PASSWORD/);
  await addUsers(await grid.restart());
  await grid.restart({ host });
  assert.equal(await scalarOf(grid.client, 'SELECT current_user'), 'admin');
  assert.equal(logEntries(grid.dir, 'listening beyond loopback without TLS').length, 1);
});

test('logins', async (t) => {
  const grid = await addUsers(await startGrid(t, { slowStatementMs: 0 }), 'clerk');
  const ways = {
    native: (login) =>
      grid.connect(login).then(
        () => 'in',
        ({ code }) => code,
      ),
    postgres: (login) =>
      connectPg(t, grid.port, login).then(
        () => 'in',
        ({ code }) => code,
      ),
    http: async (login) => ({ 200: 'in', 401: '28P01' })[(await httpGet(grid.port, '/metrics', login)).status],
  };
  const tryAll = (login) => Promise.all(Object.values(ways).map((way) => way(login)));

  await t.test('a wrong password and an unknown user fail alike, and are logged', async () => {
    const names = Object.keys(ways);
    await runAll(grid.client, ...names.map((name) => createUserSql(`by_${name}`)));
    const attempts = names.flatMap((name) =>
      [`by_${name}`, `no_${name}`].map((user) => ways[name]({ user, password: 'wrong' })),
    );
    assert.deepEqual(new Set(await Promise.all(attempts)), new Set(['28P01']));
    const logged = logEntries(grid.dir, 'login failed').map(({ user, protocol, address, reason }) =>
      [user, protocol, address, reason].join(),
    );
    const expected = names.flatMap((name) => [
      `by_${name},${name},127.0.0.1,wrong password`,
      `no_${name},${name},127.0.0.1,no such user`,
    ]);
    assert.deepEqual(logged.sort(), expected.sort());
  });

  await t.test("a client written from the protocol's page logs in, and its proof serves only once", async (t) => {
    const begin = async (user) => {
      const wire = await openWire(t, grid.port, { hello: false });
      const [[, , { scram }]] = await wire.ask([HELLO, 1, { version: 1, user, scram: 'n,,n=,r=abc' }]);
      return {
        wire,
        challenge: scram,
        ...Object.fromEntries(scram.split(',').map((field) => [field[0], field.slice(2)])),
      };
    };
    const { wire, challenge, r, s, i } = await begin('clerk');
    const salted = pbkdf2Sync(loginOf('clerk').password, Buffer.from(s, 'base64'), Number(i), 32, 'sha256');
    const signed = `n=,r=abc,${challenge},c=biws,r=${r}`;
    const clientKey = hmac(salted, 'Client Key');
    const signature = hmac(createHash('sha256').update(clientKey).digest(), signed);
    const scram = `c=biws,r=${r},p=${clientKey.map((byte, at) => byte ^ signature[at]).toString('base64')}`;
    // The name that counts is that of the first HELLO.
    const [[, , hello]] = await wire.ask([HELLO, 2, { version: 1, user: 'admin', scram }]);
    assert.equal(hello.scram, `v=${hmac(hmac(salted, 'Server Key'), signed).toString('base64')}`);
    const user = 'SELECT user_name FROM sys.connections WHERE connection_id = ?';
    assert.equal(await scalarOf(grid.client, user, [hello.connectionId]), 'clerk');

    const replay = (await begin('clerk')).wire;
    replay.send([HELLO, 2, { version: 1, scram }]);
    assert.deepEqual(
      (await replay.until(0)).map(([type, , { code }]) => [type, code]),
      [[ERROR, '28P01']],
    );
    assert.equal((await begin('ghost')).s, (await begin('ghost')).s);
  });

  await t.test('a new password is in force at once, in any of its Unicode spellings', async () => {
    const clerk = await grid.connect(loginOf('clerk'));
    assert.deepEqual(await tryAll(loginOf('clerk')), ['in', 'in', 'in']);
    await clerk.query("ALTER USER clerk WITH PASSWORD 'cafe\u0301: open sesame'");
    assert.deepEqual(await tryAll({ user: 'clerk', password: 'caf\u00e9: open sesame' }), ['in', 'in', 'in']);
    assert.equal(await ways.http(loginOf('clerk')), '28P01');
    for (const password of ['', 'SCRAM-SHA-256$1:AAAA', 'x'.repeat(2000), '\u{1f600}\u00a0']) {
      await assert.rejects(clerk.query(`ALTER USER clerk PASSWORD '${password}'`), { code: '22023' });
    }
  });

  await t.test('dropping a user ends their connections and frees their locks', async () => {
    await grid.client.query(createUserSql('leaver'));
    const leaver = await grid.connect(loginOf('leaver'));
    await leaver.query('SELECT pg_advisory_lock(1)');
    await runAll(grid.client, 'DROP USER leaver', 'SELECT pg_advisory_lock(1)');
    await eventually(() => assert.equal(leaver.isClosed, true));
  });

  await t.test('no file of the server and no system table has a password, and no table a verifier', async () => {
    for (const sql of [
      "CREATE USER typo PASWORD 'open sesame' PASSWORD",
      'ALTER USER clerk PASSWORD sesame',
      'ALTER USER clerk PASSWORD $$open sesame$$ x',
    ]) {
      await assert.rejects(grid.client.query(sql));
    }
    await grid.client
      .query("CREATE ASYNCEVENTLISTENER feed (LISTENERCLASS 'no.Such' INITPARAMS 'pw=sesame')")
      .catch(() => {});
    await grid.client.query('SET search_path = sys');
    const tables = await rowsOf(grid.client, "SELECT oid::regclass::text FROM pg_class WHERE relkind <> 'i'");
    assert.ok(tables.length > 40);
    for (const [table] of tables) {
      const rows = JSON.stringify(await rowsOf(grid.client, `SELECT * FROM ${table}`), (_, value) =>
        typeof value === 'bigint' ? 0 : value,
      );
      assert.doesNotMatch(rows, /sesame|SCRAM-SHA-256\$/, table);
    }
    const contents = readdirSync(grid.dir, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile() && !/lock/.test(entry.name))
      .map((entry) => readFileSync(join(entry.parentPath ?? entry.path, entry.name), 'latin1'));
    assert.ok(contents.some((text) => text.includes('SCRAM-SHA-256$4096:')));
    assert.ok(contents.some((text) => text.includes('CREATE USER admin PASSWORD ***')));
    assert.ok(contents.every((text) => !text.includes('sesame')));
  });
});

test('failures are answered in turn, a success waits behind them, and a flood is refused untried', async (t) => {
  const keepAlive = setInterval(() => {}, 1000);
  t.after(() => clearInterval(keepAlive));
  const throttle = new LoginThrottle();
  const order = [];
  const attempt = (kind, isRight) =>
    throttle.attempt(kind, () => isRight).then((outcome) => order.push(`${kind} ${outcome}`));
  const waiting = [attempt('a', false), attempt('a', true)];
  await attempt('b', true);
  await new Promise(setImmediate);
  assert.deepEqual(order, ['b passed']);
  await Promise.all(waiting);
  for (let count = 0; count < 20; count++) void attempt('c', false);
  assert.equal(await throttle.attempt('c', () => true), 'untried');
});
