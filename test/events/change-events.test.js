import assert from 'node:assert/strict';
import { test } from 'node:test';
import { range } from '../support/range.js';
import { listenerGrid } from './listener-grid.js';

test('an insert, an update and a delete each give one event', async (t) => {
  const { sql, audit, recording } = await listenerGrid(t);
  await sql("INSERT INTO notes VALUES (1, 'draft')");
  await sql("UPDATE notes SET id = 1, note = 'final'");
  await sql('DELETE FROM notes');
  await audit.flush();

  const draft = { id: 1, note: 'draft' };
  const final = { id: 1, note: 'final' };
  const common = { schema: 'app', table: 'notes', primaryKey: { id: 1 }, possibleDuplicate: false };
  assert.deepEqual(
    recording.events().map(({ id: _id, ...fields }) => fields),
    [
      { ...common, type: 'AFTER_INSERT', oldRow: null, newRow: draft, modifiedColumns: [] },
      { ...common, type: 'AFTER_UPDATE', oldRow: draft, newRow: final, modifiedColumns: ['note'] },
      { ...common, type: 'AFTER_DELETE', oldRow: final, newRow: null, modifiedColumns: [] },
    ],
  );
});

test('values of every type have the forms that the driver returns', async (t) => {
  const { sql, audit, recording } = await listenerGrid(t);
  await sql(`CREATE TABLE kinds (
    a BOOLEAN, b SMALLINT, c BIGINT, d REAL, e DOUBLE, f DECIMAL(10, 2), g DECIMAL(40, 5), h CHAR(4), i VARCHAR(9),
    j DATE, k TIME, l TIMESTAMP, m BLOB, n INT) ASYNCEVENTLISTENER (audit)`);
  await sql(`INSERT INTO kinds VALUES (true, -7, 9223372036854775807, 0.1, 'NaN', 12.5, 1e30, 'ab', 'é😀',
    '2014-03-01', '12:30:00', '2014-03-01 12:00:00.000123', X'00ff', NULL)`);
  await sql('UPDATE kinds SET n = 1');
  await audit.flush();

  const [inserted, updated] = recording.events();
  const [selected] = (await sql('SELECT * FROM kinds')).rows;
  assert.deepEqual(inserted.newRow, {
    a: true,
    b: -7,
    c: 9223372036854775807n,
    d: 0.1,
    e: Number.NaN,
    f: '12.50',
    g: `1${'0'.repeat(30)}.00000`,
    h: 'ab  ',
    i: 'é😀',
    j: '2014-03-01',
    k: '12:30:00',
    l: '2014-03-01 12:00:00.000123',
    m: new Uint8Array([0, 255]),
    n: null,
  });
  assert.deepEqual(updated.newRow, { ...selected, m: new Uint8Array(selected.m) });
  assert.deepEqual(updated.modifiedColumns, ['n']);
  assert.equal(updated.primaryKey, null);
});

test('a key has all of its columns, and any name is an ordinary property', async (t) => {
  const { sql, audit, recording } = await listenerGrid(t);
  await sql(`CREATE TABLE odd ("__proto__" TEXT, x INT, "constructor" INT, PRIMARY KEY ("constructor", "__proto__"))
    ASYNCEVENTLISTENER (audit)`);
  await sql("INSERT INTO odd VALUES ('p', 2, 3)");
  await audit.flush();

  const [{ primaryKey, newRow }] = recording.events();
  assert.equal(JSON.stringify(primaryKey), '{"constructor":3,"__proto__":"p"}');
  assert.equal(JSON.stringify(newRow), '{"__proto__":"p","x":2,"constructor":3}');
});

test('events come in commit order across tables, with nothing from a rollback or a failed statement', async (t) => {
  const { grid, sql, audit, recording, insert } = await listenerGrid(t);
  await sql('CREATE TABLE kept (id INT PRIMARY KEY) PERSISTENT ASYNCEVENTLISTENER (audit)');
  await sql('CREATE TABLE unwatched (id INT PRIMARY KEY) PERSISTENT');
  const other = await grid.connect();
  await other.query('BEGIN');
  await other.query('INSERT INTO kept VALUES (1)');
  await other.query('INSERT INTO unwatched VALUES (90)');
  await other.query('INSERT INTO notes VALUES (2, NULL)');
  await insert([3]);
  await other.query('COMMIT');
  await sql('BEGIN');
  await insert([91]);
  await sql('ROLLBACK');
  await assert.rejects(insert([92, 3]), { code: '23505' });
  await audit.flush();

  assert.deepEqual(
    recording.events().map(({ table, newRow }) => `${table} ${newRow.id}`),
    ['notes 3', 'kept 1', 'notes 2'],
  );
});

for (const action of ['DESTROY PERSISTENT', 'OVERFLOW']) {
  test(`eviction with EVICTACTION ${action} gives no events`, async (t) => {
    const tableClauses = `EVICTION BY LRUCOUNT 5 EVICTACTION ${action}`;
    const { audit, recording, insert } = await listenerGrid(t, { tableClauses });
    await insert(range(1, 20));
    await insert(range(21, 40));
    await audit.flush();
    assert.deepEqual(recording.rowIds(), [range(1, 40)]);
  });
}

test('queued events keep their columns when their table is replaced', async (t) => {
  const { sql, audit, recording, insert } = await listenerGrid(t, { started: false });
  await insert([1], 'old');
  await sql('DROP TABLE notes');
  await sql('CREATE TABLE notes (weight DOUBLE) ASYNCEVENTLISTENER (audit)');
  await sql('INSERT INTO notes VALUES (2.5)');
  await audit.start();
  await audit.flush();
  assert.deepEqual(
    recording.events().map(({ newRow }) => newRow),
    [{ id: 1, note: 'old' }, { weight: 2.5 }],
  );
});

test('ids differ within a transaction, between transactions and across a restart', async (t) => {
  const { grid, audit, recording, insert } = await listenerGrid(t);
  for (let life = 0; life < 2; life++) {
    await insert([1, 2]);
    await insert([3]);
    await audit.flush();
    await grid.restart();
  }
  assert.equal(new Set(recording.events().map(({ id }) => id)).size, 6);
});
