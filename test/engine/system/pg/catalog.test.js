import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../../../support/eventually.js';
import { startGrid } from '../../../support/grid.js';
import { rowsOf } from '../../../support/sql-checks.js';

const SCHEMA = [
  'CREATE SCHEMA depot',
  'CREATE TABLE towns (name text PRIMARY KEY)',
  "CREATE TABLE depot.parcels (id int PRIMARY KEY CHECK (id > 0), town text DEFAULT 'Ely' REFERENCES towns, code int UNIQUE)",
  'CREATE INDEX by_town ON depot.parcels (town DESC)',
  'CREATE VIEW ids AS SELECT id FROM depot.parcels',
  'CREATE TRIGGER emptied AFTER DELETE ON towns FOR EACH STATEMENT DELETE FROM towns WHERE false',
  "COMMENT ON TABLE towns IS 'kept'",
];

async function gridWithSchema(t) {
  const grid = await startGrid(t);
  for (const sql of SCHEMA) await grid.client.query(sql);
  return grid;
}

test('OIDs are distinct, and outlast rewrites, renames and restarts', async (t) => {
  const grid = await gridWithSchema(t);
  const tables = ['pg_class', 'pg_constraint', 'pg_trigger', 'pg_namespace', 'pg_attrdef', 'pg_type', 'pg_proc'];
  const all = `${tables.map((table) => `SELECT oid FROM ${table}`).join(' UNION ALL ')} ORDER BY 1`;
  const oids = async () => (await rowsOf(grid.client, all)).flat();
  const before = await oids();
  assert.equal(new Set(before).size, before.length);
  const [[parcels]] = await rowsOf(grid.client, "SELECT 'depot.parcels'::regclass::oid");

  await grid.client.query('TRUNCATE depot.parcels');
  await grid.client.query('ALTER TABLE depot.parcels ADD COLUMN weight real');
  await grid.client.query('ALTER TABLE depot.parcels RENAME TO boxes');
  await grid.client.query('CREATE OR REPLACE VIEW ids AS SELECT id, weight FROM depot.boxes');
  await grid.restart();
  assert.deepEqual(await oids(), before);
  const described = "SELECT ?::regclass, obj_description('towns'::regclass)";
  assert.deepEqual(await rowsOf(grid.client, described, [parcels]), [['depot.boxes', 'kept']]);

  await grid.client.query('CREATE TABLE later (a int)');
  assert.equal(new Set(await oids()).size, before.length + 1);
});

test('every relation of the catalog can be read, and its values fit its columns', async (t) => {
  const { client } = await gridWithSchema(t);
  const names = "SELECT oid::regclass, relnatts FROM pg_class WHERE relnamespace::regnamespace::text ~ '^(pg_|info)'";
  const relations = await rowsOf(client, names);
  assert.ok(relations.length > 50);
  const forms = {
    boolean: 'boolean',
    smallint: 'number',
    integer: 'number',
    bigint: 'number',
    real: 'number',
    text: 'string',
  };
  for (const [name, width] of relations) {
    const { columns, rows } = await client.query(`SELECT * FROM ${name}`);
    assert.equal(columns.length, width);
    for (const column of columns) {
      const found = new Set(rows.flatMap((row) => (row[column.name] === null ? [] : [typeof row[column.name]])));
      found.delete(forms[column.type] ?? 'object');
      assert.deepEqual([...found], [], `${name}.${column.name}`);
    }
  }
});

test('an advisory lock passes to a waiter when its holder disconnects', async (t) => {
  const grid = await startGrid(t);
  const holder = await grid.connect();
  await holder.query('SELECT pg_advisory_lock(7)');
  const waiting = grid.client.query('SELECT pg_advisory_lock(7)');
  await holder.close();
  await waiting;
  assert.deepEqual(await rowsOf(await grid.connect(), 'SELECT pg_try_advisory_lock(7)'), [[false]]);
});

test('of two connections that wait for each other, one is told of the deadlock', async (t) => {
  const grid = await startGrid(t);
  const clients = [await grid.connect(), await grid.connect()];
  for (const [key, client] of clients.entries()) await client.query('SELECT pg_advisory_lock(?)', [key]);
  const outcomes = clients.map((client, key) =>
    client.query('SELECT pg_advisory_lock(?)', [1 - key]).then(
      () => 'locked',
      ({ code }) => client.query('SELECT pg_advisory_unlock_all()').then(() => code),
    ),
  );
  assert.deepEqual((await Promise.all(outcomes)).sort(), ['40P01', 'locked']);
});

test("pg_cancel_backend stops a statement of the same user's, and of no one else's", async (t) => {
  const grid = await startGrid(t);
  const [sleeper, colleague, stranger] = await Promise.all(['a', 'a', 'b'].map((user) => grid.connect({ user })));
  const [[pid]] = await rowsOf(sleeper, 'SELECT pg_backend_pid()');
  let code;
  sleeper.query('SELECT pg_sleep(60)').catch((error) => {
    code = error.code;
  });
  assert.deepEqual(await rowsOf(stranger, 'SELECT pg_cancel_backend(?)', [pid]), [[false]]);
  await eventually(async () => {
    await colleague.query('SELECT pg_cancel_backend(?)', [pid]);
    assert.equal(code, '57014');
  });
});
