import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { SqlError } from '../../../dist/sql/sql-error.js';
import { parseStatement } from '../../../dist/sql/syntax/parse.js';
import { lineAndColumn } from '../../../dist/sql/syntax/position.js';
import { damagedSql } from '../../support/syntax/damaged-sql.js';
import { assertRoundTrip, errorOf } from '../../support/syntax/trees.js';

/** In each statement, ▸ marks where the error must point. */
function assertErrors(code, cases) {
  for (const [marked, message] of cases) {
    const error = errorOf(marked.replace('▸', ''));
    assert.deepEqual([error.code, error.details.position], [code, marked.indexOf('▸')], `${marked}: ${error.message}`);
    assert.match(error.message, message);
  }
}

test('a syntax error says what was found, where, and what was expected', () => {
  assert.equal(
    errorOf('SELECT a\r\nFROM t\nWHERE ORDER BY a').message,
    'syntax error at or near "ORDER" (line 3, column 7): expected an expression',
  );
  assert.equal(errorOf('SELECT f(1').message, 'syntax error at end of input (line 1, column 11): expected "," or ")"');
});

test('columns count characters, not code units', () => {
  assert.deepEqual(lineAndColumn('a\r😀b', 4), { line: 2, column: 2 });
});

test('a message quotes only the start of a long token', () => {
  assert.match(errorOf(`SELECT '${'😀'.repeat(100_000)}`).message, /^syntax error at or near "'(?:😀){39}\.\.\." /);
});

test('malformed text is a syntax error at the mistake', () => {
  assertErrors('42601', [
    ['▸SELEC 1', /expected a statement/],
    ['SELECT ▸FROM t', /expected an expression/],
    ['SELECT 1; ▸SELECT 2', /only one statement/],
    ["SELECT ▸'a", /quote to close the string/],
    ['SELECT ▸"a', /close the name/],
    ['SELECT ▸$a$ b $A$', /dollar tag/],
    ['SELECT 1 ▸/* a /* b */', /close the comment/],
    ['SELECT ▸""', /expected a name/],
    ['SELECT ▸`a`', /double quotes/],
    ['SELECT ▸1abc', /after the number/],
    ["SELECT ▸X'abc'", /pairs of hexadecimal digits/],
    ["SELECT 'a' ▸'b'", /end of the statement/],
    ['SELECT a < b ▸< c', /between two comparisons/],
    ['SELECT a IN (▸)', /expected an expression/],
    ['SELECT ?, ▸$1', /same statement as \?/],
    ['SELECT * FROM a JOIN b▸', /expected ON or USING/],
    ['SELECT * FROM t LIMIT 1▸, 2', /OFFSET/],
    ['(SELECT 1 LIMIT 1) ▸LIMIT 2', /already has a limit/],
    ['SELECT 1 ▸FETCH FIRST ROW WITH TIES', /without ORDER BY/],
    ['VALUES (1, 2), ▸(3)', /same length/],
    ['VALUES (▸DEFAULT)', /only in the VALUES of an INSERT/],
    ['INSERT INTO t VALUES (▸DEFAULT) UNION VALUES (1)', /only in the VALUES of an INSERT/],
    ['INSERT INTO t VALUES (1) ON CONFLICT DO ▸UPDATE SET a = 1', /expected columns or ON CONSTRAINT/],
    ['UPDATE t SET (a, b) = ▸(SELECT 1, 2, 3)', /2, not 3/],
    ['CREATE TABLE t (▸order INT)', /ORDER is a name only in double quotes/],
    ['CREATE TABLE t (a▸, b INT)', /expected a data type/],
    ['CREATE TABLE t (a INT NULL ▸NOT NULL)', /both NULL and NOT NULL/],
    ['CREATE TABLE t (a SERIAL ▸DEFAULT 1)', /already has a default or an identity/],
    ['CREATE TABLE t (a INT) ▸PERSISTANT', /PERSISTENT/],
    ['CREATE TABLE t (a INT) BUCKETS 1 OFFHEAP ▸BUCKETS 1', /BUCKETS is given twice/],
    ['CREATE TABLE t (a INT) EVICTION BY LRUCOUNT 1 ▸EVICTION BY LRUMEMSIZE 1', /EVICTION is given twice/],
    ['CREATE TABLE t (a INT) EVICTION BY ▸LRU 1', /LRUCOUNT, LRUMEMSIZE, LRUHEAPPERCENT or CRITERIA/],
    ['CREATE TABLE t (a INT) EVICTION BY LRUCOUNT ▸1.5', /a whole number/],
    ['CREATE HDFSSTORE s BATCHSIZE 1▸', /expected NAMENODE/],
    ['CREATE ASYNCEVENTLISTENER l (BATCHSIZE 1 ▸BATCHSIZE 2)', /given twice/],
  ]);
});

