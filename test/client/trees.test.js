import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { QueryError } from 'gridd/client';
import { checkTree, markErrors, parseTree, postProcess, printTree } from 'gridd/trees';
import { forEachNode } from '../../dist/sql/syntax/walk.js';
import { startGrid } from '../support/grid.js';
import { SAMPLE_STATEMENTS } from '../support/syntax/spellings.js';
import { bare } from '../support/syntax/trees.js';

const selectOf = (expression) => {
  const tree = parseTree('SELECT 1');
  return { ...tree, body: { ...tree.body, items: [{ kind: 'item', expression }] } };
};
const ONE = { kind: 'number', text: '1' };

test('every kind of statement survives JSON, checking and printing', () => {
  for (const sql of SAMPLE_STATEMENTS) {
    const tree = parseTree(sql);
    assert.notEqual(tree.kind, 'invalid', sql);
    assert.deepEqual(bare(checkTree(bare(tree))), bare(tree), sql);
  }
});

test('text that does not parse gives a tree with its error, which cannot be printed', () => {
  const tree = parseTree('SELECT a FROM WHERE');
  assert.equal(tree.kind, 'invalid');
  assert.deepEqual([tree.text, tree.errors[0].code, tree.errors[0].position], ['SELECT a FROM WHERE', '42601', 14]);
  assert.throws(() => printTree(tree), { name: 'QueryError', code: '42601', position: 14 });
  assert.throws(() => printTree({ ...tree, text: 'DROP TABLE t' }), { code: '42601' });
});

test('parameters keep their names', () => {
  assert.deepEqual(printTree(parseTree('SELECT :a, ?, :a')), {
    sql: 'SELECT $1, $2, $1',
    parameterNames: ['a', undefined],
  });
  const twoNames = { kind: 'row', items: ['a', 'b'].map((name) => ({ kind: 'parameter', index: 0, name })) };
  assert.throws(() => checkTree(selectOf(twoNames)), /items\[1\]\.name disagrees/);
});

test('a wrong tree is refused with the place of the mistake', () => {
  const cases = [
    [{ kind: 'shell' }, /items\[0\]\.expression is of no kind/],
    [{ kind: 'number', text: 1 }, /expression\.text is 1, but would be read as "1"/],
    [{ kind: 'number', text: '1 FROM secrets' }, /expression\.text is "1 FROM secrets"/],
    [{ kind: 'number', text: '1; DROP TABLE t' }, /only one statement/],
    [{ kind: 'number', text: '1', colour: 'red' }, /expression\.colour does not belong/],
    [{ kind: 'binary', operator: '+ 2 +', left: ONE, right: ONE }, /expression\.operator/],
    [{ kind: 'and', operands: [ONE] }, /expression\.kind is "and"/],
    [{ kind: 'call', name: 'abs' }, /expression .* has a field missing/],
    [{ kind: 'cast', operand: ONE, type: { kind: 'varchar', length: '1)) --' } }, /expression\.type\.length/],
    [{ kind: 'string', text: new String('a') }, /expression\.text is not plain data/],
    [{ kind: 'column', name: '' }, /invalid command tree/],
    [JSON.parse('{"kind": "null", "__proto__": {}}'), /__proto__ does not belong/],
  ];
  for (const [expression, message] of cases) {
    assert.throws(() => checkTree(selectOf(expression)), { name: 'QueryError', code: '42601', message });
  }
  for (const tree of [undefined, null, 'SELECT 1', [], {}]) assert.throws(() => checkTree(tree), { code: '42601' });
});

test('cycles, depth and size are limited', () => {
  const cycle = { kind: 'not' };
  cycle.operand = cycle;
  assert.throws(() => checkTree(selectOf(cycle)), /contains itself/);

  const nested = (depth, wrap) => selectOf(Array.from({ length: depth }).reduce(wrap, ONE));
  for (const depth of [500, 100_000]) {
    assert.throws(() => checkTree(nested(depth, (operand) => ({ kind: 'not', operand }))), { code: '54001' });
  }
  assert.equal(checkTree(nested(1400, (left) => ({ kind: 'binary', operator: '+', left, right: ONE }))).kind, 'query');

  // Sixty shared nodes stand for more than could ever be printed.
  const text = { kind: 'string', text: 'x'.repeat(10_000) };
  const doubled = Array.from({ length: 60 }).reduce((part) => ({ kind: 'row', items: [part, part] }), text);
  assert.throws(() => checkTree(selectOf(doubled)), { code: '54000' });
});

