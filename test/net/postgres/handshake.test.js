import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startGrid } from '../../support/grid.js';
import {
  GSS_REQUEST,
  query,
  SSL_REQUEST,
  startup,
  TERMINATE,
  VERSION_3,
} from '../../support/postgres/client-messages.js';
import { WireClient } from '../../support/postgres/wire-client.js';

test('encryption is declined, and start-up goes on in the clear', async (t) => {
  const client = await WireClient.open(t, (await startGrid(t)).port);
  for (const request of [GSS_REQUEST, SSL_REQUEST]) {
    client.send(request);
    assert.equal(String(await client.readBytes(1)), 'N');
  }
  const greeting = await client.exchange(startup({ user: 'anyone' }));
  assert.deepEqual([greeting[0], ...greeting.slice(-2)], ['Authentication 0', 'Key', 'Ready I']);
  for (const setting of ['client_encoding=UTF8', 'integer_datetimes=on', 'standard_conforming_strings=on']) {
    assert.ok(greeting.includes(`Setting ${setting}`), setting);
  }
  assert.deepEqual(await client.exchange(TERMINATE), ['Disconnected']);
});

test('a newer minor version or a protocol option is negotiated down', async (t) => {
  const { port } = await startGrid(t);
  const greet = async (...packet) => (await WireClient.open(t, port)).exchange(startup(...packet));
  assert.deepEqual((await greet({ user: 'a' }, VERSION_3 + 2)).slice(0, 2), [
    'Version 3.0 without []',
    'Authentication 0',
  ]);
  const greeting = await greet({ user: 'a', '_pq_.zip': 'on' });
  assert.deepEqual([greeting[0], greeting.at(-1)], ['Version 3.0 without [_pq_.zip]', 'Ready I']);
});

test('start-up parameters and options are settings, and parameters win', async (t) => {
  const client = await WireClient.logIn(t, (await startGrid(t)).port, {
    user: 'reader',
    database: 'shop',
    TimeZone: 'Asia/Tokyo',
    options: '-c timezone=UTC --lock-timeout=1500 -capplication_name=two\\ words',
  });
  const reported = client.greeting.map(({ summary }) => summary).filter((summary) => summary.includes('TimeZone'));
  assert.deepEqual(reported, ['Setting TimeZone=Asia/Tokyo']);
  assert.deepEqual(await client.rows('SELECT current_user, current_database()'), [['reader', 'shop']]);
  assert.deepEqual(await client.rows('SHOW lock_timeout; SHOW application_name'), [['1500ms'], ['two words']]);
  assert.deepEqual(await client.exchange(query("SET TIME ZONE 'UTC'")), ['Setting TimeZone=UTC', 'SET', 'Ready I']);
});

test('a start-up that cannot be served ends with its reason', async (t) => {
  const { port } = await startGrid(t);
  const refusals = [
    [startup({ user: 'a' }, 2 << 16), '0A000'],
    [startup({ database: 'a' }), '28000'],
    [startup({ user: 'a', replication: 'database' }), '0A000'],
    [startup({ user: 'a', options: '-x' }), '42601'],
    [startup({ user: 'a', no_such_setting: '1' }), '42704'],
    [startup({ user: 'a', TimeZone: 'Nowhere/Land' }), '22023'],
    [startup({ user: 'a'.repeat(10_000) }), '08P01'],
  ];
  for (const [packet, code] of refusals) {
    const client = await WireClient.open(t, port);
    assert.deepEqual((await client.exchange(packet)).slice(-2), [`FATAL ${code}`, 'Disconnected']);
  }
});

test('a connection that the server ends is told why', async (t) => {
  const grid = await startGrid(t);
  const idle = await WireClient.logIn(t, grid.port, { idle_in_transaction_session_timeout: '20' });
  await idle.rows('BEGIN');
  assert.deepEqual(await idle.readSummaries(), ['FATAL 25P03', 'Disconnected']);
  const client = await WireClient.logIn(t, grid.port);
  const [farewell] = await Promise.all([client.readSummaries(), grid.restart()]);
  assert.deepEqual(farewell, ['FATAL 57P01', 'Disconnected']);
});
