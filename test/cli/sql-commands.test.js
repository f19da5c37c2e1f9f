import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runGridd, startGrid } from '../support/grid.js';

async function start(t) {
  const { port, client } = await startGrid(t);
  const sql = async (script, ...args) => {
    const result = await runGridd(['sql', '--port', port, '--format', 'json', '-c', script, ...args]);
    const lines = result.stdout.split('\n').filter(Boolean);
    return { ...result, results: lines.map((line) => JSON.parse(line).map((row) => Object.values(row).join('|'))) };
  };
  return { client, sql };
}

test('show and describe list what the catalog has', async (t) => {
  const { sql } = await start(t);
  const { results, stderr } = await sql(`
    CREATE TABLE plugs (id INT GENERATED ALWAYS AS IDENTITY, house INT, name VARCHAR(20) NOT NULL DEFAULT 'x',
      watts DECIMAL(8, 2), PRIMARY KEY (house, id));
    CREATE INDEX by_watts ON plugs (watts DESC, name);
    CREATE VIEW lit AS SELECT id FROM plugs;
    CREATE SCHEMA "It's"; CREATE TABLE "It's"."a"".b" (n INT CONSTRAINT once UNIQUE);
    show tables; SHOW TABLES IN Public; show views; show schemas; show indexes in "It's"; show indexes from plugs;
    describe PLUGS; describe "It's"."a"".b"; desc 'app.lit'; show tables in sys; show search_path`);
  assert.equal(stderr, '');
  assert.ok(results.splice(-2, 1)[0].includes('sys|table_stats'));
  assert.deepEqual(results, [
    [`It's|a".b`, 'app|plugs'],
    ['app|plugs'],
    ['app|lit'],
    ["It's", 'app', 'information_schema', 'pg_catalog', 'sys'],
    [`It's|a".b|once|unique|n`],
    ['app|plugs|by_watts|index|watts DESC, name', 'app|plugs|plugs_pkey|primary key|house, id'],
    [
      'id|integer|NO|primary|always as identity',
      'house|integer|NO|primary|',
      "name|character varying(20)|NO||'x'",
      'watts|numeric(8,2)|YES||',
    ],
    ['n|integer|YES||'],
    ['id|integer|YES||'],
    ['app'],
  ]);
});

test('a command that is wrong says what was expected, and leaves the transaction as it was', async (t) => {
  const { sql } = await start(t);
  const { results, stderr } = await sql(
    `BEGIN; CREATE TABLE t (n INT); describe nope; show tables in nope; describe a b; show views of app; autocommit;
     show tables; show search_path; COMMIT; show tables`,
    '--ignore-errors',
  );
  assert.deepEqual(stderr.match(/^ERROR .*/gm), [
    'ERROR 42P01: relation "nope" does not exist',
    'ERROR 3F000: schema "nope" does not exist',
    'ERROR 42601: expected describe [schema.]table',
    'ERROR 42601: expected show views [in schema]',
    'ERROR 42601: expected autocommit on or autocommit off',
  ]);
  assert.deepEqual(results, [['app|t'], ['app'], ['app|t']]);
});

test('with autocommit off, changes wait for commit, and turning it on commits', async (t) => {
  const { sql, client } = await start(t);
  const { results, stderr, status } = await sql(`CREATE TABLE t (n INT); autocommit off;
    INSERT INTO t VALUES (1); rollback; INSERT INTO t VALUES (2); commit; commit;
    SET ISOLATION RS; SHOW transaction_isolation; BEGIN; INSERT INTO t VALUES (3);
    AUTOCOMMIT ON; INSERT INTO t VALUES (4); autocommit off; INSERT INTO t VALUES (5)`);
  assert.deepEqual([status, stderr], [0, 'WARNING 25001: the open transaction was rolled back\n']);
  assert.deepEqual(results, [['repeatable read']]);
  assert.deepEqual((await client.query('SELECT n FROM t ORDER BY n')).rows, [{ n: 2 }, { n: 3 }, { n: 4 }]);
});

test('times and help go to standard error', async (t) => {
  const { sql } = await start(t);
  const { results, stderr } = await sql('SELECT 1; elapsedtime on; SELECT 2; timing off; SELECT 3; help');
  assert.deepEqual(results, [['1'], ['2'], ['3']]);
  assert.match(stderr, /^Time: [\d.]+ m?s\nSQL statements and commands/);
});
