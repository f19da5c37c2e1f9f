// Every later release must open these files, and find in them what this test finds.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { findStores } from '../../dist/engine/disks/find-stores.js';
import { validateStore } from '../../dist/engine/disks/validate-store.js';
import { readRecords } from '../../dist/storage/disk/read-store.js';
import { eventually } from '../support/eventually.js';
import { startGrid, temporaryFolder } from '../support/grid.js';
import { rowsOf, runAll, scalarOf } from '../support/sql-checks.js';
import { copyOf, succeeds } from './stores.js';

const fixture = (path) => fileURLToPath(new URL(`../fixtures/store-v1/${path}`, import.meta.url));
const classpath = [fixture('classpath'), fixture('../../engine/modules')];

const EVERY_TYPE = {
  bo: 'true',
  sm: '-32768',
  bi: '-9223372036854775808',
  re: '0.1',
  db: 'NaN',
  d1: '-9999999999999999.99',
  d2: '123456789012345678901234567890.0000000001',
  ch: 'é',
  vc: '😀😀😀',
  tx: 'long'.repeat(1500),
  cl: 'clob',
  js: '{"a": [1]}',
  da: '0001-01-01',
  ti: '23:59:59.999999',
  ts: '9999-12-31 23:59:59.999999',
  tz: '2014-03-01 10:00:00+00',
  iv: '1 mon -2 days +00:00:00.5',
  uu: 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11',
  cb: '\\x00ff20',
  vb: '\\x00',
  bl: '\\x01',
  ba: '\\x',
};

/** Validation makes each row's keys anew, so it fails if their encoding has changed. */
function validate(dir) {
  for (const store of findStores(dir)) validateStore(store);
}

async function assertWhole(t, dir) {
  validate(dir);
  const { client, server } = await startGrid(t, { dir, classpath });
  const texts = Object.keys(EVERY_TYPE).map((column) => `CAST(${column} AS TEXT)`);
  assert.deepEqual(await rowsOf(client, `SELECT ${texts} FROM every_type ORDER BY id`), [
    Object.values(EVERY_TYPE),
    texts.map(() => null),
  ]);
  assert.equal(await scalarOf(client, "SELECT id FROM every_type WHERE ch = 'é' AND vc = '😀😀😀'"), 1);
  for (const table of ['by_range', 'by_list', 'by_expression', 'destroying', 'criteria', 'lasting']) {
    assert.deepEqual(await rowsOf(client, `SELECT n FROM ${table} ORDER BY n`), [[1], [2], [3]], table);
  }
  for (const table of ['expired', 'fleeting']) assert.deepEqual(await rowsOf(client, `SELECT n FROM ${table}`), []);
  assert.equal(
    await scalarOf(client, 'SELECT name FROM shop.customers c JOIN shop.orders o ON c.id = customer AND o.id = 4'),
    'pending',
  );
  assert.equal(await scalarOf(client, 'SELECT * FROM shop.takings'), 700);
  assert.equal(await scalarOf(client, "SELECT obj_description('shop.orders'::regclass)"), 'synthetic');

  await runAll(client, 'CREATE TABLE relayed (type TEXT, id INT)', "CALL sys.start_async_event_listener('audit')");
  const queued = [1, 2, 3, 4].map((id) => ['AFTER_INSERT', id]);
  await eventually(async () => assert.deepEqual(await rowsOf(client, 'SELECT * FROM relayed ORDER BY id'), queued));
  await client.query("CALL sys.stop_async_event_listener('audit')");

  await assert.rejects(client.query("INSERT INTO shop.customers VALUES (9, 'first')"), { code: '23505' });
  await assert.rejects(client.query("INSERT INTO shop.customers VALUES (9, '')"), { code: '23514' });
  await runAll(
    client,
    "INSERT INTO shop.customers (name) VALUES ('new')",
    'DELETE FROM shop.customers WHERE id = 1',
    'INSERT INTO destroying VALUES (4)',
    'INSERT INTO by_list VALUES (4)',
  );
  assert.equal(await scalarOf(client, 'SELECT n FROM fleeting'), 4);
  assert.equal(await scalarOf(client, 'SELECT count(*) FROM shop.orders'), 2);
  assert.equal(await scalarOf(client, 'SELECT count(*) FROM destroying'), 3);
  await server.stop();
  validate(dir);
}

test('a data folder of format version 1 opens whole, is upgraded, and its pending commit is completed', async (t) => {
  const dir = copyOf(t, fixture('data'));
  const pending = () => [...readRecords(findStores(dir)[0]).keys()].filter((name) => name.startsWith('commit/'));
  assert.equal(pending().length, 1);
  const versions = () => findStores(dir).map(({ mark }) => mark.version);
  assert.deepEqual(versions(), [1, 1]);
  // What a crash during an earlier upgrade would leave.
  for (const name of ['log-0.wal', 'format.json.new']) writeFileSync(join(dir, 'store', name), '{"form');
  await assertWhole(t, dir);
  assert.deepEqual(pending(), []);
  assert.deepEqual(versions(), [2, 2]);
});

test('a backup of format version 1 restores whole', async (t) => {
  const dir = temporaryFolder(t);
  await succeeds(['restore', fixture('backup'), '--dir', dir]);
  await assertWhole(t, dir);
});
