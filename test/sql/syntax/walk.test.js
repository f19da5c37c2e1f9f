import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseQuery } from '../../../dist/sql/syntax/parse.js';
import { printQuery } from '../../../dist/sql/syntax/print.js';
import { forEachNode, mapTree } from '../../../dist/sql/syntax/walk.js';

const SQL = 'SELECT CAST(a AS integer), (SELECT b) FROM t ORDER BY a';

test('forEachNode visits parents first, skips types, and prunes where told', () => {
  const kinds = [];
  forEachNode(parseQuery(SQL), ({ kind }) => {
    kinds.push(kind);
    return kind !== 'subquery';
  });
  assert.equal(kinds.join(' '), 'query select item cast column item subquery table qualifiedName column');
});

test('mapTree copies only the paths to what changes', () => {
  const query = parseQuery(SQL);
  const renamed = mapTree(query, (node) =>
    node.kind === 'column' && node.name === 'a' ? { ...node, name: 'z' } : node,
  );
  assert.equal(printQuery(renamed), 'SELECT CAST(z AS integer), (SELECT b) FROM t ORDER BY z');
  assert.equal(printQuery(query), SQL);
  assert.equal(renamed.body.from, query.body.from);
});
