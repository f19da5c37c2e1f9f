import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startGrid } from '../../support/grid.js';
import { CTRL_C, startShell } from '../../support/shell.js';

async function start(t, dialect) {
  const { type } = await startShell(t, (await startGrid(t)).port, { args: ['--dialect', dialect] });
  await type('timing off;\r');
  return type;
}

test("the prompt, commands and completion follow MySQL's quotes and DELIMITER", async (t) => {
  const type = await start(t, 'mysql');
  await type('autocommit off; CREATE TABLE `My;\r', /`> $/);
  await type(CTRL_C);
  await type("autocommit off; CREATE TABLE `My Plugs` (n INT); # it's\r", /CREATE TABLE\ngridd\*> $/);
  await type('describe `My Plugs`; show tables;\r', /n +\| integer.*app +\| my plugs.*gridd\*> $/s);
  await type("SELECT 'it\\'s' AS a FROM my\t", /`my plugs`$/);
  await type(';\r', /\(0 rows\)\ngridd\*> $/);
  assert.doesNotMatch(await type('DELIMITER //\rSELECT 1 AS n //\rSELECT 2 AS n;\r//\r', /> \/\/\n +-> $/), /row/);
  await type('DELIMITER ;\r', /n\n-\n1\n.*\n2\n\(1 row\)\ngridd\*> $/s);
});

test("Transact-SQL's GO ends an entry", async (t) => {
  const type = await start(t, 'transactsql');
  await type('CREATE TABLE [My Plugs] (n INT)\rSELECT 1 AS n\rGO\r', /GO\nCREATE TABLE\nn\n-\n1\n.*gridd> $/s);
  await type('describe [My Plugs]; show indexes from [My Plugs];\r', /n +\| integer.*\(0 rows\)\ngridd> $/s);
  await type('autocommit off; DELETE FROM [My Plugs];\r', /DELETE 0\ngridd\*> $/);
});

test("a semicolon in the body of SQLite's trigger does not end the entry", async (t) => {
  const type = await start(t, 'sqlite');
  const body = await type('CREATE TRIGGER g AFTER INSERT ON t BEGIN\rSELECT 1;\r', /SELECT 1;\n +-> $/);
  assert.doesNotMatch(body, /ERROR/);
  await type('END;\r');
});
