import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startGrid } from '../support/grid.js';
import { CANCEL, DONE, ERROR, EXECUTE, openWire } from '../support/wire.js';

const COPY = 11;
const FAILURE = 8;
const SQL = 'COPY t FROM STDIN';
/** Enough rows that the server reads them without waiting for more. */
const rowsFrom = (first) => Array.from({ length: 1000 }, (_, row) => `${first + row}\n`).join('');
const part = (id, text, more, sql = SQL) => [COPY, id, sql, Buffer.from(text), more];
const outcomes = (replies) => replies.map(([type, , body, count]) => (type === DONE ? count : body.code));

async function start(t) {
  const { client, port } = await startGrid(t);
  await client.query('CREATE TABLE t (n INT PRIMARY KEY)');
  const count = async () => (await client.query('SELECT count(*) AS n FROM t')).rows[0].n;
  return { wire: await openWire(t, port), client, count };
}

test('the parts of a COPY are one statement, and may be cut anywhere', async (t) => {
  const { wire, count } = await start(t);
  assert.deepEqual(outcomes(await wire.ask(part(2, `${rowsFrom(10_000)}1`, true))), [0]);
  assert.equal(await count(), 0);
  assert.deepEqual(outcomes(await wire.ask(part(3, '', true), part(4, '2\n3', false))), [0, 1002]);
  const replies = await wire.ask(part(5, '4\n12\n', false, `${SQL} (ON_ERROR ignore)`));
  assert.deepEqual(outcomes(replies), ['23505', 1]);
  assert.deepEqual([replies[0][0], replies[0][2].recordLine, replies[0][2].record], [FAILURE, 2, '12']);
});

test('after a failure or a cancel the other parts are refused, and the connection goes on', async (t) => {
  const { wire, count } = await start(t);
  const failed = await wire.ask(part(2, `${rowsFrom(10_000)}x\n`, true), part(3, '1\n', true), part(4, '', false));
  assert.deepEqual(outcomes(failed), ['22P02', '25P02', '25P02']);
  await wire.ask(part(5, rowsFrom(10_000), true));
  assert.deepEqual(outcomes(await wire.ask([CANCEL, 6], part(6, '1\n', false))), ['57014']);
  assert.deepEqual(outcomes(await wire.ask(part(7, '', false, 'INSERT INTO t VALUES (1)'))), ['42809']);
  assert.deepEqual(outcomes(await wire.ask([EXECUTE, 8, SQL, [], 0])), ['0A000']);
  assert.equal(await count(), 0);
  assert.deepEqual(outcomes(await wire.ask(part(9, '1\n', false))), [1]);
});

test('another request in the middle of a COPY ends the connection, and the rows go with it', async (t) => {
  const { wire, client } = await start(t);
  wire.send(part(2, rowsFrom(10_000), true), [EXECUTE, 3, 'SELECT 1', [], 0]);
  const [type, , { code }] = (await wire.until(0)).at(-1);
  assert.deepEqual([type, code], [ERROR, '08P01']);
  assert.equal((await client.query('INSERT INTO t VALUES (10000)')).rowCount, 1);
});
