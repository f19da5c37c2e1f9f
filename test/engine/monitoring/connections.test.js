import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import pg from 'pg';
import { eventually } from '../../support/eventually.js';
import { afterTest, startGrid } from '../../support/grid.js';
import { rowsOf, runAll, scalarOf } from '../../support/sql-checks.js';
import { addUsers, createUserSql, loginOf } from '../../support/users.js';

const LOCKS = `SELECT connection_id, lock_type, mode, granted, table_name, row_count, blocked_by FROM sys.locks
  ORDER BY 1, 2`;

async function openNumbered(grid) {
  const client = await grid.connect();
  return [client, await scalarOf(client, 'SELECT pg_backend_pid()')];
}

test('connections are listed with their protocol, address and state', async (t) => {
  const { port, client } = await startGrid(t);
  const postgres = new pg.Client({ host: '127.0.0.1', port, user: 'billing', application_name: 'invoices' });
  await postgres.connect();
  afterTest(t, () => postgres.end());
  await postgres.query('BEGIN; SELECT 7');
  const sql = 'SELECT user_name, application_name, protocol, state, statement FROM sys.connections';
  assert.deepEqual(await rowsOf(client, sql), [
    ['app', '', 'native', 'active', sql],
    ['billing', 'invoices', 'postgres', 'idle in transaction', 'SELECT ?'],
  ]);
  assert.equal(
    await scalarOf(client, "SELECT client_address FROM sys.connections WHERE protocol = 'postgres'"),
    `127.0.0.1:${postgres.connection.stream.localPort}`,
  );
});

test('a blocked statement shows who blocks it; it can be cancelled, and the blocker closed', async (t) => {
  const grid = await startGrid(t);
  const { client } = grid;
  await runAll(client, 'CREATE TABLE t (n INT PRIMARY KEY, v INT)', 'INSERT INTO t VALUES (1, 0), (2, 0), (3, 0)');
  const [holder, holderId] = await openNumbered(grid);
  const [waiter, waiterId] = await openNumbered(grid);
  await runAll(holder, 'BEGIN', 'UPDATE t SET v = 1 WHERE n < 3', 'UPDATE t SET v = 2 WHERE n = 1');
  const update = 'UPDATE t SET v = v + 10 WHERE n = 1';
  const isWaiting = async () =>
    assert.deepEqual(
      await rowsOf(client, "SELECT connection_id, statement, blocked_by FROM sys.connections WHERE state = 'waiting'"),
      [[waiterId, update, holderId]],
    );

  const cancelled = assert.rejects(waiter.query(update), { code: '57014' });
  await eventually(isWaiting);
  assert.deepEqual(await rowsOf(client, LOCKS), [
    [holderId, 'row', 'exclusive', true, 't', 2, null],
    [holderId, 'table', 'shared', true, 't', null, null],
    [waiterId, 'table', 'shared', true, 't', null, null],
    [waiterId, 'transaction', 'shared', false, null, null, holderId],
  ]);
  assert.equal(await scalarOf(client, 'SELECT pg_cancel_backend(?)', [waiterId]), true);
  await cancelled;

  const retried = waiter.query(update);
  await eventually(isWaiting);
  assert.equal(await scalarOf(client, 'SELECT pg_terminate_backend(?)', [holderId]), true);
  await retried;
  assert.deepEqual(await rowsOf(client, 'SELECT v FROM t ORDER BY n'), [[10], [0], [0]]);
  assert.deepEqual(await rowsOf(client, LOCKS), []);
  await assert.rejects(holder.query('COMMIT'), { name: 'ConnectionError' });
  assert.equal(await scalarOf(client, 'SELECT pg_terminate_backend(?)', [holderId]), false);

  await waiter.query('SELECT pg_terminate_backend(pg_backend_pid())');
  await eventually(async () => assert.equal(await scalarOf(client, 'SELECT count(*) FROM sys.connections'), 1));
});

test('advisory locks, a bulk load and DDL are listed as locks', async (t) => {
  const grid = await startGrid(t);
  const { client } = grid;
  await runAll(client, 'CREATE TABLE t (n INT PRIMARY KEY)', 'CREATE TABLE u (n INT)');
  const [holder, holderId] = await openNumbered(grid);
  const [waiter, waiterId] = await openNumbered(grid);
  await runAll(holder, 'BEGIN', 'SELECT pg_advisory_xact_lock(5)', 'INSERT INTO t SELECT generate_series(1, 5000)');
  await holder.query('CREATE INDEX ON u (n)');
  const waiting = waiter.query('SELECT pg_advisory_lock_shared(5)');
  await eventually(async () =>
    assert.deepEqual(await rowsOf(client, `${LOCKS}, table_name`), [
      [holderId, 'advisory', 'exclusive', true, null, null, null],
      [holderId, 'row', 'exclusive', true, 't', 5000, null],
      [holderId, 'table', 'shared', true, 't', null, null],
      [holderId, 'table', 'exclusive', true, 'u', null, null],
      [waiterId, 'advisory', 'shared', false, null, null, holderId],
    ]),
  );
  await holder.query('ROLLBACK');
  await waiting;
  assert.deepEqual(await rowsOf(client, 'SELECT lock_key, granted FROM sys.locks'), [['5', true]]);
});

test('a user sees and stops only what is their own, and no password shows to anyone', async (t) => {
  const grid = await addUsers(await startGrid(t, { slowStatementMs: 0 }), 'ann', 'bob');
  const [ann, bob] = await Promise.all(['ann', 'bob'].map((name) => grid.connect(loginOf(name))));
  const [annId, bobId] = await Promise.all([ann, bob].map((each) => scalarOf(each, 'SELECT pg_backend_pid()')));
  await runAll(ann, 'SELECT pg_advisory_lock(1)');
  await runAll(bob, 'SELECT pg_advisory_lock(2)');
  await assert.rejects(bob.query('ALTER USER bob PASSWORD sesame'), { code: '42601' });
  for (const table of ['connections', 'locks', 'statement_stats', 'slow_statements']) {
    const sql = `SELECT DISTINCT user_name FROM sys.${table} WHERE user_name IN ('ann', 'bob') ORDER BY 1`;
    assert.deepEqual([await rowsOf(ann, sql), await rowsOf(grid.client, sql)], [[['ann']], [['ann'], ['bob']]], table);
    assert.doesNotMatch(JSON.stringify(await rowsOf(grid.client, `SELECT * FROM sys.${table}`)), /sesame/);
  }
  assert.doesNotMatch(readFileSync(join(grid.dir, 'gridd.log'), 'utf8'), /sesame/);
  for (const sql of ['SELECT * FROM sys.server_history', 'CALL sys.reset_statement_stats()']) {
    await assert.rejects(ann.query(sql), { code: '42501' });
  }
  const stop = 'SELECT pg_cancel_backend($1), pg_terminate_backend($1)';
  assert.deepEqual(await rowsOf(ann, stop, [bobId]), [[false, false]]);
  assert.deepEqual(await rowsOf(grid.client, stop, [annId]), [[true, true]]);

  await runAll(grid.client, 'DROP USER ann', createUserSql('ann'));
  const heir = await grid.connect(loginOf('ann'));
  await heir.query('SELECT pg_backend_pid()');
  assert.deepEqual(await rowsOf(heir, 'SELECT calls FROM sys.statement_stats'), [[1]]);
});
