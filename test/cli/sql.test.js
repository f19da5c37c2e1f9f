import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { GRIDD, runGridd, startGrid, temporaryFolder } from '../support/grid.js';

async function start(t, files = {}) {
  const grid = await startGrid(t);
  const cwd = temporaryFolder(t);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), content);
  }
  return { ...grid, sql: (args, input) => runGridd(['sql', '--port', grid.port, ...args], { cwd, input }) };
}

const succeeds = (stdout) => ({ status: 0, stdout, stderr: '' });

test('the table format aligns, counts, and keeps control characters from the terminal', async (t) => {
  const { sql } = await start(t);
  const script = `CREATE TABLE t (name TEXT, n INT); INSERT INTO t VALUES ('日本;', 100), ('a\n\x1b', NULL);
    SELECT * FROM t ORDER BY n; SELECT n FROM t WHERE false -- the end`;
  const expected = [
    'CREATE TABLE',
    'INSERT 2',
    'name    |    n',
    '--------+-----',
    '日本;   |  100',
    'a\\n\\x1b | NULL',
    '(2 rows)',
    'n',
    '-',
    '(0 rows)',
  ];
  assert.deepEqual(await sql(['-c', script]), succeeds(`${expected.join('\n')}\n`));
});

test('JSON has one array for each result, with every digit, and nothing else', async (t) => {
  const { sql } = await start(t);
  const script = `CREATE TABLE t (n INT); SELECT * FROM t; COMMIT;
    SELECT 9223372036854775807 AS a, 0.10 AS a, 'x"' AS "__proto__", NULL AS b, true AS c, CAST('NaN' AS DOUBLE) AS d, '1' AS e`;
  const { status, stdout, stderr } = await sql(['--format', 'json'], script);
  assert.equal(
    stdout,
    '[]\n[{"a":9223372036854775807,"a_2":0.10,"__proto__":"x\\"","b":null,"c":true,"d":"NaN","e":"1"}]\n',
  );
  assert.match(stderr, /^WARNING 25P01: .*\n$/);
  assert.equal(status, 0);
  const many = await sql(['--format', 'json', '-c', 'SELECT n FROM generate_series(1, 3000) AS s(n)']);
  assert.deepEqual(
    JSON.parse(many.stdout),
    Array.from({ length: 3000 }, (_, index) => ({ n: index + 1 })),
  );
});

test('CSV tells NULL from empty text, and text does not become a formula', async (t) => {
  const { sql } = await start(t);
  const script = `SELECT NULL AS a, '' AS b, 'x,"y"\n' AS c, '=1+1' AS "@d", -5 AS e, '-5' AS f`;
  assert.deepEqual(
    await sql(['--format', 'csv', '-c', script]),
    succeeds(`a,b,c,'@d,e,f\n,"","x,""y""\n",'=1+1,-5,'-5\n`),
  );
});

test('a result is printed as it comes, and a closed pipe ends the command quietly', async (t) => {
  const { port } = await start(t);
  const endless = 'SELECT * FROM generate_series(1, 100000000000)';
  const child = spawn(process.execPath, [GRIDD, 'sql', '--port', port, '--format', 'csv', '-c', endless]);
  const complaints = child.stderr.toArray();
  await once(child.stdout, 'data');
  child.stdout.destroy();
  assert.deepEqual([(await once(child, 'close'))[0], await complaints], [141, []]);
});

test('the first error stops a script, and is shown at its place in the file', async (t) => {
  const { sql, client } = await start(t, {
    'report.sql': 'CREATE TABLE t (n INT);\r\n\r\n-- next\r\nSELECT n,\r\n\t nope FROM t;\r\nINSERT INTO t VALUES (1);',
  });
  const { status, stderr } = await sql(['report.sql']);
  assert.equal(status, 1);
  assert.match(
    stderr,
    /^ERROR 42703: .*nope.*\nLINE 5: {3}nope FROM t;\n {10}\^\n(HINT: .*\n)?AT: report.sql, line 5, column 3\n$/,
  );
  assert.deepEqual((await client.query('SELECT * FROM t')).rows, []);

  const ignoring = await sql(['--ignore-errors', 'report.sql']);
  assert.deepEqual([ignoring.status, ignoring.stdout], [0, 'INSERT 1\n']);
  assert.deepEqual(ignoring.stderr.match(/^ERROR \w+/gm), ['ERROR 42P07', 'ERROR 42703']);
});

