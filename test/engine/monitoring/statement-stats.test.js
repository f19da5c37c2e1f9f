import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { LatencyHistogram } from '../../../dist/engine/monitoring/latency-histogram.js';
import { eventually } from '../../support/eventually.js';
import { runGridd, spawnGrid, startGrid } from '../../support/grid.js';
import { rowsOf, runAll, scalarOf } from '../../support/sql-checks.js';

const COUNTS = '/* untracked */ SELECT statement, calls, errors, row_count FROM sys.statement_stats ORDER BY 1';

function logOf({ dir }) {
  return readFileSync(join(dir, 'gridd.log'), 'utf8').trim().split('\n').map(JSON.parse);
}

test('statements that differ in literals, spacing or comments are counted together', async (t) => {
  const { client } = await startGrid(t);
  await runAll(client, 'CREATE TABLE t (n INT PRIMARY KEY, s TEXT)', 'CALL sys.reset_statement_stats()');
  await client.query("INSERT INTO t VALUES (1, 'secret')");
  await client.query("INSERT  INTO t -- again\n VALUES (2, 'b');");
  await client.query('INSERT INTO t VALUES (?, ?)', [3, 'c']);
  await client.batch(
    'INSERT INTO t VALUES (?, ?)',
    [4, 5, 6].map((n) => [n, 'd']),
  );
  await assert.rejects(client.query("INSERT INTO t VALUES (1, 'a')"), { code: '23505' });
  await assert.rejects(client.query('SELECT m FROM t WHERE n = ?', [1]), { code: '42703' });
  await assert.rejects(client.query("SELECT 'unclosed secret"), { code: '42601' });
  for await (const _ of client.stream('SELECT n FROM t', [], { pageRows: 2 }));
  assert.deepEqual(await rowsOf(client, COUNTS), [
    ['CALL sys.reset_statement_stats()', 1, 0, 0],
    ['INSERT INTO t VALUES (?, ?)', 5, 1, 6],
    ['SELECT ?', 1, 1, 0],
    ['SELECT m FROM t WHERE n = ?', 1, 1, 0],
    ['SELECT n FROM t', 1, 0, 6],
  ]);

  for await (const _ of client.stream('SELECT * FROM generate_series(1, 1000)', [], { pageRows: 2 })) break;
  const abandoned = "/* untracked */ SELECT calls FROM sys.statement_stats WHERE statement LIKE '%generate%'";
  await eventually(async () => assert.deepEqual(await rowsOf(client, abandoned), [[1]]));
});

test('percentiles tell the usual run from the rare one, and the history has every statement', async (t) => {
  const { client } = await startGrid(t);
  await Promise.all([...Array(98).fill(0), 0.05, 0.05].map((seconds) => client.query('SELECT pg_sleep(?)', [seconds])));
  const [stats] = (await client.query('/* untracked */ SELECT * FROM sys.statement_stats')).rows;
  assert.ok(stats.p50_ms < stats.p99_ms && stats.p99_ms >= 50 && stats.p99_ms <= stats.max_ms, JSON.stringify(stats));
  assert.ok(stats.total_ms >= 100 && Math.abs(stats.mean_ms * 100 - stats.total_ms) < 0.1);
  const history = '/* untracked */ SELECT CAST(sum(statements) AS INT), max(max_ms) FROM sys.server_history';
  await eventually(async () => assert.deepEqual(await rowsOf(client, history), [[100, stats.max_ms]]));
});

test('percentiles are within 1% at every scale, however often they are read', () => {
  for (const step of [1, 37, 1_000_003]) {
    const histogram = new LatencyHistogram();
    for (let rank = 1; rank <= 1000; rank++) {
      histogram.record(rank * step);
      if (rank % 300 === 0) histogram.summary();
    }
    const summary = histogram.summary();
    assert.deepEqual([summary.count, summary.maxMicros], [1000, 1000 * step]);
    for (const [name, rank] of Object.entries({ p50Micros: 500, p95Micros: 950, p99Micros: 990, p999Micros: 999 })) {
      assert.ok(Math.abs(summary[name] / (rank * step) - 1) <= 0.01, `${name} at step ${step}: ${summary[name]}`);
    }
  }
});

test('what is kept is bounded, and a statement in steady use keeps its counts', async (t) => {
  const { client } = await startGrid(t, { slowStatementMs: 0 });
  const statements = Array.from({ length: 1100 }, (_, n) => [`SHOW no_such_${n}`, 'SELECT 1']).flat();
  await Promise.allSettled(statements.map((sql) => client.query(sql)));
  await client.query(`SELECT 1 AS a${', 1 AS a'.repeat(300)}`);
  const [[count, longest]] = await rowsOf(client, 'SELECT count(*), max(length(statement)) FROM sys.statement_stats');
  assert.ok(count >= 900 && count <= 1000, String(count));
  assert.equal(longest, 1000);
  assert.equal(await scalarOf(client, "SELECT calls FROM sys.statement_stats WHERE statement = 'SELECT ?'"), 1100);
  assert.deepEqual(await rowsOf(client, 'SELECT count(*), max(length(statement)) FROM sys.slow_statements'), [
    [200, 1000],
  ]);
});

test('a slow statement is one line of JSON in the log, and a row of sys.slow_statements', async (t) => {
  const grid = await spawnGrid(t, { args: ['--slow-statement-ms', '40', '--log-level', 'warn'] });
  const { client } = grid;
  const slow = '/* untracked */ SELECT pg_sleep(0.05),\n\'"quoted"\'';
  await client.query(slow);
  await assert.rejects(client.query('SELECT pg_sleep(9)', [], { timeoutMs: 80 }), { code: '57014' });
  const sleeps = logOf(grid).filter(({ statement }) => statement?.includes('pg_sleep'));
  assert.deepEqual(
    sleeps.map(({ level, msg, user, statement, rows, code }) => [level, msg, user, statement, rows, code]),
    [
      ['warn', 'slow statement', 'app', slow, 1, undefined],
      ['warn', 'slow statement', 'app', 'SELECT pg_sleep(9)', 0, '57014'],
    ],
  );
  assert.ok(sleeps[0].durationMs >= 50);
  assert.deepEqual(
    await rowsOf(client, "SELECT statement, duration_ms FROM sys.slow_statements WHERE statement LIKE '%pg\\_sleep%'"),
    sleeps.map(({ statement, durationMs }) => [statement, durationMs]),
  );
  assert.ok(logOf(grid).every(({ level }) => level !== 'info'));
  const { status, stderr } = await runGridd(['server', 'start', '--dir', grid.dir, '--log-level', 'loud']);
  assert.deepEqual([status, stderr.includes('"loud" is not a log level')], [1, true]);
});

test("a subscriber's wait for changes is not its statement's time", async (t) => {
  const { client } = await startGrid(t);
  await client.query('CREATE ASYNCEVENTLISTENER feed (MANUALSTART false)');
  const startMs = performance.now();
  await client.query("CALL sys.take_event_batch('feed', 200, NULL)");
  const elapsedMs = performance.now() - startMs;
  const countedMs = await scalarOf(client, "SELECT total_ms FROM sys.statement_stats WHERE statement LIKE 'CALL%'");
  assert.ok(countedMs < elapsedMs - 100, `${countedMs} of ${elapsedMs}`);
});
