import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { spawnGrid } from '../support/grid.js';
import { listenerGrid, range } from './listener-grid.js';

/** `run` has the listener make these calls of `context.query`, and gives their outcomes. */
async function querierGrid(t) {
  const { sql, audit, recording, insert } = await listenerGrid(t, { module: 'Querier' });
  await sql('CREATE TABLE totals (n INT PRIMARY KEY, amount DECIMAL(6, 2))');
  const run = async (id, calls) => {
    await insert([id], JSON.stringify(calls));
    await audit.flush();
    return recording.valuesOf('outcomes').at(-1);
  };
  return { sql, audit, run };
}

test('a listener runs SQL with parameters, in order, and gets rows or a SQLSTATE', async (t) => {
  const { run } = await querierGrid(t);
  const outcomes = await run(1, [
    ['INSERT INTO totals VALUES (?, ?), (2, NULL)', [1, '9.5']],
    ['SELECT * FROM totals WHERE n = :n', { n: 1 }],
    ['INSERT INTO totals VALUES (1, 0)'],
    ['SELECT * FROM totals WHERE n = ?', []],
    ['SELECT n, n * ? AS n FROM totals WHERE n = 1', [0.5]],
  ]);
  assert.deepEqual(outcomes, [
    { rows: [], rowCount: 2 },
    { rows: [{ n: 1, amount: '9.50' }], rowCount: 1 },
    { code: '23505' },
    { code: '42P02' },
    { rows: [{ n: 1, n_2: 0.5 }], rowCount: 1 },
  ]);
});

test('hundreds of statements may be outstanding, and each gets its own answer', async (t) => {
  const { run } = await querierGrid(t);
  const outcomes = await run(
    1,
    range(1, 300).map((n) => ['SELECT CAST(? AS INT) AS n', [n]]),
  );
  assert.deepEqual(
    outcomes.map(({ rows }) => rows[0].n),
    range(1, 300),
  );
});

test('a result of many pages arrives whole, and one over the limit is refused', async (t) => {
  const { run } = await querierGrid(t);
  const series = 'SELECT n FROM generate_series(1, CAST(? AS INT)) AS s (n)';
  const [whole, tooLarge] = await run(1, [
    [series, [2500]],
    [series, [100_001]],
  ]);
  assert.deepEqual(
    whole.rows.map(({ n }) => n),
    range(1, 2500),
  );
  assert.deepEqual(tooLarge, { code: '54000' });
});

test('a transaction left open by a failed batch, or at a stop, is rolled back', async (t) => {
  const { sql, audit, run } = await querierGrid(t);
  const [, secondAttempt] = await run(-1, [['BEGIN'], ['INSERT INTO totals VALUES (1, 1)']]);
  assert.deepEqual(secondAttempt, { rows: [], rowCount: 1 });
  await audit.stop();
  assert.equal((await sql('INSERT INTO totals VALUES (1, 2)')).rowCount, 1);
});

test('what a listener prints and logs is written even if it then exits, and its log has a limit', async (t) => {
  const { grid, audit, insert } = await listenerGrid(t, { module: 'Chatter', open: spawnGrid });
  await insert([1500]);
  await audit.flush();

  await eventually(() => assert.match(grid.output(), /printed one\nprinted two\nprinted three\n/));
  const logged = readFileSync(join(grid.dir, 'gridd.log'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .filter(({ listener }) => listener === 'audit');
  assert.deepEqual(
    logged.map(({ level, msg }) => `${level} ${msg}`),
    [
      ...range(0, 999).map((line) => `info logged ${line}`),
      'warn more than 1000 log lines in one second; the rest of them are dropped',
      'warn listener "audit" failed: its thread exited with code 1',
    ],
  );
});
