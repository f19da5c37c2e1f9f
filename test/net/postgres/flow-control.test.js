import assert from 'node:assert/strict';
import { test } from 'node:test';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { startGrid } from '../../support/grid.js';
import {
  bind,
  cancelRequest,
  execute,
  parse,
  query,
  run,
  SYNC,
  startup,
} from '../../support/postgres/client-messages.js';
import { WireClient } from '../../support/postgres/wire-client.js';

const MIB = 1024 * 1024;
const ENDLESS_COUNT = 'SELECT count(*) FROM generate_series(1, 1000000000000)';
const ENDLESS_ROWS = "SELECT n, repeat('x', 1000) FROM generate_series(1, 1000000000000) AS s (n)";

/** Two clients, and a table with the row (1, 0). */
async function twoClients(t) {
  const { port } = await startGrid(t);
  const [client, other] = await Promise.all([WireClient.logIn(t, port), WireClient.logIn(t, port)]);
  await other.rows('CREATE TABLE t (id integer PRIMARY KEY, n integer); INSERT INTO t VALUES (1, 0)');
  return { port, client, other };
}

/** The server reads its sockets by turns, so after these round trips it has taken up what was sent before. */
async function letServerWork(other, turns = 3) {
  for (let turn = 0; turn < turns; turn++) await other.rows('SELECT 1');
}

async function cancel(t, port, client, keyError = 0) {
  const { processId, secretKey } = client.greeting.find(({ type }) => type === 'K');
  const canceller = await WireClient.open(t, port);
  assert.deepEqual(await canceller.exchange(cancelRequest(processId, secretKey ^ keyError)), ['Disconnected']);
}

test('messages may arrive a byte at a time', async (t) => {
  const client = await WireClient.open(t, (await startGrid(t)).port);
  for (const byte of Buffer.concat([startup({ user: 'a' }), run('SELECT $1', ['é😀']), SYNC])) {
    client.send(Buffer.of(byte));
    await nextTurn();
  }
  await client.readAnswer();
  assert.deepEqual(await client.readSummaries(), ['Parsed', 'Bound', 'Row é😀', 'SELECT 1', 'Ready I']);
});

test('large values and results arrive whole, with and without a row limit', async (t) => {
  const { client } = await twoClients(t);
  const text = 'é😀x'.repeat(MIB / 2);
  assert.ok((await client.exchange(run('SELECT $1', [text]), SYNC)).includes(`Row ${text}`));
  const series = [parse('SELECT n FROM generate_series(1, 5000) AS s (n)'), bind()];
  const rows = Array.from({ length: 5000 }, (_, index) => `Row ${index + 1}`);
  assert.deepEqual(await client.exchange(...series, execute('', 2500), execute(), SYNC), [
    ...['Parsed', 'Bound', ...rows.slice(0, 2500), 'Suspended'],
    ...[...rows.slice(2500), 'SELECT 2500', 'Ready I'],
  ]);
});

test('a result is computed only as fast as it is read, and can be cancelled meanwhile', async (t) => {
  const { port, client, other } = await twoClients(t);
  client.send(query(ENDLESS_ROWS));
  await letServerWork(other, 200);
  await cancel(t, port, client);
  const answer = await client.readSummaries();
  assert.deepEqual(answer.slice(-2), ['ERROR 57014', 'Ready I']);
  assert.ok(answer.length < 40_000, `${answer.length} rows of 1 kB are more than the sockets' buffers hold`);
});

