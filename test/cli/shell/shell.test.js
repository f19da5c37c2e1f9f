import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { eventually } from '../../support/eventually.js';
import { startGrid } from '../../support/grid.js';
import { CTRL_C, CTRL_D, pasted, startShell, UP } from '../../support/shell.js';

const values = async (client, sql) => (await client.query(sql, [], { rowMode: 'array' })).rows.flat();

test('a person at the prompt', async (t) => {
  const { port, client } = await startGrid(t);
  const { type, greeting, raw, exited, home, historyPath } = await startShell(t, port);
  assert.match(greeting, new RegExp(`^Connected to gridd \\S+ at 127.0.0.1:${port}`));

  await t.test('is shown what is still open, and then the result and its time', async () => {
    await type('SELECT (\r', /\n {4}\(> $/);
    await type("'a;\r", /\n {4}'> $/);
    await type('\') AS "x;\r', /\n {4}"> $/);
    await type('" /* ;\r', /\n {4}\*> $/);
    await type('*/ -- ;\r', /\n {4}-> $/);
    await type('exit\r', /unfinished.*\n {4}-> $/);
    assert.match(await type(';\r'), /ERROR 42601/);
    assert.match(await type('SELECT 1\rAS n; -- done\r'), /\nn\n-\n1\n\(1 row\)\nTime: [\d.]+ m?s\ngridd> $/);
    await type(`${UP}\r`, /SELECT 1\nAS n; -- done\nn\n-\n1\n.*gridd> $/s);
    await type('timing off;\r');
  });

  await t.test('gets a caret for an error, and a prompt that shows the transaction', async () => {
    await type('BEGIN;\r', /BEGIN\ngridd\*> $/);
    await type("SELECT 1,\r'日本', nope;\r", /ERROR 42703: .*\nLINE 2: '日本', nope;\n {16}\^\ngridd!> $/);
    await type('ROLLBACK;\r', /ROLLBACK\ngridd> $/);
  });

  await t.test('discards a statement with Ctrl-C', async () => {
    await type("SELECT 'x\rhalf", /half$/);
    await type(CTRL_C, /\^C\ngridd> $/);
    await type('SELECT 2 AS n;\r', /n\n-\n2\n\(1 row\)\ngridd> $/);
  });

  await t.test('pastes a script, whose tabs are text and whose statements run in turn', async () => {
    const script = "CREATE TABLE plugs (\r\n\tname TEXT);\r\n-- one\r\nnonsense;\nINSERT INTO plugs VALUES ('a\tb');\r";
    await type(pasted(script), /CREATE TABLE\ngridd> -- one\n.*ERROR 42601.*INSERT 1\ngridd> $/s);
    await type("INSERT INTO plugs VALUES ('c\td');\r");
    const rows = Array.from({ length: 3000 }, (_, index) => `('${index}')`).join(',\r');
    await type(pasted(`BEGIN; INSERT INTO plugs VALUES ${rows}; ROLLBACK;\r`), /INSERT 3000\nROLLBACK\ngridd> $/);
    assert.deepEqual(await values(client, 'SELECT name FROM plugs ORDER BY 1'), ['a\tb', 'c\td']);
  });

  await t.test('completes names that are new, uncommitted or from another connection', async () => {
    await type('BEGIN; CREATE TABLE houses (street TEXT);\r');
    await type('SELECT * FROM ho\t', /houses$/);
    await type(' h WHERE h.\t', /h\.street$/);
    await type(' IS NULL; ROLLBACK;\r', /\(0 rows\)\nROLLBACK\ngridd> $/);
    await type('describe ho\t', /ho$/);
    await type(';\r', /relation "ho" does not exist.*gridd> $/s);
    await client.query('CREATE TABLE zones (n INT)');
    await eventually(async () => {
      await type('describe zo\t', /zo/);
      assert.match(await type(';\r'), /n +\| integer/);
    });
  });

  await t.test('can still set the isolation level after completion has been used', async () => {
    await type('BEGIN;\r');
    await type('SET TRANSACTION READ WRITE;\r');
    await type('se\t', /se$/);
    await type('t TRANSACTION ISOLATION LEVEL REPEATABLE READ; COMMIT;\r', /SET\nCOMMIT\ngridd> $/);
  });

  await t.test('cancels a statement on the server, with the rest of its script and what was typed ahead', async () => {
    writeFileSync(join(home, 'slow.sql'), "SELECT 'started'; UPDATE plugs SET name = 'x'; DELETE FROM plugs;");
    await client.query('BEGIN');
    await client.query("UPDATE plugs SET name = name WHERE name LIKE 'c%'");
    await type("run 'slow.sql';\rDROP TABLE plugs;\r", /\(1 row\)\n$/);
    await type(CTRL_C, /^\^C\nERROR 57014: canceling statement due to user request\nAT: slow.sql.*\ngridd> $/);
    await client.query('COMMIT');
    await type('SELECT * FROM generate_series(1, 100000000000);\r', /\n +2000\n/);
    await type(CTRL_C, /ERROR 57014: .*\ngridd> $/);
    assert.deepEqual(await values(client, 'SELECT name FROM plugs ORDER BY 1'), ['a\tb', 'c\td']);
  });

  await t.test('sees a result with many columns as records', async () => {
    const [first, second] = ['a'.repeat(45), 'b'.repeat(40)];
    const shown = await type(`SELECT 1 AS ${first}, NULL AS ${second};\r`);
    assert.ok(shown.endsWith(`-[ row 1 ]-\n${first} | 1\n${second}      | NULL\n(1 row)\ngridd> `), shown);
  });

  await t.test('leaves with Ctrl-D, which commits and runs nothing', async () => {
    assert.match(await type('help\r'), /show tables/);
    await type('autocommit off; DELETE FROM plugs;\r', /DELETE 2\ngridd\*> $/);
    await type('COMMIT\r', /-> $/);
    await type(CTRL_D, /was not run\n.*rolled back\n$/s);
    assert.equal(await exited, 0);
    assert.ok(raw().lastIndexOf('\x1b[?2004l') > raw().lastIndexOf('\x1b[?2004h'));
    assert.deepEqual(await values(client, 'SELECT count(*) FROM plugs'), [2]);
    assert.match(readFileSync(historyPath, 'utf8'), /^"SELECT 1\\nAS n; -- done"$/m);
  });

  await t.test('recalls the last run', async (t) => {
    const again = await startShell(t, port, { home });
    await again.type(UP, /autocommit off; DELETE FROM plugs;$/);
    await again.type(CTRL_C);
    await again.type('quit\r', /\n/);
    assert.equal(await again.exited, 0);
  });
});

test('data sends no control code to a terminal, in any format', async (t) => {
  const { port } = await startGrid(t);
  const check = async (format) => {
    const { type, raw } = await startShell(t, port, { args: ['--format', format] });
    await type("SELECT chr(27) || ']0;title' || chr(7) || chr(155) || chr(8238) AS t;\r", /title.*\\x9b\\u202e.*> $/s);
    await type("SELECT CAST(chr(27) || ']0;' AS INT);\r", /ERROR 22P02.*> $/s);
    for (const code of ['\x1b]', '\x07', '\x9b', '\u202e']) assert.ok(!raw().includes(code), format);
  };
  await Promise.all(['table', 'csv', 'json'].map(check));
});

test('a lost server is reported and reconnected to, and work meant for the old connection is not run', async (t) => {
  const grid = await startGrid(t, { persistTables: true });
  const { port } = grid;
  await grid.client.query('CREATE TABLE t (n INT)');
  const { type } = await startShell(t, port);

  await grid.restart({ port });
  await type('INSERT INTO t VALUES (1);\r', /was lost\.\nConnected to .*\nINSERT 1\n.*\ngridd> $/);

  for (const setUp of ['BEGIN', 'SET search_path = other, app']) {
    await type(`${setUp};\r`);
    await grid.restart({ port });
    await type('DELETE FROM t;\rDROP TABLE t;\r', /was lost.*was not run\.\nConnected to [^\n]*\ngridd> $/s);
  }

  await type("SELECT 'started'; SELECT pg_sleep(1000);\r", /\(1 row\)/);
  const failing = type('', /ERROR \w+: /);
  await grid.server.stop();
  await failing;
  await eventually(async () => assert.match(await type('SELECT 1;\r'), /no server is listening there\ngridd\?> $/));
  await grid.restart({ port });
  await type('SELECT n FROM t;\r', /Connected to .*\nn\n-\n1\n.*gridd> $/s);
});

test('the shell starts without a server, and a connect that fails keeps the connection', async (t) => {
  const [gone, live] = await Promise.all([startGrid(t), startGrid(t)]);
  await gone.server.stop();
  const { type, greeting } = await startShell(t, gone.port);
  assert.match(greeting, /^error: cannot connect.*gridd\?> $/s);
  await type(`connect client '127.0.0.1:${live.port}'; BEGIN;\r`, /Connected to .*gridd\*> $/s);
  await type(`connect client '127.0.0.1:${gone.port}';\r`, /error: cannot connect.*\ngridd\*> $/);
});
