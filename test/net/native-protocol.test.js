import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { startGrid } from '../support/grid.js';
import {
  BATCH,
  CANCEL,
  CLOSE_CURSOR,
  COLUMNS,
  DEFINE,
  DESCRIBE,
  DONE,
  ERROR,
  EXECUTE,
  FETCH,
  HELLO,
  NOTICE,
  OK,
  openWire,
  pack,
  ROWS,
  TRANSACTION,
} from '../support/wire.js';

const series = (count) => `SELECT n FROM generate_series(1, ${count}) AS s(n)`;
const run = (id, statement, parameters = [], pageRows = 0) => [EXECUTE, id, statement, parameters, pageRows];

async function start(t, options) {
  const grid = await startGrid(t);
  await grid.client.query('CREATE TABLE t (id BIGINT PRIMARY KEY, name VARCHAR(5))');
  return { ...grid, wire: await openWire(t, grid.port, options) };
}

test('the example of docs/protocol.md is what the server says', async (t) => {
  const page = readFileSync(new URL('../../docs/protocol.md', import.meta.url), 'utf8');
  const [requests, expected] = /^> (.*)\n< ([^`]*)/m
    .exec(page)
    .slice(1)
    .map((text) => JSON.parse(text));
  const { wire } = await start(t, { hello: false });
  const replies = await wire.ask(...requests);
  const { serverVersion, connectionId } = replies[0][2];
  Object.assign(expected[0][2], { serverVersion, connectionId });
  assert.deepEqual(replies, expected);
});

test('replies that are ready together share a message', async (t) => {
  const { wire } = await start(t);
  const replies = await wire.ask(
    [DEFINE, 0, 'SELECT 1'],
    ...Array.from({ length: 2000 }, (_, index) => run(index + 2, 0)),
  );
  assert.ok(wire.messageCount * 4 < replies.length, `${wire.messageCount}`);
});

test('a later client is answered with this version and none of its features', async (t) => {
  const { wire } = await start(t, { hello: false });
  const [[, , body]] = await wire.ask([HELLO, 1, { version: 7, features: ['teleport'], colour: 'blue' }]);
  assert.deepEqual([body.version, body.features], [1, []]);
});

test('pipelined requests run in order, and a failure does not affect those behind it', async (t) => {
  const { wire } = await start(t);
  const replies = await wire.ask(
    [DEFINE, 9, 'INSERT INTO t VALUES (:id, :name)'],
    run(2, 9, { id: 2n ** 63n - 1n, name: 'max' }),
    run(3, 9, { id: 2n ** 63n - 1n, name: 'again' }),
    run(4, 9, [2 ** 40, null]),
    run(5, 'SELECT * FROM t ORDER BY id'),
  );
  assert.deepEqual(replies[0], [DONE, 2, 'INSERT', 1, null, false]);
  assert.deepEqual([replies[1][0], replies[1][1], replies[1][2].code], [ERROR, 3, '23505']);
  assert.deepEqual(replies.slice(2), [
    [DONE, 4, 'INSERT', 1, null, false],
    [
      COLUMNS,
      5,
      [
        { name: 'id', type: 'bigint' },
        { name: 'name', type: 'varchar', length: 5 },
      ],
    ],
    [
      DONE,
      5,
      'SELECT',
      0,
      [
        [2 ** 40, null],
        [2n ** 63n - 1n, 'max'],
      ],
      false,
    ],
  ]);
});

test('the columns of a slot come again only when they change or it is defined again', async (t) => {
  const { wire, client } = await start(t);
  const types = async (...requests) => (await wire.ask(...requests)).map(([type]) => type);
  assert.deepEqual(await types([DEFINE, 0, 'SELECT * FROM t'], run(2, 0), run(3, 0)), [COLUMNS, DONE, DONE]);
  await client.query('DROP TABLE t');
  await client.query('CREATE TABLE t (other INT)');
  assert.deepEqual(await types(run(4, 0), run(5, 0)), [COLUMNS, DONE, DONE]);
  assert.deepEqual(await types([DEFINE, 0, 'SELECT * FROM t'], run(6, 0)), [COLUMNS, DONE]);
});

test('DESCRIBE gives parameters and columns', async (t) => {
  const { wire } = await start(t);
  assert.deepEqual(await wire.ask([DESCRIBE, 2, 'SELECT id FROM t WHERE id = :key']), [
    [OK, 2, { parameters: [{ name: 'key', type: 'bigint' }], columns: [{ name: 'id', type: 'bigint' }] }],
  ]);
  assert.deepEqual(await wire.ask([DESCRIBE, 3, 'DELETE FROM t']), [[OK, 3, { parameters: [], columns: null }]]);
});

test('a whole result comes in pages', async (t) => {
  const { wire } = await start(t);
  const replies = await wire.ask(run(2, series(2500)));
  assert.deepEqual(
    replies.map(([type]) => type),
    [COLUMNS, ROWS, ROWS, DONE],
  );
  const values = [replies[1][2], replies[2][2], replies[3][4]].flat(2);
  assert.deepEqual(
    values,
    Array.from({ length: 2500 }, (_, index) => index + 1),
  );
});

test('a cursor gives pages on demand, with other requests between them', async (t) => {
  const { wire } = await start(t);
  assert.deepEqual((await wire.ask(run(2, series(5), [], 2))).at(-1), [DONE, 2, 'SELECT', 0, [[1], [2]], true]);
  await wire.ask(run(3, 'SELECT 1'));
  assert.deepEqual(await wire.ask([FETCH, 4, 2, 1]), [[DONE, 4, 'SELECT', 0, [[3]], true]]);
  assert.deepEqual(await wire.ask([FETCH, 5, 2, 9]), [[DONE, 5, 'SELECT', 0, [[4], [5]], false]]);
  assert.equal((await wire.ask([FETCH, 6, 2, 9]))[0][2].code, '34000');
});

test('the 65th cursor is refused until one is closed', async (t) => {
  const { wire } = await start(t);
  const replies = await wire.ask(...Array.from({ length: 65 }, (_, index) => run(index + 2, series(5), [], 1)));
  assert.deepEqual(
    replies.filter(([type]) => type === ERROR).map(([, id, { code }]) => [id, code]),
    [[66, '54000']],
  );
  assert.equal((await wire.ask([CLOSE_CURSOR, 67, 2], run(68, series(5), [], 1))).at(-1)[0], DONE);
});

test('the parts of a batch commit together, or not at all', async (t) => {
  const { wire, client } = await start(t);
  const part = (id, keys, more) => [BATCH, id, 'INSERT INTO t (id) VALUES (?)', keys.map((key) => [key]), more];
  const count = async () => (await client.query('SELECT count(*) AS n FROM t')).rows[0].n;

  assert.deepEqual(await wire.ask(part(2, [1, 2], true)), [[OK, 2, { counts: [1, 1] }]]);
  assert.equal(await count(), 0);
  assert.deepEqual(await wire.ask(part(3, [3], false)), [[OK, 3, { counts: [1] }]]);
  assert.equal(await count(), 3);

  const replies = await wire.ask(part(4, [4], true), part(5, [5, 1], true), part(6, [6], true), part(7, [7], false));
  assert.deepEqual(
    replies.map(([, , body]) => [body.code, body.setIndex]),
    [
      [undefined, undefined],
      ['23505', 1],
      ['25P02', undefined],
      ['25P02', undefined],
    ],
  );
  assert.deepEqual(await wire.ask(part(8, [8], false)), [[OK, 8, { counts: [1] }]]);
  assert.equal(await count(), 4);
});

test('CANCEL ends a running request and a waiting one, and no other', async (t) => {
  const { wire } = await start(t);
  await wire.ask(run(2, 'SELECT 1'));
  wire.send(
    run(3, 'SELECT 1'),
    run(4, 'SELECT count(*) FROM generate_series(1, 100000000000)'),
    run(5, 'INSERT INTO t (id) VALUES (1)'),
    run(6, 'SELECT count(*) FROM t'),
  );
  await wire.until(3);
  wire.send([CANCEL, 2], [CANCEL, 5], [CANCEL, 4]);
  const replies = (await wire.until(6)).filter(([type]) => type !== COLUMNS);
  assert.deepEqual(
    replies.map((reply) => reply[2].code ?? reply[4]),
    ['57014', '57014', [[0]]],
  );
});

test('errors have a place, warnings are notices, and the transaction status is reported', async (t) => {
  const { wire } = await start(t);
  assert.deepEqual((await wire.ask(run(2, 'BEGIN')))[0], [TRANSACTION, 0, 'active']);
  const [[type, id, notice]] = await wire.ask(run(3, 'BEGIN'));
  assert.deepEqual([type, id, notice.severity, notice.code], [NOTICE, 3, 'WARNING', '25001']);
  const [status, [, , error]] = await wire.ask(run(4, 'SELECT id,\n  nope FROM t'));
  assert.deepEqual(status, [TRANSACTION, 0, 'failed']);
  assert.deepEqual([error.code, error.position, error.line, error.column], ['42703', 13, 2, 3]);
  assert.deepEqual(await wire.ask(run(5, 'COMMIT')), [
    [TRANSACTION, 0, 'idle'],
    [DONE, 5, 'ROLLBACK', 0, null, false],
  ]);
});

test('a message that breaks the protocol closes that connection only, and rolls it back', async (t) => {
  const { port, client } = await start(t);
  const insert = run(9, 'INSERT INTO t (id) VALUES (2)');
  for (const message of [
    'text',
    Buffer.from([0xc1]),
    Buffer.from([0xdd, 0xff, 0xff, 0xff, 0xff]),
    pack({ type: 4 }),
    pack([run(8, 'COMMIT'), [99, 1]]),
    pack([[EXECUTE, 9, 'SELECT 1']]),
    pack([[...insert, 'extra']]),
    pack([run(0, 'SELECT 1')]),
    pack([run(9, 'SELECT 1', 'values')]),
    pack([run(9, 'SELECT 1', [], -1)]),
    pack([run(9, 7), run(10, 'COMMIT')]),
    pack([[DEFINE, 256, 'SELECT 1']]),
    pack([[DEFINE, 0, 'x'.repeat(16_385)]]),
    pack([[HELLO, 9, { version: 1 }]]),
    pack([[BATCH, 8, 'DELETE FROM t WHERE id = ?', [[5]], true], run(9, 'COMMIT')]),
  ]) {
    const wire = await openWire(t, port);
    await wire.ask(run(2, 'BEGIN'), run(3, 'INSERT INTO t (id) VALUES (1)'));
    wire.socket.send(message);
    assert.equal((await wire.until(0)).at(-1)[2].code, '08P01');
    assert.equal(await wire.closed, 1002);
  }
  assert.deepEqual((await client.query('SELECT * FROM t')).rows, []);
});

test('the first request must be a valid HELLO', async (t) => {
  const { port } = await start(t);
  for (const request of [
    run(1, 'SELECT 1'),
    [HELLO, 1, {}],
    [HELLO, 1, { version: 0 }],
    [HELLO, 1, { version: 1, user: 5 }],
  ]) {
    const wire = await openWire(t, port, { hello: false });
    wire.send(request);
    assert.equal((await wire.until(0))[0][2].code, '08P01');
  }
});

test('an oversized message closes that connection only', async (t) => {
  const { wire, client } = await start(t);
  wire.socket.send(Buffer.alloc(32 * 1024 * 1024 + 1));
  assert.equal(await wire.closed, 1009);
  assert.deepEqual((await client.query('SELECT 1 AS one')).rows, [{ one: 1 }]);
});
