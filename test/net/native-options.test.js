import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ENDLESS, startWithParcels } from '../support/parcels.js';
import {
  BATCH,
  DESCRIBE,
  DESCRIBE_TABLE,
  ERROR,
  EXECUTE,
  FAILURE,
  FETCH,
  HELLO,
  OK,
  openWire,
  RESET,
  SETTINGS,
  TRANSACTION,
} from '../support/wire.js';

const INSERT = 'INSERT INTO parcels (id) VALUES (?)';
const run = (id, sql) => [EXECUTE, id, sql, [], 0];
const brief = (replies) => replies.map(([type, id, body]) => [type, id, body.code ?? body, body.setIndex]);

async function start(t, options) {
  const grid = await startWithParcels(t, 1);
  return { ...grid, wire: await openWire(t, grid.port, options) };
}

test('with onFailure, each failure has a reply of its own, and later parts still run', async (t) => {
  const { wire, ids } = await start(t);
  for (const [onFailure, last, kept] of [
    ['report', [ERROR, 3, '40000', undefined], [1]],
    ['skip', [OK, 3, { counts: [null, 1] }, undefined], [1, 2, 3]],
  ]) {
    const texts = ['DELETE FROM absent', 'INSERT INTO parcels (id) VALUES (3)'];
    const replies = await wire.ask(
      [BATCH, 2, INSERT, [[2], [1]], true, { onFailure }],
      [BATCH, 3, null, texts, false, { onFailure }],
    );
    assert.deepEqual(brief(replies), [
      [FAILURE, 2, '23505', 1],
      [OK, 2, { counts: [1, null] }, undefined],
      [FAILURE, 3, '42P01', 0],
      last,
    ]);
    assert.deepEqual(await ids(), kept);
  }
});

test('too many failures in one request end the batch', async (t) => {
  const { wire, ids } = await start(t);
  const replies = await wire.ask([
    BATCH,
    2,
    INSERT,
    [[2], ...new Array(16_385).fill(['x'])],
    false,
    { onFailure: 'skip' },
  ]);
  assert.deepEqual([replies.length, replies.at(-1)[2].code, await ids()], [16_385, '54000', [1]]);
});

test('oneRow returns the row of each entry, and fails one that writes none or several', async (t) => {
  const { wire } = await start(t);
  await wire.ask(run(2, 'INSERT INTO parcels (id) VALUES (2)'));
  const sql = 'UPDATE parcels SET grams = 7 WHERE id <= ? RETURNING id, grams / 2.0::decimal(2, 1) > 3';
  const replies = await wire.ask([BATCH, 3, sql, [[0], [2], [1]], false, { oneRow: true, onFailure: 'skip' }]);
  assert.deepEqual(brief(replies), [
    [FAILURE, 3, 'P0002', 0],
    [FAILURE, 3, 'P0003', 1],
    [OK, 3, { counts: [null, null, 1], rows: [[1, true]] }, undefined],
  ]);
});

test('the time limit of a batch runs from its first part, and that of a request ends with it', async (t) => {
  const { wire, ids } = await start(t);
  await wire.ask([BATCH, 2, INSERT, [[2]], true, { timeoutMs: 200 }]);
  await new Promise((resolve) => setTimeout(resolve, 250));
  const [[, , { code }]] = await wire.ask([BATCH, 3, INSERT, [[3]], false, { timeoutMs: 200 }]);
  assert.ok(['57014', '25P02'].includes(code));
  assert.deepEqual(await ids(), [1]);
  const replies = await wire.ask([EXECUTE, 4, ENDLESS, [], 0, { timeoutMs: 5 }], run(5, 'SELECT pg_sleep(0.05)'));
  assert.deepEqual([replies[0][2].code, replies.at(-1)[2]], ['57014', 'SELECT']);
});

test('settings are reported once committed, can be restored, and are dropped by RESET', async (t) => {
  const { wire } = await start(t, { hello: false });
  const hello = {
    version: 1,
    features: ['settings'],
    settings: { 'app.a': 'default' },
    restore: { 'app.b': 'restored' },
  };
  assert.deepEqual((await wire.ask([HELLO, 1, hello]))[0][2].features, ['settings']);
  const stateAfter = async (...requests) =>
    (await wire.ask(...requests)).filter(([, id]) => id === 0).map(([type, , body]) => [type, body]);
  assert.deepEqual(await stateAfter(run(2, 'BEGIN'), run(3, "SET app.a = 'set'")), [[TRANSACTION, 'active']]);
  assert.deepEqual(await stateAfter(run(4, 'COMMIT')), [
    [TRANSACTION, 'idle'],
    [
      SETTINGS,
      [
        ['app.b', 'restored'],
        ['app.a', 'set'],
      ],
    ],
  ]);
  await wire.ask([EXECUTE, 5, 'SELECT * FROM generate_series(1, 9)', [], 1], run(6, 'BEGIN'));
  assert.deepEqual(await stateAfter([RESET, 7]), [
    [TRANSACTION, 'idle'],
    [SETTINGS, []],
  ]);
  assert.equal((await wire.ask([FETCH, 8, 5, 1]))[0][2].code, '34000');
  assert.deepEqual((await wire.ask(run(9, 'SHOW app.a'))).at(-1)[4], [['default']]);
});

test('DESCRIBE takes types and values, and DESCRIBE_TABLE gives the key', async (t) => {
  const { wire } = await start(t);
  const describe = async (options) => (await wire.ask([DESCRIBE, 2, 'SELECT :a + :b AS n', options]))[0][2];
  assert.equal((await describe({})).code, '42725');
  assert.deepEqual(await describe({ lenient: true }), {
    parameters: [
      { name: 'a', type: 'unknown' },
      { name: 'b', type: 'unknown' },
    ],
    columns: null,
  });
  assert.deepEqual((await describe({ types: ['bigint', null], parameters: [1, 2] })).columns, [
    { name: 'n', type: 'bigint' },
  ]);
  assert.deepEqual(await wire.ask([DESCRIBE_TABLE, 3, [null, 'parcels']]), [
    [OK, 3, { columns: ['id', 'label', 'grams'], primaryKey: ['id'] }],
  ]);
  assert.equal((await wire.ask([DESCRIBE_TABLE, 4, ['sys', 'parcels']]))[0][2].code, '42P01');
});

test('an unknown or malformed option breaks the protocol', async (t) => {
  const { port } = await start(t);
  for (const request of [
    [...run(2, 'SELECT 1'), { timeout: 5 }],
    [...run(2, 'SELECT 1'), { timeoutMs: -1 }],
    [...run(2, 'SELECT 1'), { types: [5] }],
    [...run(2, 'SELECT 1'), { onFailure: 'skip' }],
    [...run(2, 'SELECT 1'), {}, {}],
    [BATCH, 2, null, [[1]], false],
    [BATCH, 2, INSERT, ['text'], false],
    [DESCRIBE_TABLE, 2, 'parcels'],
    [RESET, 2, {}],
  ]) {
    const wire = await openWire(t, port);
    wire.send(request);
    assert.equal((await wire.until(0))[0][2].code, '08P01', JSON.stringify(request));
  }
});