test('a number outside its range names the range', () => {
  assertErrors('22023', [
    ['CREATE TABLE t (a CHAR(▸255) FOR BIT DATA)', /between 1 and 254/],
    ['CREATE TABLE t (a VARCHAR(▸0))', /between 1 and/],
    ['CREATE TABLE t (a CLOB(▸3G))', /between 1 and 2147483647/],
    ['CREATE TABLE t (a FLOAT(▸54))', /between 1 and 53/],
    ['CREATE TABLE t (a DECIMAL(2, ▸3))', /between 0 and 2/],
    ['CREATE TABLE t (a INT) EVICTION BY LRUCOUNT ▸-5', /LRUCOUNT must be between 1/],
    ['CREATE TABLE t (a INT) BUCKETS ▸0', /BUCKETS must be between 1/],
    ['CREATE TABLE t (a INT GENERATED ALWAYS AS IDENTITY (▸INCREMENT BY -0))', /must not be zero/],
  ]);
});

test("other mistakes have PostgreSQL's codes", () => {
  assertErrors('42704', [['SELECT 1::▸constructor', /type "constructor" does not exist/]]);
  assertErrors('42P16', [['CREATE TABLE t (a INT) REPLICATE ▸PARTITION BY (a)', /REPLICATE and PARTITION BY/]]);
  assertErrors('42P17', [
    ['CREATE TRIGGER g AFTER INSERT ON t REFERENCING ▸OLD o FOR EACH ROW CALL p()', /no OLD row/],
  ]);
  assertErrors('42P20', [['SELECT f() OVER (ROWS BETWEEN CURRENT ROW AND ▸1 PRECEDING)', /end before it starts/]]);
  assertErrors('22007', [["SELECT INTERVAL ▸'soon' DAY", /interval/]]);
  assertErrors('22025', [["SELECT ▸E'\\u12'", /Unicode escape/]]);
  assertErrors('42P02', [
    ['SELECT ▸$0', /no parameter \$0/],
    ['CREATE VIEW v AS SELECT ▸?', /parameters cannot be used/],
  ]);
  assertErrors('22021', [
    ["SELECT 'a▸\0'", /NUL/],
    ["SELECT '😀▸\ud800'", /surrogate/],
    ["SELECT ▸E'\\0'", /NUL/],
    ["SELECT ▸E'\\xff'", /UTF-8/],
  ]);
});

test('well-known SQL that the grid lacks is refused by name', () => {
  assertErrors('0A000', [
    ['GRANT ALL ON t TO u ▸WITH GRANT OPTION', /^WITH GRANT OPTION is not supported$/],
    ["COPY t FROM ▸PROGRAM 'ls'", /PROGRAM/],
    ["▸CREATE ROLE u PASSWORD 'p'", /CREATE ROLE/],
    ['▸CREATE SEQUENCE s', /CREATE SEQUENCE/],
    ['▸DROP MATERIALIZED VIEW v', /DROP MATERIALIZED VIEW/],
    ['▸CREATE TEMP TABLE t (a INT)', /TEMPORARY/],
    ['CREATE TABLE t (a ▸INT[])', /array/],
    ['CREATE TABLE t (a INT UNIQUE ▸DEFERRABLE)', /deferrable/],
    ['CREATE INDEX ON t (a) ▸WHERE a > 0', /partial index/],
    ['CREATE TRIGGER g ▸NO CASCADE BEFORE INSERT ON t CALL p()', /BEFORE/],
    ['SELECT a FROM t GROUP BY ▸ROLLUP (a)', /ROLLUP/],
    ['WITH w AS (▸DELETE FROM t) SELECT 1', /write inside WITH/],
    ['UPDATE t SET (a, b) = (SELECT c, d FROM u ORDER BY ▸random() LIMIT 1)', /random\(\)/],
  ]);
});

test('damaged SQL gives a SqlError with a position, or a tree that survives printing', () => {
  const outcomes = { parsed: 0, refused: 0 };
  const check = (sql) => {
    let statement;
    try {
      ({ statement } = parseStatement(sql));
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      assert.ok(error.details.position >= 0 && error.details.position <= sql.length, error.message);
      outcomes.refused++;
      return;
    }
    assertRoundTrip(statement);
    outcomes.parsed++;
  };
  fc.assert(fc.property(damagedSql, check), { seed: 2, numRuns: 20_000 });
  assert.ok(outcomes.parsed > 1000 && outcomes.refused > 1000, JSON.stringify(outcomes));
});
