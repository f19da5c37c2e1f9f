import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { test } from 'node:test';
import fc from 'fast-check';
import { checkTree, fromNodeSqlParser, parseTree, printTree } from '../../dist/client/trees.js';
import { bare } from '../support/syntax/trees.js';

const require = createRequire(import.meta.url);
const astify = (sql, database = 'mysql') =>
  new (require(`node-sql-parser/build/${database}.js`).Parser)().astify(sql, { database });

test("the library's trees are command trees", () => {
  const samples = [
    'SELECT DISTINCT t.a AS x, t.*, -1.50, 12345678901234567890 FROM s.t WHERE a = 1 OR b = 2 AND NOT c IN (1, 2) ORDER BY a DESC LIMIT 1 OFFSET 2',
    "SELECT count(DISTINCT a), CASE a WHEN 1 THEN 'it''s' ELSE NULL END, CAST(a AS decimal(9,2)) FROM t GROUP BY a HAVING sum(b) > 1",
    'SELECT 1 FROM t LEFT JOIN u ON a = b JOIN (SELECT 1) AS v USING (a), w WHERE NOT EXISTS (SELECT 1) AND a > ALL (SELECT 1)',
    'WITH c (n) AS (SELECT 1) SELECT n FROM c UNION ALL SELECT 2 INTERSECT SELECT 3 ORDER BY 1',
    'SELECT sum(a) OVER (PARTITION BY b ORDER BY c ROWS BETWEEN 1 PRECEDING AND CURRENT ROW), extract(year FROM d), current_date FROM t',
    "INSERT INTO t (a, b) VALUES (1, 'x'), (2, NULL)",
    'INSERT INTO t SELECT * FROM u',
    "UPDATE t SET a = a + 1 WHERE b LIKE 'x%' ESCAPE '!'",
    'DELETE FROM t WHERE a BETWEEN 1 AND 2',
    'CREATE TABLE t (a int NOT NULL DEFAULT 1 PRIMARY KEY, b varchar(9) REFERENCES u (a) ON DELETE CASCADE, CHECK (a > 1))',
    'CREATE UNIQUE INDEX i ON t (a DESC, b)',
    'CREATE VIEW v AS SELECT 1',
    'DROP TABLE IF EXISTS a, b',
  ];
  for (const database of ['mysql', 'postgresql']) {
    for (const sql of samples)
      assert.deepEqual(bare(checkTree(astify(sql, database))), bare(parseTree(sql)), `${database}: ${sql}`);
  }
  const own = 'SELECT DISTINCT ON (a) $2::int AS n, "A" FROM t WHERE a ILIKE $1 ORDER BY a NULLS FIRST';
  assert.deepEqual(bare(checkTree(astify(own, 'postgresql'))), bare(parseTree(own)));
});

test('parameters keep their order, and a dialect gives its meaning', () => {
  assert.deepEqual(printTree(astify('SELECT :a FROM t WHERE b = ? LIMIT ?, ?')), {
    sql: 'SELECT $1 FROM t WHERE b = $2 LIMIT $4 OFFSET $3',
    parameterNames: ['a', undefined, undefined, undefined],
  });
  const tree = astify(String.raw`SELECT IFNULL(A, "x\'y") FROM t ORDER BY a`);
  assert.equal(
    printTree(fromNodeSqlParser(tree, 'mysql')).sql,
    "SELECT coalesce(a, 'x''y') AS ifnull FROM t ORDER BY a NULLS FIRST",
  );
  assert.throws(() => checkTree(tree), { code: '22025' });
});

test("a program's text stays text, its arithmetic keeps its grouping, and nothing is dropped", () => {
  const where = (expression) => ({ ...astify('SELECT 1 FROM t'), where: expression });
  const sqlOf = (expression) => printTree(where(expression)).sql.replace('SELECT 1 FROM t WHERE ', '');
  const one = { type: 'number', value: 1 };
  const binary = (left, operator, right) => ({ type: 'binary_expr', operator, left, right });
  assert.equal(sqlOf({ type: 'single_quote_string', value: "' OR 1 --" }), "''' OR 1 --'");
  assert.equal(sqlOf({ type: 'column_ref', table: null, column: 'a or "b' }), '"a or ""b"');
  assert.equal(sqlOf(binary(binary(one, '+', one), '*', binary(one, '/', one))), '(1 + 1) * (1 / 1)');
  assert.throws(() => sqlOf({ type: 'number', value: '1 OR 1' }), { code: '42601' });
  assert.throws(() => sqlOf(binary(one, '= 1 OR 1 =', one)), { code: '0A000' });
  assert.throws(() => sqlOf({ type: 'origin', value: 'true' }), { code: '0A000' });
  assert.throws(() => checkTree({ ...where(one), qualify: one }), { code: '0A000', message: /qualify/ });
  assert.throws(() => checkTree(astify('SELECT 1; SELECT 2')), { code: '42601', message: /one statement/ });
  assert.throws(() => checkTree(astify('SHOW TABLES')), { code: '0A000', message: /show/ });
});

