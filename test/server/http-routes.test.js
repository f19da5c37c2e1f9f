import assert from 'node:assert/strict';
import { get } from 'node:http';
import { test } from 'node:test';
import { healthRoutes } from '../../dist/server/routes/health-routes.js';
import { startGrid } from '../support/grid.js';
import { runAll } from '../support/sql-checks.js';

const request = ({ port }, path, options) => fetch(`http://127.0.0.1:${port}${path}`, options);

async function scrape(grid) {
  const response = await request(grid, '/metrics');
  assert.match(response.headers.get('content-type'), /^text\/plain; version=0\.0\.4/);
  const lines = (await response.text()).split('\n').filter((line) => line !== '' && !line.startsWith('#'));
  for (const line of lines) assert.match(line, /^[a-z_][a-z0-9_]*(\{(\w+="([^"\\]|\\.)*",?)+\})? \S+$/);
  return new Map(lines.map((line) => [line.slice(0, line.lastIndexOf(' ')), Number(line.split(' ').at(-1))]));
}

test('probes get one word, and a server that is not ready says so', async (t) => {
  const grid = await startGrid(t);
  for (const [path, word] of Object.entries({ '/healthz': 'ok\n', '/readyz': 'ready\n' })) {
    const response = await request(grid, path);
    assert.deepEqual([response.status, await response.text()], [200, word]);
    assert.equal((await request(grid, path, { method: 'POST' })).status, 405);
  }
  assert.deepEqual(
    healthRoutes(() => false).map(([path, route]) => [path, route().status]),
    [
      ['/healthz', 200],
      ['/readyz', 503],
    ],
  );
});

test('metrics follow statements, tables, listeners and memory, and a scrape changes none', async (t) => {
  const grid = await startGrid(t, { memoryBudgetBytes: 100_000_000 });
  await runAll(
    grid.client,
    'CREATE ASYNCEVENTLISTENER feed (BATCHSIZE 5)',
    'CREATE TABLE "a""\nb\\" (n INT PRIMARY KEY) EVICTION BY LRUCOUNT 10 ASYNCEVENTLISTENER (feed)',
    'INSERT INTO "a""\nb\\" SELECT generate_series(1, 25)',
  );
  await assert.rejects(grid.client.query('SELECT 1 / 0'));
  await scrape(grid);
  const metrics = await scrape(grid);
  const table = String.raw`{schema="app",table="a\"\nb\\"}`;
  for (const [name, value] of Object.entries({
    gridd_statements_total: 4,
    gridd_statement_errors_total: 1,
    'gridd_statement_duration_seconds_bucket{le="+Inf"}': 4,
    gridd_statement_duration_seconds_count: 4,
    gridd_connections: 1,
    gridd_ready: 1,
    gridd_memory_budget_bytes: 100_000_000,
    gridd_memory_eviction_bytes: 80_000_000,
    gridd_memory_critical_bytes: 90_000_000,
    [`gridd_table_rows${table}`]: 25,
    [`gridd_table_rows_on_disk${table}`]: 15,
    [`gridd_table_evictions_total${table}`]: 15,
    'gridd_listener_queued_events{listener="feed"}': 25,
    'gridd_listener_started{listener="feed"}': 1,
  })) {
    assert.equal(metrics.get(name), value, name);
  }
  for (const name of [
    'gridd_memory_used_bytes',
    'gridd_statement_duration_seconds_sum',
    'process_resident_memory_bytes',
  ]) {
    assert.ok(metrics.get(name) > 0, name);
  }
  await grid.client.query('DROP TABLE "a""\nb\\"');
  assert.equal((await scrape(grid)).has(`gridd_table_rows${table}`), false);
});

test("the console's files are served under a strict policy, and no other file is", async (t) => {
  const grid = await startGrid(t);
  const page = await request(grid, '/');
  const policy = page.headers.get('content-security-policy');
  assert.match(policy, /^default-src 'none'; script-src 'self'; style-src 'self';.*frame-ancestors 'none'/);
  assert.doesNotMatch(policy, /unsafe|\*/);
  const paths = Array.from((await page.text()).matchAll(/(?:src|href)="([^"]+)"/g), ([, path]) => `/${path}`);
  const files = await Promise.all(paths.map((path) => request(grid, path)));
  assert.deepEqual(
    files.map(({ status, headers }) => `${status} ${headers.get('content-type').split(';')[0]}`),
    ['200 image/svg+xml', '200 text/css', '200 text/javascript'],
  );
  const headers = { 'if-none-match': files[2].headers.get('etag') };
  assert.equal((await request(grid, paths[2], { headers })).status, 304);
  assert.match(await (await request(grid, '/console/licenses.txt')).text(), /^preact$/m);
  for (const path of ['/console/../index.js', '/console/..%2findex.js', '/console/..', '/console/__proto__', '/*']) {
    const response = await new Promise((resolve) => get({ host: '127.0.0.1', port: grid.port, path }, resolve));
    assert.equal(response.resume().statusCode, 404, path);
  }
});