test("scripts know gfxd's run, connect client and exit", async (t) => {
  const other = await startGrid(t);
  await other.client.query('CREATE TABLE only_here (n INT)');
  const { sql } = await start(t, {
    'sql/main.sql': `-- set up\nCONNECT CLIENT 'localhost:${other.port}';\n/* then */ run 'it''s.sql' ;\nSELECT 2 AS n; exit; SELECT 3`,
    "sql/it's.sql": 'SELECT count(*) AS n FROM only_here',
    'loop.sql': "run 'loop.sql';",
  });
  assert.deepEqual(await sql(['--format', 'json', 'sql/main.sql']), succeeds('[{"n":0}]\n[{"n":2}]\n'));
  for (const [args, message] of [
    [['loop.sql'], /^ERROR 54001: .*\nAT: loop.sql, line 1, column 1\n$/],
    [['-c', "run 'nope.sql'"], /^ERROR 58030: cannot read nope.sql: no such file or directory\n$/],
    [['-c', 'run nope.sql'], /^ERROR 42601: expected run 'file'\n/],
  ]) {
    const { status, stderr } = await sql(args);
    assert.equal(status, 1);
    assert.match(stderr, message);
  }
});

test('scripts are read in their encoding, and all of them before any runs', async (t) => {
  const script = "SELECT 'é\r\n' AS e;";
  const { sql } = await start(t, {
    'utf8.sql': `\ufeff${script}`,
    'utf16.sql': Buffer.from(`\ufeff${script}`, 'utf16le'),
    'ansi.sql': Buffer.from(script, 'latin1'),
    'cyrillic.sql': Buffer.from("SELECT '\xcc\xee\xf1\xea\xe2\xe0' AS e", 'latin1'),
  });
  const files = ['--format', 'json', 'utf8.sql', 'utf16.sql', 'ansi.sql'];
  assert.deepEqual(await sql(files), {
    status: 0,
    stdout: '[{"e":"é\\n"}]\n'.repeat(3),
    stderr:
      'NOTICE: ansi.sql: line 1 is not valid UTF-8, so the file is read as Windows-1252; if "é" looks wrong, name the encoding with --encoding\n',
  });
  assert.deepEqual(await sql([...files, 'cyrillic.sql']).then(({ status, stdout }) => [status, stdout]), [1, '']);
  assert.match(
    (await sql(['cyrillic.sql'])).stderr,
    /^error: cannot read cyrillic.sql: line 1 is not valid UTF-8; .*--encoding/,
  );
  assert.deepEqual(await sql(['--format=json', 'cyrillic.sql', '--encoding=cp1251']), succeeds('[{"e":"Москва"}]\n'));
});

test('a script that leaves a transaction open is told that it was rolled back', async (t) => {
  const { sql, client } = await start(t);
  const { stderr } = await sql(['-c', 'CREATE TABLE t (n INT)', '-c', 'BEGIN; INSERT INTO t VALUES (1)']);
  assert.equal(stderr, 'WARNING 25001: the open transaction was rolled back\n');
  assert.deepEqual((await client.query('SELECT * FROM t')).rows, []);
});

test('a command that cannot run says so in one line', async (t) => {
  const { sql, server } = await start(t);
  await server.stop();
  await Promise.all(
    [
      [['--ignore-errors', '-c', 'SELECT 1'], /cannot connect to 127.0.0.1:\d+: no server is listening there/],
      [['nope.sql'], /cannot read nope.sql: no such file/],
      [['-c', 'SELECT 1', 'nope.sql'], /either -c or files/],
      [['--format', 'xml'], /table, csv, json/],
      [['--encoding', 'klingon'], /not a known encoding/],
      [['--dialect', 'oracle'], /mysql, transactsql, sqlite/],
    ].map(async ([args, message]) => {
      const { status, stderr } = await sql(args);
      assert.equal(status, 1);
      assert.match(stderr, /^error: .*\n$/);
      assert.match(stderr, message);
    }),
  );
});
