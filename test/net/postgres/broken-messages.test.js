import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { startGrid } from '../../support/grid.js';
import {
  BINARY,
  bind,
  close,
  describe,
  execute,
  int32,
  message,
  parse,
  query,
  SYNC,
  startup,
} from '../../support/postgres/client-messages.js';
import { WireClient } from '../../support/postgres/wire-client.js';

const SEED = 1527;
const SQL = 'SELECT $1::integer, $2::text';
const WELL_FORMED = [
  query('SELECT 1'),
  parse(SQL, { types: [23, 25] }),
  bind([int32(7), 'seven'], { statement: 's', portal: 'p', formats: [BINARY, 0], resultFormats: [0, BINARY] }),
  describe('S', 's'),
  execute('', 1),
  close('P', 'p'),
];
const TYPES = 'boolean smallint integer bigint real float8 numeric text bytea uuid json date time timestamp interval';

const typeOf = (bytes) => String.fromCharCode(bytes[0]);
const junk = (constraints) => fc.uint8Array({ maxLength: 40, ...constraints }).map((bytes) => Buffer.from(bytes));
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
const check = (numRuns, ...property) => fc.assert(fc.asyncProperty(...property), { seed: SEED, numRuns });

function edited(bytes, changes) {
  const copy = Buffer.from(bytes);
  for (const [offset, byte] of changes) copy[offset % copy.length] = byte;
  return copy;
}

/** Sends messages where they would be in order if they were well formed, and returns the answer to them alone. */
async function answerTo(client, bytes) {
  await client.exchange(close('S', 's'), parse(SQL, { name: 's' }), SYNC);
  client.send(bind(['1', 'a'], { statement: 's' }), bytes, ...(typeOf(bytes) === 'Q' ? [] : [SYNC]));
  return (await client.readSummaries()).slice(1);
}

test('a message that is cut short or runs on gets an error, and the connection goes on', async (t) => {
  const client = await WireClient.logIn(t, (await startGrid(t)).port);
  for (const whole of WELL_FORMED) {
    assert.doesNotMatch((await answerTo(client, whole)).join(), /ERROR/);
    const body = whole.subarray(5);
    const bodies = [...Array.from(body, (_, length) => body.subarray(0, length)), Buffer.concat([body, Buffer.of(0)])];
    for (const broken of bodies) {
      assert.deepEqual(await answerTo(client, message(typeOf(whole), broken)), ['ERROR 08P01', 'Ready I']);
    }
  }
});

test('changed bytes in a message never cause an internal error', async (t) => {
  const client = await WireClient.logIn(t, (await startGrid(t)).port);
  await check(1000, fc.constantFrom(...WELL_FORMED), edits, async (whole, changes) => {
    const answer = await answerTo(client, message(typeOf(whole), edited(whole.subarray(5), changes)));
    assert.equal(answer.at(-1), 'Ready I');
    assert.ok(answer.length > 1 && !answer.includes('ERROR XX000'), answer.join());
  });
});

test('any bytes as a parameter are refused, or read as a value that can be sent back', async (t) => {
  const client = await WireClient.logIn(t, (await startGrid(t)).port);
  const types = TYPES.split(' ').flatMap((type) => [type, `${type}[]`]);
  const values = fc.oneof(junk(), ...[4, 8, 16].map((length) => junk({ minLength: length, maxLength: length })));
  await check(
    1500,
    fc.constantFrom(...types),
    values,
    fc.nat(1),
    fc.nat(1),
    async (type, value, format, resultFormat) => {
      const binding = bind([value], { formats: [format], resultFormats: [resultFormat] });
      const answer = await client.exchange(parse(`SELECT $1::${type}`), binding, execute(), SYNC);
      assert.match(answer.at(-2), /^(SELECT 1|ERROR (22|08P01|0A000|42804))/);
    },
  );
});

test('a frame that cannot be followed ends its connection with an error', async (t) => {
  const { port } = await startGrid(t);
  const header = (type, length) => Buffer.concat([Buffer.from(type), int32(length)]);
  const frames = [
    [header('?', 4), '08P01'],
    [header('Q', 3), '08P01'],
    [header('Q', -1), '08P01'],
    [header('S', 10_001), '08P01'],
    [Buffer.concat([header('Q', 32 * 1024 * 1024 + 1), Buffer.alloc(1024 * 1024)]), '54000'],
  ];
  for (const [frame, code] of frames) {
    const client = await WireClient.logIn(t, port);
    assert.deepEqual(await client.exchange(frame), [`FATAL ${code}`, 'Disconnected']);
  }
});

test('the server outlives noise during start-up and after it', async (t) => {
  const grid = await startGrid(t);
  const conversation = Buffer.concat([startup({ user: 'a', options: '-c timezone=UTC' }), ...WELL_FORMED, SYNC]);
  await check(200, edits, junk(), async (changes, tail) => {
    const client = await WireClient.open(t, grid.port);
    // The first byte stays 0, which is how the port knows the protocol.
    client.socket.end(Buffer.concat([Buffer.of(0), edited(conversation.subarray(1), changes), tail]));
    for (let reply = await client.readMessage(); reply.type !== 'end'; reply = await client.readMessage()) {
      assert.notEqual(reply.fields?.C, 'XX000');
    }
  });
  assert.deepEqual(await (await WireClient.logIn(t, grid.port)).rows('SELECT 1'), [['1']]);
});
