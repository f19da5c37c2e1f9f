import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Parameter } from 'gridd/client';
import { failureOf } from '../../support/failure-of.js';
import { startWithParcels } from '../../support/parcels.js';
import { startRelay } from '../../support/relay.js';

const ORDERED = 'SELECT id, grams FROM parcels ORDER BY id';
const open = (connection, text, options) => connection.createCommand(text, options).executeReader();

async function rest(reader) {
  const rows = [];
  for await (const row of reader) rows.push(Object.values(row));
  return rows;
}

test('fields are read by name and position', async (t) => {
  const { client } = await startWithParcels(t);
  const sql = `SELECT 1 AS n, 2 AS "N", 3 AS n, NULL AS nothing, true AS flag, X'ff' AS bytes, 12.50 AS price,
    9007199254740993 AS big, 0.12345678901234567890 AS fine, 'x' AS "__proto__"`;
  const reader = await open(client, sql);
  assert.deepEqual(reader.columns[0], { name: 'n', type: 'integer' });
  assert.throws(() => reader.get(0), { code: '24000' });
  assert.equal(await reader.read(), true);
  assert.deepEqual(
    ['n', 'N', 'n_2', 2, 'FLAG', '__proto__'].map((field) => reader.get(field)),
    [1, 2, 3, 3, true, 'x'],
  );
  assert.deepEqual(
    [reader.isNull('nothing'), reader.isNull('n'), Object.hasOwn(reader.row, '__proto__')],
    [true, false, true],
  );
  assert.deepEqual(
    [
      reader.getString('big'),
      reader.getNumber('price'),
      reader.getBigInt('n'),
      reader.getBoolean('flag'),
      [...reader.getBytes('bytes')],
    ],
    ['9007199254740993', 12.5, 1n, true, [255]],
  );
  for (const [getter, field, code] of [
    ['getNumber', 'big', '42804'],
    ['getNumber', 'fine', '42804'],
    ['getBigInt', 'price', '42804'],
    ['getString', 'bytes', '42804'],
    ['getBoolean', 'n', '42804'],
    ['getString', 'nothing', '22004'],
    ['get', 'constructor', '42703'],
    ['get', 10, '42703'],
  ]) {
    assert.throws(() => reader[getter](field), { code }, `${getter} ${field}`);
  }
  assert.deepEqual([await reader.read(), await reader.read(), reader.isClosed], [false, false, true]);
});

test('a forward-only reader fetches fetchSize rows at a time, and cannot go back', async (t) => {
  const { port, connect } = await startWithParcels(t, 100);
  const relay = await startRelay(t, port);
  const client = await connect({ port: relay.port });
  for (const [fetchSize, roundTrips] of [
    [30, 4],
    [0, 1],
    [-1, 1],
  ]) {
    const before = relay.roundTrips;
    assert.equal((await rest(await open(client, ORDERED, { fetchSize }))).length, 100);
    assert.equal(relay.roundTrips - before, roundTrips);
  }
  const reader = await open(client, ORDERED, { fetchSize: 1 });
  for (const move of ['previous', 'first', 'last', 'moveTo']) await assert.rejects(reader[move](0), { code: '55000' });
  const [first, second] = await Promise.all([reader.read(), failureOf(reader.read())]);
  assert.deepEqual([first, second.code, reader.row], [true, '24000', { id: 1, grams: 10 }]);
  reader.close();
  await assert.rejects(reader.read(), { message: 'the reader is closed' });
  await assert.rejects(open(client, ORDERED, { readerType: 'sideways' }), { code: '22023' });
});

test('a reader frees its cursor when it is closed, left or fails', async (t) => {
  const { client } = await startWithParcels(t);
  const command = client.createCommand('SELECT 1 / (5 - n) FROM generate_series(1, 100000000000) s(n)', {
    fetchSize: 1,
  });
  for (let round = 0; round < 70; round++) {
    command.readerType = round % 2 ? 'forwardOnly' : 'scrollInsensitive';
    (await command.executeReader()).close();
    for await (const _ of await command.executeReader()) break;
    await assert.rejects(rest(await command.executeReader()), { code: '22012' });
  }
  command.text = 'SELECT 1';
});

test('the timeout is for each fetch, so it spares a slow caller and stops a slow page', async (t) => {
  const { client } = await startWithParcels(t);
  const sql = 'SELECT n FROM generate_series(1, 100000000000) s(n) WHERE n / 5 = 0';
  const reader = await open(client, sql, { fetchSize: 1, timeoutMs: 200 });
  await new Promise((resolve) => setTimeout(resolve, 250));
  for (let n = 1; n < 5; n++) assert.equal(await reader.read(), true);
  await assert.rejects(reader.read(), { code: '57014', message: /timeout/ });
});

test('readers that scroll move as an index into an array does', async (t) => {
  const { client } = await startWithParcels(t, 6);
  const moves = fc.array(
    fc.tuple(fc.constantFrom('read', 'previous', 'first', 'last', 'moveTo'), fc.integer({ min: -3, max: 9 })),
  );
  const readerTypes = fc.constantFrom('scrollInsensitive', 'scrollSensitive');
  const property = fc.asyncProperty(readerTypes, fc.nat(6), moves, async (readerType, count, steps) => {
    const reader = await open(client, `${ORDERED} LIMIT ${count}`, { readerType, fetchSize: 2 });
    let position = -1;
    for (const [move, to] of steps) {
      const target = { read: position + 1, previous: position - 1, first: 0, last: count - 1, moveTo: to }[move];
      position = Math.max(-1, Math.min(count, target));
      const isOnRow = position >= 0 && position < count;
      assert.deepEqual([await reader[move](to), reader.position], [isOnRow, position]);
      if (isOnRow) assert.deepEqual(reader.row, { id: position + 1, grams: (position + 1) * 10 });
    }
    reader.close();
  });
  await fc.assert(property, { seed: 4, numRuns: 100 });
});

