import assert from 'node:assert/strict';
import { test } from 'node:test';
import { failureOf } from '../../support/failure-of.js';
import { startWithParcels } from '../../support/parcels.js';

async function fill(connection, text, options) {
  const adapter = connection.createCommand(text, options).createDataAdapter();
  return { adapter, set: await adapter.fill() };
}

const stored = async (client, table = 'parcels') => (await client.query(`SELECT * FROM ${table} ORDER BY 1`)).rows;

test('updates, inserts and deletes of a row set are written back', async (t) => {
  const { client } = await startWithParcels(t, 3);
  const { adapter, set } = await fill(
    client,
    'SELECT p.id AS code, label, grams / 10 AS tens FROM parcels p ORDER BY id',
  );
  assert.deepEqual([set.rows[0], await adapter.update(set)], [{ code: 1, label: 'p1', tens: 1 }, 0]);
  const [first, second] = set.rows;
  set.add({ code: 2, label: "n'ew" });
  set.remove(set.add({ code: 9 }));
  Object.assign(first, { code: 4, label: null });
  set.remove(second);
  assert.deepEqual(
    set.changes().map(({ kind, row }) => `${kind} ${row.code}`),
    ['delete 2', 'update 4', 'insert 2'],
  );
  assert.equal(await adapter.update(set), 3);
  assert.deepEqual(set.changes(), []);
  first.label = 'again';
  assert.equal(await adapter.update(set), 1);
  assert.deepEqual(await stored(client), [
    { id: 2, label: "n'ew", grams: null },
    { id: 3, label: 'p3', grams: 30 },
    { id: 4, label: 'again', grams: 10 },
  ]);
});

test('rows come to hold what the table stored, so they can be changed again in every type', async (t) => {
  const { client } = await startWithParcels(t);
  await client.query(`CREATE TABLE "odd table" (id BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY, "select" DECIMAL(5, 2),
    "__proto__" TEXT DEFAULT 'none', ratio REAL, doc JSON, bytes BLOB, at TIMESTAMP, code CHAR(3))`);
  const { adapter, set } = await fill(client, '"odd table"', { type: 'table' });
  const row = set.add({
    select: 1.555,
    ratio: 0.1,
    doc: { a: 1 },
    bytes: new Uint8Array([1]),
    at: new Date(0),
    code: 'a',
  });
  set.add({});
  await adapter.update(set);
  assert.deepEqual([row.id, row.select, row.at, set.rows[1].id], [1, '1.56', '1970-01-01 00:00:00', 2]);
  row.bytes[0] = 2;
  Object.assign(row, {
    select: 2,
    ratio: 0.2,
    doc: { a: 2 },
    at: '2020-01-01 00:00:00.000001',
    code: 'b',
    ['__proto__']: 'x',
  });
  assert.equal(await adapter.update(set), 1);
  assert.deepEqual(set.changes(), []);
  const plain = (rows) => rows.map((each) => ({ ...each, bytes: each.bytes && [...each.bytes] }));
  assert.deepEqual(plain(await stored(client, '"odd table"')), plain(set.rows));
  assert.deepEqual([[...row.bytes], row.doc], [[2], '{"a":2}']);
});

test("another writer's changes are never overwritten, and a failure applies nothing", async (t) => {
  const { client, connect } = await startWithParcels(t, 4);
  const { adapter, set } = await fill(client, 'SELECT * FROM parcels ORDER BY id');
  const other = await connect();
  await other.query("UPDATE parcels SET label = 'other' WHERE id IN (1, 2)");
  await other.query('DELETE FROM parcels WHERE id = 3');
  const before = await stored(other);
  const [first, second, third, fourth] = set.rows;
  first.label = 'mine';
  second.grams = 1;
  set.remove(third);
  fourth.grams = -1;
  const error = await failureOf(adapter.update(set));
  assert.deepEqual(
    error.failures.map(({ index, code }) => [set.changes()[index].row.id, code]),
    [
      [3, '40001'],
      [1, '40001'],
      [4, '23514'],
    ],
  );
  assert.deepEqual([error.code, await stored(other)], ['40001', before]);

  set.discardChanges();
  assert.deepEqual([set.rows.length, first, set.changes()], [4, { id: 1, label: 'p1', grams: 10 }, []]);
  second.grams = 1;
  await adapter.update(set);
  assert.deepEqual((await stored(other))[1], { id: 2, label: 'other', grams: 1 });
});

test('edits made while a batch is under way stay pending', async (t) => {
  const { client, ids } = await startWithParcels(t, 2);
  const { adapter, set } = await fill(client, 'SELECT * FROM parcels ORDER BY id');
  const [first, second] = set.rows;
  first.grams = 1;
  set.remove(second);
  const added = set.add({ id: 3 });
  const writing = adapter.update(set);
  first.grams = 2;
  set.remove(added);
  await assert.rejects(adapter.update(set), { code: '55006' });
  assert.deepEqual([await writing, await ids()], [3, [1, 3]]);
  assert.equal(await adapter.update(set), 2);
  assert.deepEqual(await stored(client), [{ id: 1, label: 'p1', grams: 2 }]);
});

test('any query fills a row set, but only columns of one keyed table are written', async (t) => {
  const { client } = await startWithParcels(t, 1);
  for (const [sql, change, expected] of [
    ['SELECT a.* FROM parcels a JOIN parcels b USING (id)', { grams: 1 }, /a SELECT from one table/],
    ['SELECT grams FROM parcels', { grams: 1 }, /needs the key column "id"/],
    ['SELECT id, grams + 1 AS grams FROM parcels', { grams: 1 }, /"grams" is not a column of parcels/],
    ['SELECT * FROM parcels', { gram: 1 }, /"gram" is not a column of parcels/],
    ['SELECT * FROM parcels', { grams: undefined }, /is undefined/],
  ]) {
    const { adapter, set } = await fill(client, sql);
    Object.assign(set.rows[0], change);
    await assert.rejects(adapter.update(set), expected);
  }
  const [one, another] = [await fill(client, 'TABLE parcels'), await fill(client, 'TABLE parcels')];
  await assert.rejects(one.adapter.update(another.set), { code: '22023' });
  assert.throws(() => one.set.remove(another.set.rows[0]), { code: '22023' });
  assert.deepEqual(await stored(client), [{ id: 1, label: 'p1', grams: 10 }]);
});
