import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseExpression, parseStatement } from '../../../dist/sql/syntax/parse.js';
import { printExpression, printStatement, quoteName } from '../../../dist/sql/syntax/print.js';
import { SAMPLE_STATEMENTS, SPELLINGS } from '../../support/syntax/spellings.js';
import { assertRoundTrip, bare } from '../../support/syntax/trees.js';

for (const { subject, pairs } of SPELLINGS) {
  test(`${subject}: each spelling prints in its normal form, which parses to the same tree`, () => {
    for (const { written, printed } of pairs) {
      const { statement } = parseStatement(written);
      assert.equal(printStatement(statement), printed);
      assertRoundTrip(statement);
    }
  });
}

test('random expression trees survive printing and parsing', () => {
  const text = fc.string({ unit: fc.constantFrom(...`aB1 '"\\\n;$-/*é😀`), maxLength: 4 });
  const name = text.filter((word) => word !== '');
  const node = (kind, fields) => fc.record({ kind: fc.constant(kind), ...fields });
  const negated = fc.boolean();
  const { expression } = fc.letrec((tie) => {
    const operand = tie('expression');
    const sides = { left: operand, right: operand };
    const some = (minLength) => fc.array(operand, { minLength, maxLength: 3 });
    return {
      expression: fc.oneof(
        { maxDepth: 4 },
        fc.oneof(node('column', { name }), node('string', { text }), node('number', { text: fc.nat().map(String) })),
        node('or', { operands: some(2) }),
        node('and', { operands: some(2) }),
        node('not', { operand }),
        node('unary', { operator: fc.constantFrom('-', '+', '~', '@', '|/'), operand }),
        node('binary', { operator: fc.constantFrom('xor', '+', '-', '*', '/', '%', '^', '||', '~', '->'), ...sides }),
        node('comparison', { operator: fc.constantFrom('=', '<>', '<', '>='), ...sides }),
        node('distinct', { negated, ...sides }),
        node('is', { negated, test: fc.constantFrom('null', 'true'), operand }),
        node('between', { negated, symmetric: negated, operand, low: operand, high: operand }),
        node('inList', { negated, operand, items: some(1) }),
        node('like', { negated, ignoreCase: negated, operand, pattern: operand, escape: operand }),
        node('collate', { operand, collation: name }),
        node('subscript', { operand, index: operand }),
        node('row', { items: some(0) }),
        node('call', { name, args: some(0) }),
      ),
    };
  });
  fc.assert(
    fc.property(expression, (tree) => assert.deepEqual(bare(parseExpression(printExpression(tree))), bare(tree))),
    { seed: 1, numRuns: 1000 },
  );
});

test('every word of the grammar can be a name in every place, quoted as quoteName says', () => {
  const words = new Set(SAMPLE_STATEMENTS.flatMap((sql) => sql.toLowerCase().match(/[a-z_]+/g)));
  const places = [
    'WITH # AS (SELECT #, #.#, #(#) OVER (# ROWS # PRECEDING) FROM #, #(1)) SELECT (#), #[1], # BETWEEN # AND #',
    'INSERT INTO # (#) VALUES (#) RETURNING #',
    'UPDATE # SET # = # WHERE # IN (#)',
    'CREATE TABLE # (# integer DEFAULT #) PARTITION BY RANGE (#) (VALUES BETWEEN # AND #)',
    'CREATE INDEX # ON # (#)',
    'ALTER TABLE # DROP COLUMN #, ALTER COLUMN # SET NOT NULL',
    'CREATE SCHEMA #',
    'DROP INDEX #',
    'RELEASE SAVEPOINT #',
    'VACUUM #',
  ];
  for (const word of words) {
    for (const place of places) {
      const { statement } = parseStatement(place.replaceAll('#', `"${word}"`));
      assertRoundTrip(statement);
    }
  }
  assert.deepEqual(['value', 'order', 'Ab', 'a"b', '1a'].map(quoteName), [
    'value',
    '"order"',
    '"Ab"',
    '"a""b"',
    '"1a"',
  ]);
});
