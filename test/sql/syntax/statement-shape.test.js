import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { SqlError } from '../../../dist/sql/sql-error.js';
import { parseStatement } from '../../../dist/sql/syntax/parse.js';
import { statementShape } from '../../../dist/sql/syntax/statement-shape.js';
import { forEachNode, mapTree } from '../../../dist/sql/syntax/walk.js';
import { damagedSql } from '../../support/syntax/damaged-sql.js';
import { bare, treeOf } from '../../support/syntax/trees.js';

const keyOf = (literal) => statementShape(`SELECT ${literal}`).key;

test('literals come out in order, and names and comments are left alone', () => {
  const { literals } = statementShape(`SELECT t1."2", $3, -4, 'it''s' /* 5 */, E'\\n', $$'$$, X'ff', .5e1 -- '6'`);
  assert.deepEqual(literals, ['4', "it's", '\n', "'", 'ff', '.5e1']);
});

test('literals share a key exactly when they are of one class', () => {
  const classes = [
    ['0', '2147483647', '000000000000000000000001'],
    ['2147483648', '9223372036854775807'],
    ['9223372036854775808', '1.0', '1.', '.1'],
    ['1e0', '1.5E-3'],
    ["''", "'1'", "E'a'", '$$a$$'],
    ["X''", "x'00'"],
  ];
  for (const literals of classes) assert.equal(new Set(literals.map(keyOf)).size, 1, literals[0]);
  assert.equal(new Set(classes.flat().map(keyOf)).size, classes.length);
});

test('text that the lexer refuses has no shape, so it cannot pass for a cached statement', () => {
  for (const sql of [keyOf('1'), "SELECT 'a", "SELECT X'f'", "SELECT E'\\0'", "SELECT '\ud800'", 'SELECT 1 /*']) {
    assert.equal(statementShape(sql), null);
  }
});

test('changing the literals that have a node changes only those nodes', () => {
  const samples = { i: '7', l: '3000000000', d: '7.5', e: '7e5', s: "'z'", x: "X'7a'" };
  let changedCount = 0;
  const check = (sql) => {
    let statement;
    try {
      ({ statement } = parseStatement(sql));
    } catch (error) {
      if (error instanceof SqlError) return;
      throw error;
    }
    const { key, literals } = statementShape(sql);
    const ordinals = new Set();
    forEachNode(statement, ({ ordinal, text }) => {
      if (ordinal === undefined) return;
      assert.equal(text, literals[ordinal]);
      ordinals.add(ordinal);
    });
    if (ordinals.size === 0 || ordinals.size < literals.length) return;
    const other = key.replace(/\0(.)/g, (_, mark) => ` ${samples[mark]}/**/`);
    const otherLiterals = statementShape(other).literals;
    const expected = mapTree(statement, (node) =>
      node.ordinal >= 0 ? { ...node, text: otherLiterals[node.ordinal] } : node,
    );
    assert.deepEqual(treeOf(other), bare(expected));
    changedCount++;
  };
  fc.assert(fc.property(damagedSql, check), { seed: 3, numRuns: 10_000 });
  assert.ok(changedCount > 200, `only ${changedCount} statements had literals`);
});
