import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startGrid } from '../../support/grid.js';

const MEGABYTE = 1024 * 1024;

function list(count, item, separator = ', ') {
  return Array.from({ length: count }, (_, at) => item(at)).join(separator);
}

async function start(t, options) {
  const { client } = await startGrid(t, options);
  const query = async (sql) => (await client.query(sql, [], { rowMode: 'array' })).rows.flat();
  await query('CREATE TABLE t (id INT PRIMARY KEY, n INT)');
  await query('INSERT INTO t SELECT n, n FROM generate_series(1, 100) n');
  return query;
}

test('long lists and chains', async (t) => {
  const query = await start(t);
  const evens = list(50_000, (at) => 2 * at);
  assert.deepEqual(await query(`SELECT count(*) FROM t WHERE n IN (${evens})`), [50]);
  assert.deepEqual(await query(`SELECT count(*) FROM t WHERE id IN (${evens})`), [50]);
  const terms = list(5_000, (at) => `n + id = ${4 * at}`, ' OR ');
  assert.deepEqual(
    await query(`SELECT count(*), count(*) FILTER (WHERE (${terms}) IS TRUE) FROM t WHERE ${terms}`),
    [50, 50],
  );
  assert.deepEqual(await query(`SELECT count(*) FROM t WHERE ${list(5_000, (at) => `n <> ${2 * at}`, ' AND ')}`), [50]);
  assert.deepEqual(
    await query(`SELECT sum(CASE n ${list(3_000, (at) => `WHEN ${at} THEN 2`, ' ')} END) FROM t`),
    [200],
  );
  assert.deepEqual(await query(`SELECT ${list(500, () => 'n', ' + ')} FROM t WHERE id = 2`), [1_000]);
  assert.deepEqual(await query(`SELECT sum(n) FROM (${list(1_000, () => 'SELECT 1 AS n', ' UNION ALL ')}) u`), [1_000]);
  assert.deepEqual(await query(`SELECT count(*) FROM (VALUES ${list(20_000, (at) => `(${at}, 'x')`)}) v`), [20_000]);
});

test('joins of dozens of tables', async (t) => {
  const query = await start(t);
  // Joined in the order written, the even tables alone would give 100^32 rows.
  const tables = list(64, (at) => `t t${at < 32 ? 2 * at : 2 * (at - 32) + 1}`);
  const chain = list(63, (at) => `t${at}.n = t${at + 1}.id - 1`, ' AND ');
  assert.deepEqual(await query(`SELECT count(*) FROM ${tables} WHERE ${chain}`), [37]);
  for (const type of ['LEFT', 'RIGHT', 'FULL']) {
    const joins = list(40, (at) => `${type} JOIN t t${at + 1} ON t${at + 1}.n = t${at}.n`, ' ');
    assert.deepEqual(await query(`SELECT count(*), sum(t0.n + t40.n) FROM t t0 ${joins}`), [100, 10_100], type);
  }
});

test('nesting does not make planning take exponential time', async (t) => {
  const query = await start(t);
  let nested = 'SELECT 7';
  for (let depth = 0; depth < 40; depth++) nested = `SELECT id FROM t WHERE id IN (${nested})`;
  assert.deepEqual(await query(nested), [7]);
  const nest = (start, wrap) => Array.from({ length: 40 }).reduce(wrap, start);
  assert.deepEqual(await query(`SELECT ${nest('1', (inner) => `nullif(${inner}, 2)`)}`), [1]);
  const doubling = nest('SELECT n::float8 FROM t', (inner) => `SELECT n + n AS n FROM (${inner}) x`);
  assert.deepEqual(await query(`SELECT n FROM (${doubling}) x WHERE n = ${2 ** 40}`), [2 ** 40]);

  const pairs = list(40, (at) => `c${at + 1} AS (SELECT a.x FROM c${at} a, c${at} b)`);
  assert.deepEqual(await query(`WITH c0 (x) AS (SELECT 1), ${pairs} SELECT x FROM c40`), [1]);
  await assert.rejects(query(`SELECT (WITH c0 (x) AS (SELECT id), ${pairs} SELECT x FROM c40) FROM t`), {
    code: '54001',
  });
});

test('a query that outgrows the memory budget fails alone', async (t) => {
  const query = await start(t, { memoryBudgetBytes: 16 * MEGABYTE });
  const rows = "(SELECT n, repeat('x', 1000) || n AS s FROM generate_series(1, 100000) n)";
  for (const sql of [
    `SELECT n FROM ${rows} a ORDER BY s OFFSET 99999`,
    `SELECT count(DISTINCT s) FROM ${rows} a`,
    `SELECT count(*) FROM ${rows} a GROUP BY s`,
    `SELECT count(*) FROM ${rows} a JOIN ${rows} b USING (s)`,
    `SELECT 'x' NOT IN (SELECT s FROM ${rows} a)`,
    `SELECT length(string_agg(s, '')) FROM ${rows} a`,
    `SELECT max(r) FROM (SELECT rank() OVER (ORDER BY s) AS r FROM ${rows} a) b`,
    `WITH a AS ${rows} SELECT count(*) FROM a UNION ALL SELECT count(*) FROM a`,
    'WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT 1 FROM r, t) SELECT count(*) FROM r',
  ]) {
    await assert.rejects(query(sql), { code: '53200' }, sql);
  }
  // A top-N sort keeps few rows, and each run of a subquery gives its memory back.
  assert.deepEqual(await query(`SELECT n FROM ${rows} a WHERE n < 30000 ORDER BY s DESC LIMIT 1`), [9999]);
  const perRow = "SELECT count(DISTINCT repeat('x', 1000) || n) FROM generate_series(id, id + 299) n";
  assert.deepEqual(await query(`SELECT sum((${perRow})) FROM t`), ['30000']);
});

test('every kind of loop can be interrupted', async (t) => {
  const query = await start(t);
  await query("SET statement_timeout = '30ms'");
  for (const sql of [
    'SELECT count(*) FROM t a, t b, t c, t d, t e, t f',
    'SELECT count(*) FROM generate_series(1, 1000000000000)',
    'WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT count(*) FROM r',
    'SELECT (SELECT count(*) FROM t b, t c WHERE (SELECT count(*) FROM t d, t e WHERE d.n + e.n > a.n + b.n + c.n) > 0) FROM t a',
    'SELECT max(s) FROM (SELECT sum(n::float8) OVER (ROWS 50000 PRECEDING) AS s FROM generate_series(1, 100000) n) x',
  ]) {
    await assert.rejects(query(sql), { code: '57014' }, sql);
  }
});
