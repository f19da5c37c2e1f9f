import assert from 'node:assert/strict';
import { test } from 'node:test';
import { splitDialectScript } from '../../dist/sql/dialects/split-dialect-script.js';

/** Joins the statements with `separator`, and expects to get them back. */
function assertSplits(dialect, separator, statements) {
  assertParts(dialect, statements.join(separator), statements);
}

function assertParts(dialect, script, expected) {
  const parts = splitDialectScript(script, dialect);
  for (const { sql, offset } of parts) assert.ok(script.startsWith(sql, offset));
  assert.deepEqual(
    parts.map(({ sql }) => sql.trim()),
    expected,
  );
}

test("MySQL's quotes, comments and DELIMITER", () => {
  assertSplits('mysql', "; # it's\n", [
    "SELECT 'a\\';'",
    'SELECT "\\";", `;`',
    '/*!40101 SET a=1 */',
    'SELECT 1--1',
    "SELECT /* /* ; */ '\\\\'",
  ]);
  const script = "/*M!999999\\- x */\nDELIMITER $$\nCREATE TRIGGER t BEGIN a; b; END$$\nDELIMITER ;\nSELECT 1;;'open;";
  assertParts('mysql', script, ['CREATE TRIGGER t BEGIN a; b; END', 'SELECT 1', "'open;"]);
});

test("SQLite's quotes and triggers", () => {
  assertSplits('sqlite', ';\n', [
    "SELECT '\\', [;]",
    'CREATE TRIGGER t AFTER INSERT ON a BEGIN SELECT CASE 1 WHEN 1 THEN 2 END; DELETE FROM b; END',
    'END',
  ]);
});

test("Transact-SQL's statements need no semicolons", () => {
  assertSplits('transactsql', '\r\n', [
    'SET NOCOUNT ON',
    'SET IDENTITY_INSERT t ON',
    'INSERT t (a)\nSELECT 1 UNION ALL\nSELECT (SELECT 2)',
    'SELECT [a]];] /* /* ; */ ; */ FROM t WITH (NOLOCK)',
    'INSERT t VALUES (1)',
    'SELECT go FROM t',
    'UPDATE t\nSET a = 1',
    'ALTER TABLE t\nDROP COLUMN a',
    'DROP TABLE IF EXISTS t',
    'ALTER TABLE t ADD FOREIGN KEY (a) REFERENCES u ON UPDATE CASCADE ON DELETE SET NULL',
    'BEGIN TRAN',
    "IF OBJECT_ID('t') IS NOT NULL\nDROP TABLE t",
    'CREATE OR ALTER VIEW v AS\nSELECT 1',
    'COMMIT',
  ]);
  assertSplits('transactsql', ';', ['WITH c AS (SELECT 1 a) INSERT t SELECT a FROM c', 'SELECT 2']);
});

test('GO ends a batch, and control flow lasts until then', () => {
  assertSplits('transactsql', '\n go -- next\n', [
    'IF 1 = 0 DELETE a; DELETE b',
    'CREATE PROC p AS SELECT 1; SELECT 2',
    "SELECT '\nGO\n'",
  ]);
  assertParts('transactsql', 'SELECT 0\nGO\nSELECT 1; SELECT 2\nGO 2', [
    'SELECT 0',
    'SELECT 1',
    'SELECT 2',
    'SELECT 1',
    'SELECT 2',
  ]);
});
