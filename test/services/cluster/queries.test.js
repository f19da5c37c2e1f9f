// TEST_QUERY_COUNT=N compares more random queries, from the seed TEST_QUERY_SEED.
// @weight 20 s

import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { startCluster } from '../../support/cluster.js';
import { compareRandomQueries } from '../../support/cluster-queries/random-queries.js';
import { createSyntheticTables } from '../../support/cluster-queries/synthetic-tables.js';
import { docBlocks } from '../../support/doc-blocks.js';
import { startGrid, temporaryFolder } from '../../support/grid.js';
import { rowsOf } from '../../support/sql-checks.js';

const QUERY_COUNT = Number(process.env.TEST_QUERY_COUNT ?? 200);
const FIRST_SEED = Number(process.env.TEST_QUERY_SEED ?? 0);

const [ONE, SOME, ALL] = ['one member', 'the members that hold the keys', 'all members'].map(
  (who) => `Gather from ${who}`,
);
const MERGE = 'Merge from all members';

const planOf = async (client, sql, values) => (await rowsOf(client, `EXPLAIN ${sql}`, values)).flat();
const withoutEstimates = (line) => line.replace(/ {2}\(rows=\d+\)/, '');

/** The steps and the placements of joins, from the top, without the ways in which tables are read and joined. */
async function outlineOf(client, sql, values) {
  return (await planOf(client, sql, values))
    .map((line) => (/\(rows=|Placement/.test(line) ? withoutEstimates(line).replace(/^[ >-]*(Placement: )?/, '') : ''))
    .filter((step) => !/^$|Scan|Lookup|Join|Filter|Materialize/.test(step));
}

const WHO_IS_ASKED = [
  ['by_k WHERE k = 3', ONE],
  ['by_k WHERE k = 1.5', ONE],
  ['by_k WHERE k = 3::float8', ONE],
  ['by_k WHERE k IS NULL', ONE],
  ['by_k WHERE k IN (1, 2, NULL)', SOME],
  ['by_k WHERE k = 1 OR k = 2', SOME],
  ["by_k WHERE k = ANY ('{1,2}')", SOME],
  ['by_k WHERE k = (SELECT 1 + count(*)::int FROM copied WHERE id < 2)', ONE],
  ["by_k WHERE k = length(current_setting('timezone'))", ONE],
  ['by_k WHERE k > 3', ALL],
  ['by_k WHERE id = 3', ALL],
  ['by_pair WHERE k = 1', ALL],
  ["by_pair WHERE k IN (1, 2) AND s = 'a'", SOME],
  ["by_char WHERE c = 'a '", ONE],
  ["by_text WHERE s = 'a '", ONE],
  ["by_text WHERE s = 'a'::char(3)", ALL],
  ['by_decimal WHERE d = 1.500', ONE],
  ['by_float WHERE f = -0.0', ONE],
  ['by_range WHERE g = 7', ONE],
  ['by_range WHERE g = 9007199254740992::float8', ALL],
  ['by_list WHERE k IS NULL', ONE],
  ['with_sum WHERE k = 2', ONE],
  ['with_sum WHERE k = 2147483647', ONE],
  ['with_sum WHERE k + 1 = 2', ONE],
  ['with_sum WHERE k + 2 = 2', ALL],
  ['idling', ONE],
  ['copied', undefined],
];

const COLOCATED = [ALL, 'colocated'];
const APART = ['not colocated, so at the coordinator', ALL, ALL];
const WHAT_IS_PUSHED = [
  ...['JOIN', 'LEFT JOIN', 'RIGHT JOIN', 'FULL JOIN'].map((join) => [
    `SELECT a.id, b.id FROM by_k a ${join} with_id b ON a.k = b.id`,
    COLOCATED,
  ]),
  ['SELECT id FROM by_k a WHERE k IN (SELECT k FROM with_k WHERE g > 1)', COLOCATED],
  ['SELECT id FROM by_k a WHERE NOT EXISTS (SELECT FROM with_k b WHERE b.k = a.k)', COLOCATED],
  ['SELECT a.id, b.id FROM by_k a JOIN with_sum b ON a.k = b.k + 1', COLOCATED],
  ['SELECT id, (SELECT count(*) FROM with_k b WHERE b.k = a.k) FROM by_k a', [ALL, 'Aggregate']],
  ['SELECT a.id, b.s FROM by_k a LEFT JOIN copied b ON a.g = b.id', [ALL, 'on each member, with replicated rows']],
  ['SELECT a.id, b.s FROM copied a LEFT JOIN by_k b ON a.g = b.id', ['at the coordinator', ALL]],
  ['SELECT a.id, b.id FROM by_k a JOIN with_id b ON a.g = b.id', APART],
  ['SELECT a.id, b.id FROM by_k a JOIN by_list b ON a.k = b.k', APART],
  ['SELECT id, (SELECT s FROM with_id b WHERE b.id = a.g) FROM by_k a', [ALL, ALL]],
  ['SELECT k, count(*) FROM by_k GROUP BY k', [ALL, 'Group']],
  ['SELECT count(*), avg(d) FROM by_k WHERE k = 99', [ONE, 'Aggregate']],
  ['SELECT g, stddev(d), count(DISTINCT s) FROM by_k GROUP BY g', ['Final Group', ALL, 'Partial Group']],
  ['SELECT count(DISTINCT k), sum(g) FROM by_k', ['Final Aggregate', ALL, 'Partial Aggregate']],
  ['SELECT array_agg(g ORDER BY g) FROM by_k', ['Aggregate', ALL]],
  ['SELECT DISTINCT g FROM by_k', ['Distinct', ALL, 'Distinct']],
  ['SELECT id, rank() OVER (PARTITION BY k ORDER BY id) FROM by_k', [ALL, 'Window']],
  ['SELECT id FROM by_k ORDER BY d, id LIMIT 3 OFFSET 1', ['Limit', MERGE, 'Limit', 'Top-N Sort']],
  ['SELECT id FROM by_k ORDER BY id DESC LIMIT 3', ['Limit', MERGE, 'Limit']],
  ['SELECT max(id) FROM by_k', ['Aggregate', 'Limit', MERGE, 'Limit']],
  ['SELECT count(*) FROM by_k WHERE random() < 2', ['Aggregate', ALL]],
  ['SELECT id FROM by_k WHERE k = 1 FOR UPDATE', ['Lock Rows', ONE]],
];

const SAME_OUTCOMES = [
  'SELECT sum(2147483647), avg(9223372036854775807), sum(-9223372036854775807), bit_xor(id) FROM by_k',
  "SELECT sum(id * INTERVAL '1 day 1 second'), avg(id * INTERVAL '1 month'), sum(f::real) FROM by_k",
  'SELECT round(var_samp(f)::numeric, 9), round(stddev_pop(f)::numeric, 9), var_pop(f) FILTER (WHERE id = 99) FROM by_k',
  "SELECT var_pop(CASE WHEN id = 3 THEN 'Infinity' ELSE f END), sum(-0.0::float8 * id) FROM by_k",
  'SELECT sum(1e308::float8) FROM by_k WHERE id < 2',
  'SELECT count(*), sum(k), count(DISTINCT g), min(s) FROM by_k WHERE k IN (NULL, NULL + 1)',
  'SELECT count(DISTINCT 10 / k) FILTER (WHERE k <> 0) FROM by_pair',
  'SELECT sum(10 / k) FROM by_k',
  'SELECT id FROM by_k LIMIT -1',
  'SELECT id FROM by_k ORDER BY id LIMIT NULL OFFSET 22',
  'SELECT id FROM by_k ORDER BY id LIMIT 9223372036854775807 OFFSET 22',
  // An error is raised only if a row leads to it.
  'SELECT id FROM by_pair WHERE d > (SELECT d FROM with_k)',
  'SELECT id FROM by_pair WHERE id > 99 AND d > (SELECT d FROM with_k)',
  'SELECT count(*) FROM by_float WHERE id > 99 AND f = 1 / 0',
  "SELECT id, 'by_k'::regclass::text, current_schema, current_user, pg_typeof(k) FROM by_k WHERE id < 2 ORDER BY 1",
  "SELECT id FROM by_k WHERE s < current_setting('app.none')",
  'WITH w AS (SELECT * FROM by_k) SELECT count(*) FROM w a JOIN w b ON a.g = b.k',
  'WITH RECURSIVE r (n) AS (SELECT 1 UNION SELECT k FROM r JOIN with_id ON id = n) SELECT n FROM r ORDER BY 1',
  "SELECT string_agg(id::text, ' ') FROM (SELECT id FROM by_k ORDER BY d, id) sorted",
];

test('queries over a cluster', async (t) => {
  const [folder, modules] = [temporaryFolder(t), temporaryFolder(t)];
  const args = ['--member-timeout=10000', `--classpath=${modules}`, `--allow-files=${folder}`];
  const groups = ['east', 'east', 'west'].map((group) => ({ args: [`--server-groups=${group}`] }));
  const [{ members }, single] = await Promise.all([startCluster(t, { members: groups, args }), startGrid(t)]);
  const clients = members.map(({ client }) => client);
  const [client] = clients;
  for (const sql of createSyntheticTables()) await Promise.all([client.query(sql), single.client.query(sql)]);

  const assertSame = async (sql) => {
    const outcome = (each) =>
      rowsOf(each, sql).then(
        (rows) => (/ORDER BY[^)]*$/.test(sql) ? rows : rows.map(String).sort()),
        ({ code, message }) => ({ code, message }),
      );
    const expected = await outcome(single.client);
    for (const each of clients) assert.deepEqual(await outcome(each), expected, sql);
  };

  await t.test('a statement goes only to the members that its keys name', async () => {
    for (const [source, asked] of WHO_IS_ASKED) {
      const sql = `SELECT id FROM ${source}`;
      assert.equal((await outlineOf(client, sql))[0], asked, sql);
      await assertSame(sql);
    }
    const received = async () =>
      (await rowsOf(client, 'SELECT messages_received FROM sys.members ORDER BY name')).flat();
    const before = await received();
    for (let count = 0; count < 200; count++) await client.query('SELECT * FROM by_k WHERE k = ?', [3]);
    const busy = (await received()).filter((count, at) => at > 0 && count - before[at] >= 200);
    assert.ok(busy.length <= 1, `${busy.length} other members were asked`);
  });

  await t.test('filters, joins, aggregates and limits run where the rows are', async () => {
    for (const [sql, outline] of WHAT_IS_PUSHED) {
      assert.deepEqual(await outlineOf(client, sql), outline, sql);
      await assertSame(sql);
    }
  });

  await t.test('results and errors at the edges are those of a single server', async () => {
    for (const sql of SAME_OUTCOMES) await assertSame(sql);
  });

  await t.test('so are those of random queries', async () => {
    const answered = await compareRandomQueries(single.client, clients, FIRST_SEED, QUERY_COUNT);
    assert.ok(answered > QUERY_COUNT / 2, `only ${answered} queries gave rows`);
  });

  await t.test("EXPLAIN ANALYZE adds up the members' work", async () => {
    const lines = (await planOf(client, 'ANALYZE SELECT count(*) FROM by_k')).join('\n');
    assert.match(lines, /Gather from all members .*actual rows=3 loops=1/);
    assert.match(lines, /Table Scan on by_k .*actual rows=24 loops=3/);
    const first = (await planOf(client, 'ANALYZE SELECT id FROM by_k ORDER BY d LIMIT 1')).join('\n');
    assert.match(first, /Table Scan on by_k .*actual rows=24 loops=3/);
  });

  await t.test('the plans of docs/cluster-queries.md are what a cluster says', async () => {
    for (const sql of docBlocks('docs/cluster-queries.md', 'sql')[0].split(';').slice(0, -1)) await client.query(sql);
    for (const block of docBlocks('docs/cluster-queries.md', 'text')) {
      const [sql, ...lines] = block.trimEnd().split('\n');
      assert.deepEqual((await rowsOf(client, sql)).flat().map(withoutEstimates), lines.map(withoutEstimates));
    }
  });

  await t.test('a table in server groups is read through a member of them', async () => {
    await client.query('CREATE TABLE east_names (id INT PRIMARY KEY, name TEXT) REPLICATE SERVER GROUPS (east)');
    await client.query('CREATE TABLE east_rows (id INT PRIMARY KEY) PARTITION BY PRIMARY KEY SERVER GROUPS (east)');
    await client.query("INSERT INTO east_names SELECT id, 'n' || id FROM by_k");
    await client.query('INSERT INTO east_rows SELECT id FROM by_k');
    for (const [table, outline] of [
      ['east_rows', [ALL, 'on each member, with replicated rows']],
      ['with_id', ['not colocated, so at the coordinator', ALL, ONE]],
    ]) {
      const sql = `SELECT name FROM ${table} a LEFT JOIN east_names b ON a.id = b.id`;
      assert.deepEqual(await outlineOf(clients[2], sql), outline);
      assert.equal(new Set((await rowsOf(clients[2], sql)).flat()).size, 24);
    }
  });

  await t.test('triggers, CREATE TABLE AS, COPY and files use the whole table', async () => {
    await client.query('CREATE TABLE counted PARTITION BY COLUMN (k) AS SELECT k, count(*) AS n FROM by_k GROUP BY k');
    assert.deepEqual(await rowsOf(clients[1], 'SELECT sum(n)::int FROM counted'), [[24]]);
    await client.query('CREATE TABLE seen (n BIGINT)');
    await client.query(`CREATE TRIGGER note AFTER INSERT ON counted REFERENCING NEW AS added FOR EACH ROW
      INSERT INTO seen SELECT count(*) FROM with_id WHERE id < added.k`);
    await clients[2].query('INSERT INTO counted VALUES (20, 0)');
    assert.deepEqual(await rowsOf(client, 'SELECT n FROM seen'), [[20]]);
    const file = join(folder, 'ids.csv');
    assert.equal(
      (await client.query(`COPY (SELECT id AS x FROM by_k) TO '${file}' (FORMAT csv, HEADER)`)).rowCount,
      24,
    );
    assert.deepEqual(await rowsOf(client, `SELECT count(*) FROM read_csv('${file}') JOIN with_id ON id = x`), [[24]]);
  });

  await t.test('a loader is asked only for keys that no member has', async () => {
    const log = join(folder, 'loads.txt');
    writeFileSync(
      join(modules, 'Squares.mjs'),
      `import { appendFileSync } from 'node:fs';
      export default class { getRow(_, table, [n]) { appendFileSync(${JSON.stringify(log)}, n + ' '); return [n, n * n]; } }`,
    );
    for (const [column, mostLoads] of [
      ['n', 1],
      ['square', 3],
    ]) {
      const table = `squares_by_${column}`;
      writeFileSync(log, '');
      await client.query(`CREATE TABLE ${table} (n INT PRIMARY KEY, square INT) PARTITION BY COLUMN (${column})`);
      await client.query(`CALL SYS.ATTACH_LOADER('app', '${table}', 'Squares', '')`);
      await client.query(`INSERT INTO ${table} VALUES (1, -1), (2, -2), (3, -3)`);
      for (const each of clients) {
        const rows = await rowsOf(each, `SELECT square FROM ${table} WHERE n IN (1, 2, 3, 4, 5) ORDER BY n`);
        assert.deepEqual(rows.flat(), [-1, -2, -3, 16, 25]);
      }
      const loads = readFileSync(log, 'utf8').trim().split(' ');
      assert.deepEqual([...new Set(loads)].sort(), ['4', '5']);
      assert.ok(loads.length <= 2 * mostLoads, `${table} loaded ${loads}`);
      assert.deepEqual(await rowsOf(client, `SELECT count(*) FROM ${table}`), [[5]]);
    }
  });
});