/** Each database's documented levels, from the loosest. `_` is an operand, and `.` one that needs no thought. */
const COMPARISONS = ['_ = _', '_ <> _', '_ < _', '_ >= _', '_ IS NULL', '_ IS NOT NULL'];
const PREDICATES = ['_ BETWEEN . AND _', '_ NOT BETWEEN . AND _', '_ IN (1, 2)', '_ NOT IN (1)', '_ LIKE _'];
const [SUMS, PRODUCTS] = [
  ['_ + _', '_ - _'],
  ['_ * _', '_ / _', '_ % _'],
];
const LEVELS = {
  mysql: [
    ['_ OR _'],
    ['_ XOR _'],
    ['_ AND _'],
    ['NOT _'],
    COMPARISONS,
    PREDICATES,
    ['_ | _'],
    ['_ & _'],
    ['_ << _', '_ >> _'],
    SUMS,
    [...PRODUCTS, '_ DIV _'],
    ['_ ^ _'],
    ['- _', '~ _'],
  ],
  sqlite: [
    ['_ OR _'],
    ['_ AND _'],
    ['NOT _'],
    ['_ = _', '_ <> _', '_ IS NULL', ...PREDICATES],
    ['_ < _', '_ >= _'],
    ['_ & _', '_ | _', '_ << _'],
    SUMS,
    PRODUCTS,
    ['_ || _'],
    ['- _', '~ _'],
  ],
  transactsql: [['_ OR _'], ['_ AND _'], ['NOT _'], COMPARISONS, PREDICATES, SUMS, PRODUCTS],
  postgresql: [
    ['_ OR _'],
    ['_ AND _'],
    ['NOT _'],
    ['_ IS NULL'],
    ['_ = _', '_ < _'],
    PREDICATES,
    ['_ || _'],
    SUMS,
    PRODUCTS,
    ['- _'],
  ],
};

/** An expression with the fewest parentheses that its grouping needs, and the same with all of them. */
function expressions(levels) {
  const forms = levels.flatMap((texts, level) => texts.map((text) => ({ text, level })));
  const leaf = fc
    .constantFrom('a', 'b', 'c', '2')
    .map((text) => ({ few: text, all: text, level: Number.POSITIVE_INFINITY }));
  const nested = (operand) =>
    fc.tuple(fc.constantFrom(...forms), operand, operand).map(([{ text, level }, ...operands]) => {
      // Comparisons do not chain in every database, and `a AND b AND c` is one node.
      const chains = /[-+*/%|&]/.test(text);
      const fill = (write) => {
        let next = 0;
        return text.replace('.', '1').replace(/_/g, (_, at) => write(operands[next++], at === 0 && chains));
      };
      const few = fill((part, isLeft) =>
        part.level > level || (isLeft && part.level === level) ? part.few : `(${part.few})`,
      );
      return { few, all: fill((part) => `(${part.all})`), level };
    });
  const deeper = (operand) => fc.oneof(leaf, { weight: 4, arbitrary: nested(operand) });
  return nested(deeper(deeper(leaf)));
}

for (const [database, levels] of Object.entries(LEVELS)) {
  test(`operators group as they do in ${database}`, () => {
    const dialect = database === 'postgresql' ? undefined : database;
    let compared = 0;
    for (const { few, all } of fc.sample(expressions(levels), { seed: 4, numRuns: 250 })) {
      for (const statement of ['SELECT 1 FROM t WHERE #', 'SELECT (#) FROM t']) {
        let trees;
        try {
          trees = [few, all].map((text) => astify(statement.replace('#', text), database));
        } catch {
          continue;
        }
        const [actual, expected] = trees.map((tree) => printTree(fromNodeSqlParser(tree, dialect)).sql);
        assert.equal(actual, expected, few);
        compared++;
      }
    }
    assert.ok(compared > 250, `the library read only ${compared}`);
  });
}
