import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { spawnGrid } from '../support/grid.js';
import { range } from '../support/range.js';
import { listenerGrid, listenerLog } from './listener-grid.js';

/** `run` has the listener make these calls of `context.query`, and gives their outcomes. */
async function querierGrid(t) {
  const { sql, audit, recording, insert } = await listenerGrid(t, { module: 'Querier', intervalMs: 1 });
  await sql('CREATE TABLE totals (n INT PRIMARY KEY, amount DECIMAL(6, 2))');
  const run = async (id, calls) => {
    await insert([id], JSON.stringify(calls));
    await audit.flush();
    return recording.valuesOf('outcomes').at(-1);
  };
  return { sql, audit, insert, run };
}

async function totals(sql) {
  return (await sql('SELECT n, amount FROM totals ORDER BY n')).rows.map(Object.values);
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

test('the statements of a batch that fails are undone, so its next attempt counts once', async (t) => {
  const { sql, run } = await querierGrid(t);
  await sql('INSERT INTO totals VALUES (1, 0)');
  await run(-1, [
    ['UPDATE totals SET amount = amount + 1'],
    ['BEGIN'],
    ['INSERT INTO totals VALUES (2, 2)'],
    ['COMMIT'],
  ]);
  assert.deepEqual(await totals(sql), [
    [1, '1.00'],
    [2, '2.00'],
  ]);
});

test('within a batch, errors, BEGIN, COMMIT, ROLLBACK and savepoints act as they do outside one', async (t) => {
  const { sql, run } = await querierGrid(t);
  const add = (n) => `INSERT INTO totals VALUES (${n}, NULL)`;
  const script = [
    ...[add(1), add(1), 'no such statement', 'COMMIT'],
    ...['BEGIN', add(2), 'ROLLBACK'],
    ...['BEGIN', add(3), add(1), add(4), 'COMMIT'],
    ...['BEGIN', add(5), 'SAVEPOINT s', add(6), 'ROLLBACK TO s', 'COMMIT', add(7)],
  ];
  const outcomes = await run(
    1,
    script.map((text) => [text]),
  );
  assert.deepEqual(
    outcomes.flatMap(({ code }) => code ?? []),
    ['23505', '42601', '23505', '25P02'],
  );
  assert.deepEqual(
    (await totals(sql)).map(([n]) => n),
    [1, 5, 7],
  );
});

test('a batch that leaves its BEGIN open fails, and holds no lock', async (t) => {
  const { sql, audit, insert } = await querierGrid(t);
  await insert([1], JSON.stringify([['BEGIN'], ['INSERT INTO totals VALUES (1, 1)']]));
  await eventually(async () => assert.match((await audit.status()).last_error ?? '', /without the COMMIT or ROLLBACK/));
  assert.equal((await sql('INSERT INTO totals VALUES (1, 2)')).rowCount, 1);
});

test('what a listener prints and logs is written even if it then exits, and its log has a limit', async (t) => {
  const { grid, audit, insert } = await listenerGrid(t, { module: 'Chatter', open: spawnGrid });
  await insert([1500]);
  await audit.flush();

  await eventually(() => assert.match(grid.output(), /printed one\nprinted two\nprinted three\n/));
  assert.deepEqual(
    listenerLog(grid).map(({ level, msg }) => `${level} ${msg}`),
    [
      ...range(0, 999).map((line) => `info logged ${line}`),
      'warn more than 1000 log lines in one second; the rest of them are dropped',
      'warn listener "audit" failed: its thread exited with code 1',
    ],
  );
});
