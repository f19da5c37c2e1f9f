import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseExpression, parseQuery } from '../../../dist/sql/syntax/parse.js';
import { bare } from '../../support/syntax/trees.js';

const column = (name) => ({ kind: 'column', name });

test('AND and OR take all of their operands in one node', () => {
  assert.deepEqual(bare(parseExpression('a OR b AND c AND d OR e')), {
    kind: 'or',
    operands: [column('a'), { kind: 'and', operands: ['b', 'c', 'd'].map(column) }, column('e')],
  });
});

test('operators group as in PostgreSQL, with XOR between OR and AND', () => {
  for (const [written, grouped] of [
    ['a = 1 OR b = 2 AND c = 3', '(a = 1) OR ((b = 2) AND (c = 3))'],
    ['a > b XOR b > c', '(a > b) XOR (b > c)'],
    ['a OR b XOR c AND d', 'a OR (b XOR (c AND d))'],
    ['NOT a XOR b XOR c', '((NOT a) XOR b) XOR c'],
    ['NOT a = b AND c', '(NOT (a = b)) AND c'],
    ['NOT a IS NULL', 'NOT (a IS NULL)'],
    ['a = NOT b = c', 'a = (NOT (b = c))'],
    ['a = b IS NULL', '(a = b) IS NULL'],
    ['a IS NULL = b', '(a IS NULL) = b'],
    ['a IS DISTINCT FROM b = c', 'a IS DISTINCT FROM (b = c)'],
    ['a = b BETWEEN c AND d AND e', '(a = (b BETWEEN c AND d)) AND e'],
    ['a BETWEEN b AND c = d', '(a BETWEEN b AND c) = d'],
    ['a || b NOT LIKE c || d', '(a || b) NOT LIKE (c || d)'],
    ['a + 1 IN (b) = c', '((a + 1) IN (b)) = c'],
    ['a || b + c', 'a || (b + c)'],
    ['a | b & c', '(a | b) & c'],
    ['~ a + b & c', '(~ (a + b)) & c'],
    ['a - b - c * d % e', '(a - b) - ((c * d) % e)'],
    ['a * b ^ c ^ d', 'a * ((b ^ c) ^ d)'],
    ['- a ^ b', '(- a) ^ b'],
    ['- a::int', '- (a::int)'],
    ['a + b AT TIME ZONE c', 'a + (b AT TIME ZONE c)'],
    ['a || b COLLATE "C"', 'a || (b COLLATE "C")'],
    ['a OPERATOR(pg_catalog.*) b + c', 'a * (b + c)'],
  ]) {
    assert.deepEqual(bare(parseExpression(written)), bare(parseExpression(grouped)), written);
  }
});

test('INTERSECT binds tighter than UNION and EXCEPT, which group from the left', () => {
  assert.deepEqual(
    bare(parseQuery('TABLE a UNION TABLE b INTERSECT TABLE c EXCEPT TABLE d LIMIT 1')),
    bare(parseQuery('((TABLE a UNION (TABLE b INTERSECT TABLE c)) EXCEPT TABLE d) LIMIT 1')),
  );
});

test('a run of one set operator is one node, and UNION ALL starts another', () => {
  const { body } = parseQuery('TABLE a UNION TABLE b UNION TABLE c UNION ALL TABLE d');
  assert.deepEqual([body.all, body.operands.length], [true, 2]);
  assert.deepEqual([body.operands[0].body.all, body.operands[0].body.operands.length], [false, 3]);
});

test('joins group from the left, and tighter than commas', () => {
  assert.deepEqual(
    bare(parseQuery('SELECT * FROM a, b CROSS JOIN c LEFT JOIN d ON x')),
    bare(parseQuery('SELECT * FROM a, ((b CROSS JOIN c) LEFT JOIN d ON x)')),
  );
});
