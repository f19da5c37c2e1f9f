// Repeats of one durable write share their flushes, and must still behave as if each had waited for the last.

import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connect } from 'gridd/client';
import { SqlError } from '../../dist/sql/sql-error.js';
import { GroupWriter } from '../../dist/storage/disk/group-writer.js';
import { eventually } from '../support/eventually.js';
import { startUnbundledGrid } from '../support/grid.js';
import { bind, execute, parse, SYNC } from '../support/postgres/client-messages.js';
import { WireClient } from '../support/postgres/wire-client.js';
import { range } from '../support/range.js';
import { rowsOf, scalarOf } from '../support/sql-checks.js';

const COUNT = 100;
/** The other writes erase the table of the test before. */
const isCommit = ({ isGivenAway }) => isGivenAway === true;

/** Sends them all at once, and gives each one's row count or SQLSTATE. */
function pipeline(client, sql, sets) {
  const outcome = (set) =>
    client.query(sql, set).then(
      ({ rowCount }) => rowCount,
      ({ code }) => code,
    );
  return Promise.all(sets.map(outcome));
}

test('pipelined writes to a persistent table', async (t) => {
  const grid = await startUnbundledGrid(t);
  const { client } = grid;
  t.beforeEach(async () => {
    await client.query('DROP TABLE IF EXISTS t');
    await client.query('CREATE TABLE t (id INT PRIMARY KEY, n INT) PERSISTENT');
    await client.query('INSERT INTO t VALUES (-1, 0)');
  });

  await t.test('share flushes, and a read behind them sees them all', async (each) => {
    const { mock } = each.mock.method(GroupWriter.prototype, 'settleGroup');
    const sets = range(0, COUNT - 1).map((id) => [id, 1]);
    for (const [sql, sum] of [
      ['INSERT INTO t VALUES ($1, $2)', COUNT],
      ['PUT INTO t VALUES ($1, $2 + 1)', 2 * COUNT],
      ['UPDATE t SET n = n + $2 WHERE id = $1', 3 * COUNT],
      ['DELETE FROM t WHERE id = $1 AND n > $2', 0],
    ]) {
      mock.resetCalls();
      const outcomes = await Promise.all([pipeline(client, sql, sets), scalarOf(client, 'SELECT sum(n) FROM t')]);
      assert.deepEqual(outcomes, [sets.map(() => 1), sum], sql);
      assert.ok(mock.callCount() < COUNT, `${sql} took ${mock.callCount()} flushes`);
    }
  });

  await t.test('act on what the one before them wrote', async () => {
    const steps = range(0, 9).map((n) => [n]);
    const ones = steps.map(() => 1);
    assert.deepEqual(await pipeline(client, 'UPDATE t SET n = $1 + 1 WHERE id = -1 AND n = $1', steps), ones);
    assert.deepEqual(await pipeline(client, 'UPDATE t SET n = n + $1 WHERE id = -1', steps), ones);
    assert.deepEqual(await pipeline(client, 'INSERT INTO t SELECT max(id) + 1, $1 FROM t', steps), ones);
    assert.deepEqual(await pipeline(client, 'PUT INTO t VALUES (9, $1 * 2)', steps), ones);
    assert.deepEqual(await pipeline(client, 'UPDATE t SET id = $1 + 10 WHERE id = $1 + 9', steps), ones);
    assert.deepEqual(await rowsOf(client, 'SELECT * FROM t WHERE id NOT BETWEEN 0 AND 8 ORDER BY id'), [
      [-1, 55],
      [19, 18],
    ]);
  });

  await t.test('do not conflict with each other under REPEATABLE READ', async () => {
    const strict = await connect({ port: grid.port, isolation: 'repeatable read' });
    const outcomes = await pipeline(strict, 'UPDATE t SET n = n + $1 WHERE id = -1', [[1], [2], [3]]);
    await strict.close();
    assert.deepEqual(outcomes, [1, 1, 1]);
  });

  await t.test('fail one at a time', async () => {
    const outcomes = await pipeline(client, 'INSERT INTO t VALUES ($1, 0)', [[1], [2], [1], [null], [3]]);
    assert.deepEqual(outcomes, [1, 1, '23505', '23502', 1]);
  });

  await t.test('are answered while a later one waits for a lock', async () => {
    const other = await connect({ port: grid.port });
    await other.query('BEGIN');
    await other.query('UPDATE t SET n = 5');
    const [first, second] = [1, -1].map((id) => client.query('PUT INTO t VALUES ($1, 7)', [id]));
    await first;
    assert.equal(await scalarOf(other, 'SELECT n FROM t WHERE id = 1'), 7);
    await other.close();
    assert.equal((await second).rowCount, 1);
  });

  await t.test('are answered while a later one waits for its flush', async (each) => {
    const { submit } = GroupWriter.prototype;
    let commitCount = 0;
    let resume;
    each.mock.method(GroupWriter.prototype, 'submit', function (write) {
      if (isCommit(write) && ++commitCount === 2) resume = () => submit.call(this, write);
      else submit.call(this, write);
    });
    const [first, , third] = [1, 2, 3].map((id) => client.query('INSERT INTO t VALUES ($1, 0)', [id]));
    await first;
    await eventually(() => assert.ok(resume));
    resume();
    assert.equal((await third).rowCount, 1);
  });

  await t.test('are refused, and leave nothing, if their flush fails', async (each) => {
    const full = new SqlError('53100', 'the disk is full');
    const { mock } = each.mock.method(GroupWriter.prototype, 'submit', ({ settle }) => setImmediate(settle, full));
    const outcomes = await pipeline(client, 'INSERT INTO t VALUES ($1, 0)', [[1], [2], [3]]);
    mock.restore();
    assert.deepEqual(outcomes, ['53100', '53100', '53100']);
    assert.equal(await scalarOf(client, 'SELECT count(*) FROM t'), 1);
  });

  await t.test('are each refused over the PostgreSQL protocol too', async (each) => {
    const wire = await WireClient.logIn(each, grid.port);
    await wire.exchange(parse('INSERT INTO t VALUES ($1, 0)'), SYNC);
    const full = new SqlError('53100', 'the disk is full');
    const { mock } = each.mock.method(GroupWriter.prototype, 'submit', ({ settle }) => setImmediate(settle, full));
    const ids = ['1', '2', '3', '4'];
    wire.send(...ids.flatMap((id) => [bind([id]), execute(), SYNC]));
    for (const _ of ids) assert.deepEqual(await wire.readSummaries(), ['Bound', 'ERROR 53100', 'Ready I']);
    assert.ok(mock.calls.filter((call) => isCommit(call.arguments[0])).length < ids.length);
    mock.restore();
    assert.equal(await scalarOf(client, 'SELECT count(*) FROM t'), 1);
  });

  await t.test('are answered truly when the server stops', async () => {
    const writes = range(0, 2999).map((id) => client.query('INSERT INTO t VALUES ($1, 0)', [id]));
    const outcomes = Promise.allSettled(writes);
    await writes[0];
    // A restart alone would close the client first, which gives up on its answers.
    await grid.server.stop();
    const answered = (await outcomes).filter(({ status }) => status === 'fulfilled').length;
    await grid.restart();
    assert.equal(await scalarOf(grid.client, 'SELECT count(*) FROM t WHERE id >= 0'), answered);
  });
});

test('each pipelined write to an ASYNCHRONOUS table counts towards QUEUESIZE', async (t) => {
  const { client } = await startUnbundledGrid(t);
  await client.query(`CREATE DISKSTORE lazy TIMEINTERVAL 600000 QUEUESIZE ${COUNT}`);
  await client.query("CREATE TABLE t (id INT PRIMARY KEY) PERSISTENT 'lazy' ASYNCHRONOUS");
  const { mock } = t.mock.method(GroupWriter.prototype, 'settleGroup');
  const sets = range(COUNT).map((id) => [id]);
  await pipeline(client, 'INSERT INTO t VALUES ($1)', sets);
  await eventually(() => assert.ok(mock.calls.some((call) => call.this.limits.maxDelayed === COUNT)));
});
