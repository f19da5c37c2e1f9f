import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { postgresProgram } from '../../../build/tools/services/postgres.js';
import { docBlock } from '../../support/doc-blocks.js';
import { exampleRunner } from '../../support/example-runner.js';
import { startGrid, temporaryFolder } from '../../support/grid.js';
import { onBothServers, runClient } from './servers.js';

const SHOP = readFileSync(new URL('shop.sql', import.meta.url), 'utf8');

function psql(port, lines, options = {}) {
  const args = ['--no-psqlrc', '--quiet', '--no-align', '--set', 'ON_ERROR_STOP=1'];
  return runClient(postgresProgram('psql'), args, port, { input: lines.join('\n'), ...options });
}

test('psql describes a schema as it does on PostgreSQL', async (t) => {
  const commands = [
    '\\dt',
    '\\dt public.*',
    '\\dt depot.*',
    '\\di',
    '\\dv',
    '\\d customers',
    '\\d orders',
    '\\d depot."Parcel Labels"',
    '\\d big_orders',
    '\\d+ orders_placed',
    '\\d+ orders_pkey',
    '\\dn depot',
    '\\df',
    '\\dT',
    '\\l postgres',
  ];
  const env = { PGOPTIONS: '-c search_path=public' };
  const { gridd, postgres } = await onBothServers(t, (port) => psql(port, [SHOP, ...commands], { env }));
  assert.match(gridd, /"orders_placed" btree \(placed DESC, quantity\)/);
  assert.equal(gridd, postgres);
});

test("psql's longer listings show what is particular to the grid", async (t) => {
  const { port } = await startGrid(t, { classpath: [fileURLToPath(new URL('../../engine/modules', import.meta.url))] });
  await psql(port, [
    SHOP,
    'CREATE TABLE audit (number bigint PRIMARY KEY, note clob) PARTITION BY PRIMARY KEY PERSISTENT;',
    'CREATE TRIGGER noted AFTER DELETE ON orders REFERENCING OLD AS o FOR EACH ROW INSERT INTO audit VALUES (o.number);',
    "CREATE FUNCTION with_tax (cents BIGINT, percent DOUBLE) RETURNS BIGINT LANGUAGE JAVASCRIPT EXTERNAL NAME 'shop.Pricing.withTax';",
  ]);
  const expectations = [
    ['\\dt+', /^app\|customers\|table\|postgres\|permanent\|heap\|\d+ \w+\|who buys$/m],
    ['\\dt public.aud*', /^app\|audit\|table/m],
    ['\\d+', /^app\|big_orders\|view/m],
    ['\\d+ audit', /^note\|text\|.*^Options: distribution=partitioned, persistent=true$/ms],
    ['\\d+ customers', /^email\|character varying\(80\)\|\|not null\|.*\|in lower case$/m],
    ['\\d orders', /^Triggers:\n +noted AFTER DELETE ON orders REFERENCING OLD AS o FOR EACH ROW INSERT INTO audit/m],
    ['\\d+ big_orders', /^View definition:\n SELECT .* FROM app.orders WHERE orders.quantity > 10;$/m],
    ['\\d sys.table_stats', /^row_count\|bigint/m, { PGOPTIONS: '-c search_path=app,sys' }],
    ['\\dn+', /^app\|postgres\|\|\ndepot\|postgres\|\|\n\(2 rows\)/m],
    ['\\df+', /^app\|with_tax\|bigint\|cents bigint, percent double precision\|func\|.*\|javascript\|shop.Pricing/m],
    ['\\sf with_tax', /^CREATE OR REPLACE FUNCTION app.with_tax\(.*EXTERNAL NAME 'shop.Pricing.withTax'$/ms],
    ['\\l+', /^postgres\|postgres\|UTF8\|C\|C\|/m],
    ['\\du', /^postgres\|Superuser/m],
    ['\\dp orders', /^app\|orders\|table\|/m],
  ];
  for (const [command, pattern, env] of expectations) assert.match(await psql(port, [command], { env }), pattern);
});

test('\\copy loads a file and writes the same one back', async (t) => {
  const { port } = await startGrid(t);
  const cwd = temporaryFolder(t);
  const csv = 'id,note,day\n1,"a, ""quoted""\nline",2014-03-01\n2,,\n3,"",1999-12-31\n4,Zürich,2000-02-29\n';
  writeFileSync(join(cwd, 'in.csv'), csv);
  const commands = [
    'CREATE TABLE notes (id int PRIMARY KEY, note text, day date);',
    "\\copy notes FROM 'in.csv' WITH (FORMAT csv, HEADER)",
    "\\copy (SELECT * FROM notes ORDER BY id) TO 'out.csv' CSV HEADER",
    'SELECT count(*), count(note) AS notes FROM notes;',
  ];
  assert.equal(await psql(port, commands, { cwd }), 'count|notes\n4|3\n(1 row)\n');
  assert.equal(readFileSync(join(cwd, 'out.csv'), 'utf8'), csv);
});

test("the manual's psql command connects", async (t) => {
  const { sh } = exampleRunner(t, await startGrid(t), { env: { PSQL: postgresProgram('psql') } });
  const script = `psql() { "$PSQL" --no-psqlrc --tuples-only "$@"; }\n${docBlock('docs/postgres.md', 'psql -h')}`;
  assert.equal((await sh(script, 'SELECT current_user')).trim(), 'app');
});
