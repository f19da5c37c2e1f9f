import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startGrid } from '../../support/grid.js';
import {
  bind,
  close,
  execute,
  int16,
  int32,
  message,
  parse,
  query,
  SYNC,
} from '../../support/postgres/client-messages.js';
import { testExchanges } from '../../support/postgres/exchanges.js';
import { connectPg } from '../../support/postgres/pg-client.js';
import { testValueFormats } from '../../support/postgres/value-samples.js';
import { WireClient } from '../../support/postgres/wire-client.js';

test('messages are answered as PostgreSQL answers them', async (t) => {
  await testExchanges(t, (await startGrid(t)).port);
});

test("values have PostgreSQL's formats", async (t) => {
  await testValueFormats(t, (await startGrid(t)).port);
});

test('node-postgres and the native driver see the same table', async (t) => {
  const grid = await startGrid(t);
  const client = await connectPg(t, grid.port);
  await client.query(`CREATE TABLE parcels (id bigint PRIMARY KEY, sent timestamptz, tag char(3) FOR BIT DATA, note clob)
    PARTITION BY PRIMARY KEY PERSISTENT`);
  const sent = new Date('2014-03-01T12:00:00.123Z');
  const put = { name: 'put', text: 'PUT INTO parcels VALUES ($1, $2, $3, $4)' };
  await client.query({ ...put, values: [1, null, null, 'replaced'] });
  const { rowCount } = await client.query({ ...put, values: [1, sent, Buffer.of(0, 255), "it's é"] });
  assert.equal(rowCount, 1);
  const { rows } = await client.query('SELECT * FROM parcels WHERE id = ANY ($1)', [[1, 2]]);
  assert.deepEqual(rows, [{ id: '1', sent, tag: Buffer.of(0, 255, 0x20), note: "it's é" }]);
  assert.deepEqual((await grid.client.query('SELECT note FROM parcels')).rows, [{ note: "it's é" }]);
});

test('an error has its fields, and a position in characters from the start of the script', async (t) => {
  const client = await connectPg(t, (await startGrid(t)).port);
  await assert.rejects(client.query("SELECT '😀é'; SELECT nothing"), { code: '42703', position: '21' });
  await assert.rejects(client.query("SELECT '😀é'; SELEC"), { code: '42601', position: '14' });
  await assert.rejects(client.query("SELECT '😀', $1, nothing", [1]), { code: '42703', position: '17' });
  await assert.rejects(client.query('SELECT 1;\n  SELEC'), { message: /line 2, column 3/ });
  await client.query('CREATE TABLE t (id integer CONSTRAINT t_key PRIMARY KEY, name text NOT NULL)');
  await assert.rejects(client.query("INSERT INTO t VALUES (1, 'a'), (1, 'b')"), {
    severity: 'ERROR',
    code: '23505',
    schema: 'app',
    table: 't',
    constraint: 't_key',
    detail: /\(id\)=\(1\)/,
  });
  await assert.rejects(client.query('INSERT INTO t VALUES (1, NULL)'), { code: '23502', column: 'name' });
  await assert.rejects(client.query('SELECT $1::text, $2::date', ['a', 'b']), { detail: 'In parameter $2.' });
});

test('parameters may be declared as name, oid and jsonb, and other types are refused', async (t) => {
  const client = await WireClient.logIn(t, (await startGrid(t)).port);
  const values = bind(['a', int32(-1), '\x01[1]'], { formats: [1] });
  const statement = parse('SELECT $1, $2, $3', { types: [19, 26, 3802] });
  assert.ok((await client.exchange(statement, values, execute(), SYNC)).includes('Row a|4294967295|[1]'));
  assert.deepEqual(await client.exchange(parse('SELECT $1', { types: [600] }), SYNC), ['ERROR 0A000', 'Ready I']);
});

test('a FunctionCall is refused, and the connection goes on', async (t) => {
  const client = await WireClient.logIn(t, (await startGrid(t)).port);
  assert.deepEqual(await client.exchange(message('F', int32(1), int16(0), int16(0), int16(0))), [
    'ERROR 0A000',
    'Ready I',
  ]);
  assert.deepEqual(await client.rows('SELECT 1'), [['1']]);
});

test('named statements and portals are limited in count and size, and closing one makes room', async (t) => {
  const client = await WireClient.logIn(t, (await startGrid(t)).port);
  const lastOf = async (...messages) => {
    const answer = await client.exchange(...messages, SYNC);
    return `${answer.length - 2} then ${answer.at(-2)}`;
  };
  const many = (length, make) => Buffer.concat(Array.from({ length }, (_, index) => make(`n${index}`)));
  assert.equal(await lastOf(many(10_001, (name) => parse('SELECT 1', { name }))), '10000 then ERROR 54000');
  assert.equal(await lastOf(close('S', 'n5'), parse('SELECT $1', { name: 'big' })), '1 then Parsed');
  assert.equal(await lastOf(many(1001, (portal) => bind([], { portal, statement: 'n0' }))), '1000 then ERROR 54000');
  const value = 'x'.repeat(10 * 1024 * 1024);
  assert.equal(await lastOf(many(7, (portal) => bind([value], { portal, statement: 'big' }))), '6 then ERROR 54000');
  assert.deepEqual(await client.exchange(query('DEALLOCATE ALL')), ['DEALLOCATE ALL', 'Ready I']);
  assert.equal(await lastOf(many(2, (name) => parse('SELECT 1', { name }))), '1 then Parsed');
});
