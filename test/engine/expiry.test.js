import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { eventually } from '../support/eventually.js';
import { startGrid } from '../support/grid.js';
import { rowsOf, runAll, scalarOf, statsOf } from '../support/sql-checks.js';

const classpath = [fileURLToPath(new URL('modules', import.meta.url))];
const HOUR_MS = 3_600_000;
const idsOf = async (client, sql = 'SELECT id FROM t ORDER BY id') => (await rowsOf(client, sql)).flat();

/** The server runs in this process, so moving the clock that it reads saves waiting. */
function movableClock(t) {
  const realNow = Date.now;
  let offsetMs = 0;
  t.mock.method(Date, 'now', () => realNow() + offsetMs);
  return (hours) => {
    offsetMs += hours * HOUR_MS;
  };
}

async function expiringTable(t, clause) {
  const pass = movableClock(t);
  const grid = await startGrid(t, { classpath });
  await runAll(
    grid.client,
    "CREATE ASYNCEVENTLISTENER quiet (LISTENERCLASS 'shop.Quiet')",
    `CREATE TABLE t (id INT PRIMARY KEY, v INT UNIQUE) ${clause} ASYNCEVENTLISTENER (quiet)`,
    'INSERT INTO t SELECT n, n FROM generate_series(1, 6) AS n',
  );
  /** A persistent table must go on from where it was. */
  const restart = async () => (clause.includes('PERSISTENT') ? await grid.restart() : grid).client;
  return { grid, pass, restart };
}

for (const storage of ['', 'EVICTION BY LRUCOUNT 2', 'PERSISTENT', 'PERSISTENT ASYNCHRONOUS EVICTION BY LRUCOUNT 2']) {
  describe(storage || 'in memory', () => {
    test('an entry lives for its time after its last write, and then its keys are free', async (t) => {
      const { grid, pass, restart } = await expiringTable(
        t,
        `EXPIRE ENTRY WITH TIMETOLIVE 36000 ACTION DESTROY ${storage}`,
      );
      pass(6);
      await runAll(
        grid.client,
        'UPDATE t SET v = 20 WHERE id = 2',
        'SELECT * FROM t WHERE id = 3',
        'ALTER TABLE t ADD w INT',
      );
      const client = await restart();
      const eventCount = await scalarOf(client, 'SELECT queued_events FROM sys.asynceventlisteners');
      pass(6);
      assert.deepEqual(await idsOf(client, 'SELECT id FROM t'), [2]);
      assert.deepEqual(await idsOf(client, 'SELECT id FROM t WHERE id = 1 UNION ALL SELECT id FROM t WHERE v < 9'), []);
      await client.query('INSERT INTO t VALUES (1, 4)');
      await eventually(async () => assert.equal((await statsOf(client, 't')).row_count, 2));
      assert.equal((await statsOf(client, 't')).expirations, 5);
      assert.equal(await scalarOf(client, 'SELECT queued_events FROM sys.asynceventlisteners'), eventCount + 1);
      assert.deepEqual(await idsOf(await restart()), [1, 2]);
    });

    test('an entry that is looked up by its key is not idle', async (t) => {
      const { grid, pass, restart } = await expiringTable(
        t,
        `EXPIRE ENTRY WITH IDLETIME 36000 ACTION DESTROY ${storage}`,
      );
      pass(6);
      await runAll(
        grid.client,
        ...[1, 2, 3, 4].map((id) => `SELECT * FROM t WHERE id = ${id}`),
        'SELECT count(*) FROM t',
      );
      const client = await restart();
      pass(6);
      assert.deepEqual(await idsOf(client), [1, 2, 3, 4]);
      pass(6);
      assert.deepEqual(await idsOf(client, 'SELECT id FROM t WHERE id = 1'), []);
    });

    test('a table empties when nothing has been written to it for its time', async (t) => {
      const { grid, pass, restart } = await expiringTable(
        t,
        `EXPIRE TABLE WITH TIMETOLIVE 36000 ACTION DESTROY ${storage}`,
      );
      pass(6);
      await grid.client.query('DELETE FROM t WHERE id = 6');
      pass(6);
      assert.equal((await idsOf(await restart())).length, 5);
      pass(6);
      await (await restart()).query('INSERT INTO t VALUES (9, 1)');
      assert.deepEqual(await idsOf(await restart()), [9]);
    });

    test('a table empties when it has been idle for its time', async (t) => {
      const { grid, pass, restart } = await expiringTable(
        t,
        `EXPIRE TABLE WITH IDLETIME 36000 ACTION DESTROY ${storage}`,
      );
      for (let round = 0; round < 2; round++) {
        pass(6);
        assert.equal((await idsOf(await restart())).length, 6);
      }
      pass(11);
      assert.deepEqual(await idsOf(await restart()), []);
      await eventually(async () => assert.equal((await statsOf(grid.client, 't')).row_count, 0));
    });

    test('rows that meet the criteria leave on schedule, and listeners are not told', async (t) => {
      const pass = movableClock(t);
      const { client } = await startGrid(t, { classpath });
      await runAll(
        client,
        "CREATE ASYNCEVENTLISTENER quiet (LISTENERCLASS 'shop.Quiet')",
        "CREATE FUNCTION tax (c INT, p DOUBLE) RETURNS INT LANGUAGE JAVASCRIPT EXTERNAL NAME 'shop.Pricing.withTax'",
        `CREATE TABLE t (id INT PRIMARY KEY, v INT) ${storage} ASYNCEVENTLISTENER (quiet)
           EVICTION BY CRITERIA (tax(v, 100) / (id - 1) > 0) EVICTION FREQUENCY 1 DAYS`,
        'INSERT INTO t SELECT n, n * (n % 2) FROM generate_series(1, 6000) AS n',
      );
      pass(23);
      await setTimeout(300);
      assert.equal(await scalarOf(client, 'SELECT count(*) FROM t'), 6000);
      pass(1);
      // The predicate fails for the first row, which stays.
      await eventually(async () => assert.equal(await scalarOf(client, 'SELECT count(*) FROM t'), 3001));
      assert.equal(await scalarOf(client, 'SELECT queued_events FROM sys.asynceventlisteners'), 6000);

      await runAll(
        client,
        'ALTER TABLE t RENAME v TO cents',
        'ALTER TABLE t SET EVICTION FREQUENCY 1 HOURS',
        'UPDATE t SET cents = id',
      );
      pass(1);
      await eventually(async () => assert.deepEqual(await idsOf(client), [1]));
    });

    test('EVICT INCOMING passes a matching row to listeners, and does not keep it', async (t) => {
      const { grid, restart } = await expiringTable(t, `EVICTION BY CRITERIA (v > 4) EVICT INCOMING ${storage}`);
      await runAll(
        grid.client,
        'BEGIN',
        'UPDATE t SET v = 10 WHERE id = 1',
        'INSERT INTO t VALUES (7, 7), (7, 0)',
        'COMMIT',
      );
      assert.equal(await scalarOf(grid.client, 'SELECT queued_events FROM sys.asynceventlisteners'), 9);
      assert.deepEqual(await idsOf(await restart()), [2, 3, 4, 7]);
    });
  });
}