test('a damaged tree is refused, or prints as SQL that means exactly that tree', () => {
  const hostile = [
    "'",
    '"',
    "x' OR '1'='1",
    '1; DROP TABLE t',
    '--',
    '/*',
    ') OR (1',
    'a b',
    '\\',
    '\0',
    '',
    '$1',
    '*',
  ];
  const values = [
    ...hostile,
    'null',
    'column',
    'select',
    -1,
    0.5,
    1e21,
    true,
    false,
    null,
    undefined,
    [],
    {},
    [ONE],
    ONE,
  ];
  const places = (part) =>
    Object.entries(part).flatMap(([field, child]) => [
      [part, field],
      ...(typeof child === 'object' ? places(child) : []),
    ]);
  const outcomes = { accepted: 0, refused: 0 };
  fc.assert(
    fc.property(fc.constantFrom(...SAMPLE_STATEMENTS), fc.nat(), fc.constantFrom(...values), (sql, at, value) => {
      const tree = bare(checkTree(parseTree(sql)));
      const all = places(tree);
      const [part, field] = all[at % all.length];
      part[field] = value;
      let printed;
      try {
        printed = printTree(tree);
      } catch (error) {
        assert.ok(error instanceof QueryError, error);
        outcomes.refused++;
        return;
      }
      outcomes.accepted++;
      const withoutNames = JSON.stringify(tree, (_, node) =>
        node?.kind === 'parameter' ? { ...node, name: undefined } : node,
      );
      assert.deepEqual(bare(parseTree(printed.sql)), JSON.parse(withoutNames));
    }),
    { seed: 4, numRuns: 4000 },
  );
  assert.ok(outcomes.accepted > 200 && outcomes.refused > 2000, JSON.stringify(outcomes));
});

test('post-processing and error marks, on a server', async (t) => {
  const { client } = await startGrid(t);
  await client.query('CREATE TABLE customers (id INT PRIMARY KEY, city TEXT)');
  await client.query("INSERT INTO customers VALUES (1, 'Oslo'), (2, 'Bern'), (3, NULL), (4, 'Lima')");
  const ids = async (sql, steps, values) =>
    (await client.query(printTree(postProcess(parseTree(sql), steps)).sql, values)).rows.map(({ id }) => id);
  const all = 'SELECT * FROM customers ORDER BY id DESC';

  assert.deepEqual(await ids(all, { sort: ['city'] }), [2, 4, 1, 3]);
  assert.deepEqual(await ids(all, { sort: [{ column: 'city', descending: true, nullsFirst: false }] }), [1, 4, 2, 3]);
  assert.deepEqual(await ids(all, { offset: 1, limit: 2 }), [3, 2]);
  assert.deepEqual(await ids(all, { filter: 'id <> 3', limit: 2 }), [4, 2]);
  assert.deepEqual(await ids(`${all} LIMIT 2`, { sort: ['id'], limit: 3 }), [3, 4]);
  const some = 'SELECT * FROM customers WHERE id > :low';
  assert.deepEqual(await ids(some, { filter: 'id < ? OR id = :low + 3', sort: ['id'] }, [1, 3]), [2, 4]);
  await assert.rejects(ids(all, { sort: ['id; DROP TABLE customers'] }), { code: '42703' });
  await assert.rejects(ids(all, { filter: 'true) OR (true' }), { code: '42601' });
  await assert.rejects(ids(all, { limit: '1 OFFSET 2' }), { code: '22023' });
  await assert.rejects(ids('DELETE FROM customers', { limit: 1 }), { code: '42809' });

  const tree = parseTree('select   id,   town from customers');
  const error = await client.prepare(printTree(tree).sql).catch((caught) => caught);
  const marks = [];
  forEachNode(markErrors(tree, [error]), (node) => node.errors && marks.push([node.name, node.errors[0].code]));
  assert.deepEqual(marks, [['town', '42703']]);
});
