import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { securityFlags } from '../../dist/cli/server/security-flags.js';
import { docBlocks } from '../support/doc-blocks.js';
import { runGridd, startGrid, temporaryFolder } from '../support/grid.js';
import { rowsOf, runAll } from '../support/sql-checks.js';

async function runExamples(t, path, options) {
  const grid = await startGrid(t, options);
  const { status, stderr } = await runGridd(['sql', '--port', grid.port], { input: docBlocks(path, 'sql').join('\n') });
  assert.deepEqual([status, stderr], [0, '']);
  return grid.client;
}

test('the examples of memory.md run', async (t) => {
  const client = await runExamples(t, 'docs/memory.md');
  assert.deepEqual(await rowsOf(client, 'SELECT eviction_percentage, critical_percentage FROM sys.members'), [
    [70, 85],
  ]);
});

test('the examples of tables.md do what the page says', async (t) => {
  const classpath = temporaryFolder(t);
  mkdirSync(join(classpath, 'shop'));
  writeFileSync(join(classpath, 'shop', 'Pricing.mjs'), docBlocks('docs/tables.md', 'js')[0]);
  const client = await runExamples(t, 'docs/tables.md', { classpath });
  await runAll(
    client,
    "INSERT INTO houses VALUES (1, 'N')",
    'INSERT INTO plugs (house) VALUES (1)',
    'UPDATE plugs SET watts = with_tax(100, 20)',
    "CREATE TABLE stock (item, amount) AS VALUES ('nail', 5)",
  );
  assert.deepEqual(await rowsOf(client, 'SELECT * FROM plug_log'), [[1, '120.0']]);
  assert.deepEqual(await rowsOf(client, "CALL restock('nail', 2)"), [[7]]);
});

test('the example of security.md makes a user with two privileges, and the page has every flag', async (t) => {
  const grid = await startGrid(t);
  await runAll(grid.client, ...docBlocks('docs/security.md', 'sql')[0].trim().split('\n'));
  const clerk = await grid.connect({ user: 'clerk', password: 'battery staple' });
  assert.deepEqual(await rowsOf(clerk, 'SELECT privilege, object_name FROM sys.grants'), [
    ['SELECT', 'parcels'],
    ['INSERT', 'parcels'],
  ]);
  const page = readFileSync(new URL('../../docs/security.md', import.meta.url), 'utf8');
  assert.deepEqual(
    securityFlags().filter(({ long }) => !page.includes(`\`${long}`)),
    [],
  );
});

test('the examples of monitoring.md run', async (t) => {
  const client = await runExamples(t, 'docs/monitoring.md');
  const sql = "SELECT calls FROM sys.statement_stats WHERE statement LIKE 'SELECT pg%backend(%'";
  assert.deepEqual(await rowsOf(client, sql), [[1], [1]]);
});