test('a cancel request needs the secret key, and ends only what is running', async (t) => {
  const { port, client, other } = await twoClients(t);
  await other.rows('BEGIN; UPDATE t SET n = 1');
  client.send(query('UPDATE t SET n = 2'));
  await letServerWork(other);
  await cancel(t, port, client, 1);
  await other.rows('COMMIT');
  assert.deepEqual(await client.readSummaries(), ['UPDATE 1', 'Ready I']);

  client.send(run('UPDATE t SET n = 3'), run(ENDLESS_COUNT), SYNC);
  await letServerWork(other);
  await cancel(t, port, client);
  assert.deepEqual((await client.readSummaries()).slice(-2), ['ERROR 57014', 'Ready I']);

  await cancel(t, port, client);
  assert.deepEqual(await client.rows('SELECT n FROM t; SELECT 5'), [['2'], ['5']]);
});

test('a cancel request stops a batch of short statements', async (t) => {
  const { port, client, other } = await twoClients(t);
  const batch = Array(200_000).fill(Buffer.concat([bind(), execute()]));
  client.send(parse('UPDATE t SET n = n + 1'), Buffer.concat(batch), SYNC);
  await client.readMessage();
  await cancel(t, port, client);
  assert.deepEqual((await client.readSummaries()).slice(-2), ['ERROR 57014', 'Ready I']);
  assert.deepEqual(await other.rows('SELECT n FROM t'), [['0']]);
});

test('answers are sent before a later statement of the pipeline waits', async (t) => {
  const { client, other } = await twoClients(t);
  await other.rows('BEGIN; UPDATE t SET n = 1');
  const answer = await client.exchange(run('SELECT n FROM t'), SYNC, run('UPDATE t SET n = n + 10'), SYNC);
  assert.ok(answer.includes('Row 0'));
  await other.rows('COMMIT');
  assert.ok((await client.readSummaries()).includes('UPDATE 1'));
});

const BUSY_STATES = {
  idle: [],
  'in a long statement': [query(ENDLESS_COUNT)],
  'sending a long result': [query(ENDLESS_ROWS)],
  'too far behind to be read': [query(ENDLESS_COUNT), ...Array(4).fill(query(`--${'x'.repeat(MIB)}`))],
};
for (const [state, messages] of Object.entries(BUSY_STATES)) {
  test(`a dropped socket rolls back while its connection is ${state}`, async (t) => {
    const { client, other } = await twoClients(t);
    await client.rows('BEGIN; UPDATE t SET n = 100');
    client.send(...messages);
    await letServerWork(other, 20);
    client.socket.destroy();
    assert.deepEqual(await other.rows('UPDATE t SET n = n + 1 RETURNING n'), [['1']]);
  });
}

test('input stays with the client while its connection is busy, and is served afterwards', async (t) => {
  const { client, other } = await twoClients(t);
  await other.rows('BEGIN; UPDATE t SET n = 1');
  client.send(query('UPDATE t SET n = 2'));
  const count = 64;
  for (let index = 0; index < count; index++) client.send(query(`--${'x'.repeat(MIB)}`));
  await letServerWork(other, 200);
  assert.ok(client.socket.writableLength > 16 * MIB);
  await other.rows('COMMIT');
  assert.equal((await client.readSummaries()).at(-2), 'UPDATE 1');
  for (let index = 0; index < count; index++) assert.equal((await client.readSummaries()).at(-2), 'Empty');
});

test('a long pipeline or script lets other connections run', async (t) => {
  const { client, other } = await twoClients(t);
  const count = 5000;
  const step = Buffer.concat([bind(), execute(), SYNC]);
  const runs = [
    [parse('UPDATE t SET n = n + 1'), ...Array(count).fill(step), query('')],
    [query('BEGIN; UPDATE t SET n = n + 1; COMMIT;'.repeat(count)), query('')],
  ];
  for (const messages of runs) {
    await other.rows('UPDATE t SET n = 0');
    client.send(...messages);
    const drained = (async () => {
      while ((await client.readSummaries())[0] !== 'Empty');
    })();
    const seen = new Set();
    while (!seen.has(String(count))) seen.add((await other.rows('SELECT n FROM t'))[0][0]);
    await drained;
    assert.ok(seen.size > 3, `the other connection saw only ${[...seen]}`);
  }
});
