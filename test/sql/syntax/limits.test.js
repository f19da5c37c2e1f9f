import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as limits from '../../../dist/sql/syntax/limits.js';
import { parseQuery, parseStatement } from '../../../dist/sql/syntax/parse.js';
import { printQuery } from '../../../dist/sql/syntax/print.js';
import { statementShape } from '../../../dist/sql/syntax/statement-shape.js';
import { mapTree } from '../../../dist/sql/syntax/walk.js';
import { errorOf } from '../../support/syntax/trees.js';

const series = (length, item, separator) => Array.from({ length }, (_, i) => item(i)).join(separator);
const nested = (depth, open, core, close) => open.repeat(depth) + core + close.repeat(depth);

test('long lists stay flat', () => {
  const where = (condition) => parseQuery(`SELECT 1 WHERE ${condition}`).body.where;
  assert.equal(where(`a IN (${series(50_000, String, ',')})`).items.length, 50_000);
  assert.equal(where(series(5000, (i) => `a = ${i}`, ' OR ')).operands.length, 5000);
  assert.equal(parseQuery(series(5000, (i) => `SELECT ${i}`, ' UNION ALL ')).body.operands.length, 5000);
  assert.equal(parseQuery(`VALUES ${series(100_000, (i) => `(${i}, 'x')`, ',')}`).body.rows.length, 100_000);
});

test('the deepest tree that parses can be printed and walked', () => {
  const sql = `SELECT ${nested(limits.MAX_NESTING - 3, 'f(', `1${' + 1'.repeat(limits.MAX_CHAIN_LENGTH)}`, ')')}`;
  assert.equal(printQuery(mapTree(parseQuery(sql), (node) => ({ ...node }))), sql);
});

test('every way to nest or chain without end is refused', () => {
  const depth = 20_000;
  for (const sql of [
    `SELECT ${nested(depth, '(', '1', ')')}`,
    `SELECT ${nested(depth, 'CASE WHEN a THEN ', '1', ' END')}`,
    `SELECT ${nested(depth, '{fn ', '1', '}')}`,
    `SELECT ${'NOT '.repeat(depth)}a`,
    `SELECT ${'- '.repeat(depth)}a`,
    `SELECT a${' + a'.repeat(depth)}`,
    `SELECT a${'::int'.repeat(depth)}`,
    `SELECT ${nested(100, '(', 'a', `${' + a'.repeat(100)})`)}`,
    nested(depth, '(', 'SELECT 1', ')'),
    nested(depth, 'WITH w AS (', 'SELECT 1', ') SELECT 1'),
    `SELECT 1${' UNION SELECT 1 EXCEPT SELECT 1'.repeat(depth)}`,
    `SELECT * FROM ${nested(depth, '(', 'a CROSS JOIN b', ')')}`,
    `SELECT * FROM a${' CROSS JOIN a'.repeat(depth)}`,
    `SELECT * FROM a${nested(depth, ' JOIN a', '', ' ON x')}`,
  ]) {
    assert.equal(errorOf(sql).code, '54001', sql.slice(0, 40));
  }
});

test('chains side by side do not add up', () => {
  const sum = `a${' + a'.repeat(1000)}`;
  assert.equal(parseQuery(`SELECT ${sum}, ${sum} WHERE ${sum} = ${sum}`).body.items.length, 2);
});

test('parameters, names, tokens and length have limits', () => {
  const marks = (count) => `SELECT f(${series(count, () => '?', ',')})`;
  assert.equal(parseStatement(marks(limits.MAX_PARAMETERS)).parameterNames.length, 65_535);
  assert.equal(errorOf(marks(limits.MAX_PARAMETERS + 1)).code, '54000');
  assert.equal(errorOf('SELECT $99999999999999999999').code, '54000');
  assert.equal(errorOf(`SELECT ${'a'.repeat(limits.MAX_NAME_LENGTH + 1)}`).code, '42622');
  for (const sql of [';'.repeat(limits.MAX_TOKENS + 1), ' '.repeat(limits.MAX_STATEMENT_LENGTH + 1)]) {
    assert.equal(errorOf(sql).code, '54000');
    assert.equal(statementShape(sql), null);
  }
});