test('only a scroll-sensitive reader sees later updates and deletes, and neither sees inserts', async (t) => {
  const { client, connect } = await startWithParcels(t, 4);
  const insensitive = await open(client, ORDERED, { readerType: 'scrollInsensitive', fetchSize: 1 });
  const sensitive = await open(client, ORDERED, { readerType: 'scrollSensitive', fetchSize: 1 });
  await sensitive.first();
  const other = await connect();
  await other.query('UPDATE parcels SET grams = grams + 1');
  await other.query('DELETE FROM parcels WHERE id IN (2, 4)');
  await other.query('INSERT INTO parcels (id) VALUES (0), (5)');
  assert.deepEqual(await rest(insensitive), [
    [1, 10],
    [2, 20],
    [3, 30],
    [4, 40],
  ]);
  assert.deepEqual([await sensitive.last(), sensitive.row], [true, { id: 3, grams: 31 }]);
  assert.deepEqual([await sensitive.previous(), sensitive.row], [true, { id: 1, grams: 11 }]);
  assert.deepEqual([await sensitive.moveTo(1), sensitive.position], [false, 1]);
  assert.deepEqual(await rest(sensitive), [[3, 31]]);
});

test('a scroll-sensitive reader takes parameters, aliases, expressions and a key that is not selected', async (t) => {
  const { client } = await startWithParcels(t);
  await client.query('CREATE TABLE "Loads" (day DATE, "order" INT, tons INT, PRIMARY KEY ("order", day))');
  await client.query(`INSERT INTO "Loads" VALUES ('2020-01-01', 1, 5), ('2020-01-02', 1, 7), ('2020-01-02', 2, 1)`);
  const sql = 'SELECT l.tons * :factor AS "order" FROM "Loads" l WHERE tons > ? ORDER BY "order" DESC LIMIT :most';
  const command = client.createCommand(sql, { readerType: 'scrollSensitive' });
  command.parameters.add(new Parameter({ name: 'most', value: 9 }), 2, new Parameter({ name: 'factor', value: 10 }));
  const reader = await command.executeReader();
  await client.query('UPDATE "Loads" SET tons = 0 WHERE tons = 7');
  assert.deepEqual([reader.columns.length, await rest(reader)], [1, [[0], [50]]]);
});

test('a scroll-sensitive reader refuses a result whose rows have no key', async (t) => {
  const { client } = await startWithParcels(t, 1);
  await client.query('CREATE TABLE keyless (n INT)');
  await client.query('CREATE VIEW seen AS SELECT * FROM parcels');
  for (const [sql, code] of [
    ['SELECT * FROM keyless', '0A000'],
    ['SELECT * FROM parcels, keyless', '0A000'],
    ['SELECT DISTINCT label FROM parcels', '0A000'],
    ['SELECT rank() OVER (ORDER BY id) FROM parcels', '0A000'],
    ['SELECT generate_series(1, 2) FROM parcels', '0A000'],
    ['SELECT count(*) FROM parcels', '0A000'],
    ['WITH parcels AS (SELECT 1 AS id) SELECT * FROM parcels', '0A000'],
    ['SELECT * FROM seen', '42809'],
    ['DELETE FROM parcels RETURNING id', '42809'],
    ['SELEC 1', '42601'],
  ]) {
    await assert.rejects(open(client, sql, { readerType: 'scrollSensitive' }).then(rest), { code }, sql);
  }
});

test('lockForUpdate holds the rows until the transaction ends, and warns outside one', async (t) => {
  const { client, connect } = await startWithParcels(t, 3);
  const other = await connect();
  const free = async () => (await other.query(`${ORDERED} FOR UPDATE SKIP LOCKED`)).rows.map(({ id }) => id);
  for (const [readerType, lockForUpdate, text, ids] of [
    ['forwardOnly', false, 'SELECT * FROM parcels WHERE id < :id', [1, 2, 3]],
    ['forwardOnly', true, 'SELECT * FROM parcels WHERE id < :id', [3]],
    ['scrollInsensitive', true, 'SELECT * FROM parcels WHERE id < :id FOR UPDATE NOWAIT', [3]],
    ['scrollSensitive', true, 'SELECT * FROM parcels WHERE id < :id', [3]],
  ]) {
    await client.transaction(async (tx) => {
      const command = tx.createCommand(text, { readerType, lockForUpdate });
      command.parameters.add(new Parameter({ name: 'id', value: 3 }));
      assert.equal((await rest(await command.executeReader())).length, 2);
      assert.deepEqual([await free(), command.notices], [ids, []]);
    });
    assert.deepEqual(await free(), [1, 2, 3]);
  }
  const command = client.createCommand('parcels', { type: 'table', lockForUpdate: true });
  await command.executeReader();
  assert.deepEqual([await free(), command.notices[0].code], [[1, 2, 3], '25P01']);
});
