import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseTree } from '../../dist/client/trees.js';
import { DIALECTS } from '../../dist/sql/dialects/dialect.js';
import { startGrid } from '../support/grid.js';
import { rowsOf, runAll, scalarOf } from '../support/sql-checks.js';
import { parseScript } from '../support/sql-script.js';

async function connectTo(t, dialect, ...statements) {
  const client = await (await startGrid(t)).connect({ dialect });
  await runAll(client, ...statements);
  return client;
}

test("parameters keep their order and names through each dialect's clauses", async (t) => {
  const mysql = await connectTo(t, 'mysql', 'CREATE TABLE t (id INT AUTO_INCREMENT PRIMARY KEY, s TEXT, flag BOOL)');
  await mysql.batch('INSERT INTO t VALUES (?, ?, ?)', [
    [null, "a\\'", true],
    [0, 'b', false],
    [9, 'c', 1],
  ]);
  assert.deepEqual(await rowsOf(mysql, 'SELECT * FROM t WHERE flag = ? ORDER BY id', [true]), [
    [1, "a\\'", 1],
    [9, 'c', 1],
  ]);
  assert.deepEqual(await rowsOf(mysql, "SELECT id, '?' FROM t WHERE id > ? ORDER BY id LIMIT ?, ?", [0, 2, 1]), [
    [9, '?'],
  ]);
  assert.deepEqual(
    await rowsOf(mysql, "SELECT ? / 2, IFNULL(?, 3), id * ? FROM t WHERE s LIKE CONCAT(?, '%')", [5, null, 1.5, 'B']),
    [['2.5000000000000000', 3, 3]],
  );
  await mysql.query('UPDATE t JOIN (SELECT ? + 0 AS id) u ON u.id = t.id SET s = ?', [2, 'z']);
  assert.equal(await scalarOf(mysql, 'SELECT s FROM t WHERE id = :id', { id: 2 }), 'z');

  const transactSql = await connectTo(t, 'transactsql', 'CREATE TABLE t (n INT)', 'INSERT t VALUES (1), (2), (3)');
  const top = "SELECT TOP (@Count) @label + '!' FROM t WHERE n > @low AND n <> @Count";
  assert.deepEqual(await rowsOf(transactSql, top, { Count: 1, label: 'x', low: 1 }), [['x!']]);
  assert.deepEqual(await rowsOf(transactSql, 'SELECT TOP (?) n FROM t WHERE n > ? ORDER BY n', [1, 2]), [[3]]);

  const sqlite = await connectTo(t, 'sqlite');
  assert.equal(await scalarOf(sqlite, 'SELECT ?2 || ?1 || ?2', ['a', 'b']), 'bab');
  assert.equal(await scalarOf(sqlite, 'SELECT :a || @b || $c', { a: 'x', b: 'y', c: 'z' }), 'xyz');
});

test("names match in any letter case, and a result has the statement's", async (t) => {
  const client = await connectTo(
    t,
    'mysql',
    'CREATE TABLE `Pets` (`PetName` TEXT)',
    "INSERT INTO pets VALUES ('b'), ('a')",
  );
  const { rows } = await client.query(
    'SELECT petName, COUNT(*) AS `How Many`, IFNULL(PETNAME, 1) FROM PETS GROUP BY petname ORDER BY petname',
  );
  assert.deepEqual(rows[0], { petName: 'a', 'How Many': 1, IFNULL: 'a' });
});

test('what one statement becomes succeeds or fails as a whole', async (t) => {
  const client = await connectTo(t, 'mysql');
  await assert.rejects(client.query('CREATE TABLE t (a INT, KEY k (b))'), { code: '42703', position: 30 });
  await runAll(client, 'CREATE TABLE t (a INT, KEY k (a))', 'CREATE TABLE IF NOT EXISTS t (a INT, KEY k (a))');
  await assert.rejects(client.query('ALTER TABLE t ADD b INT, DROP c'), { code: '42703' });
  assert.equal((await client.query('SELECT * FROM t')).columns.length, 1);
});

test('a second statement in one call is refused, and not lost', async (t) => {
  const client = await connectTo(t, 'transactsql', 'CREATE TABLE t (a INT)\nGO');
  for (const first of [
    'SET NOCOUNT ON',
    'SET NOCOUNT ON;',
    "PRINT 'x'",
    'SELECT TOP 1 a FROM t;',
    'SELECT a FROM t',
    'DELETE FROM t',
  ]) {
    await assert.rejects(client.query(`${first} INSERT INTO t VALUES (1)`), { code: '42601' }, first);
  }
});

test("a command's texts are translated, and the SQL that the driver prints is not", async (t) => {
  const client = await connectTo(t, 'mysql', 'CREATE TABLE t (`order` TEXT)');
  const batch = client.createCommand();
  batch.addBatch('INSERT t VALUES ("a")');
  batch.addBatch('REPLACE t SET `order` = "b"');
  await batch.executeBatch();
  const command = client.createCommand();
  command.setTree(parseTree('SELECT max("order") FROM t'));
  assert.equal(await command.executeScalar(), 'b');
});

test('a translation follows changes to the tables', async (t) => {
  const client = await connectTo(t, 'transactsql', 'CREATE TABLE t (a INT)', 'INSERT t VALUES (1)');
  assert.equal(await scalarOf(client, 'SELECT a + a FROM t'), 2);
  await client.query('ALTER TABLE t ALTER COLUMN a VARCHAR(5)');
  assert.equal(await scalarOf(client, 'SELECT a + a FROM t'), '11');
});

test("the grid's own SQL, clauses and booleans are within reach", async (t) => {
  const client = await connectTo(
    t,
    'mysql',
    '/*gridd*/ CREATE TABLE "t" (ok BOOLEAN)',
    'INSERT INTO t VALUES (1), (FALSE)',
  );
  assert.deepEqual(await rowsOf(client, 'SELECT ok FROM t WHERE ok AND ok = 1'), [[1]]);
  await runAll(
    client,
    'CREATE TABLE c (id INT PRIMARY KEY) ENGINE=MEMORY EVICTION BY LRUCOUNT 1 EVICTACTION DESTROY',
    'INSERT c VALUES (1), (2)',
  );
  assert.equal(await scalarOf(client, 'SELECT COUNT(*) FROM c'), 1);
});

test('a foreign key whose table never comes is reported', async (t) => {
  const client = await connectTo(t, 'mysql');
  const child = 'CREATE TABLE c (p INT, FOREIGN KEY (p) REFERENCES p (id))';
  await assert.rejects(client.query(child), { code: '42P01' });
  await runAll(client, 'SET FOREIGN_KEY_CHECKS = 0', child);
  assert.match((await client.query('SET FOREIGN_KEY_CHECKS = 1')).notices[0].message, /"p" are not in effect/);
});

test('an unknown dialect, and statements beyond the limits, are refused', async (t) => {
  const grid = await startGrid(t);
  await assert.rejects(grid.connect({ dialect: 'oracle' }), { code: '22023', message: /mysql, transactsql, sqlite/ });
  const client = await grid.connect({ dialect: 'mysql' });
  const nested = (open, depth, close) => `SELECT ${open.repeat(depth)}'a'${close.repeat(depth)}`;
  await assert.rejects(client.query(nested('SUBSTR(', 40, ', 2)')), { code: '54001' });
  await assert.rejects(client.query(`${nested('(SELECT ', 30, ' +')} LOCK IN SHARE MODE`), { code: '54001' });
  await assert.rejects(client.query(nested('CAST(', 5000, ' AS CHAR)')), { code: '54001' });
  await assert.rejects(client.query(`SELECT ${'1, '.repeat(3000)} 1 LOCK IN SHARE MODE`), { code: '54000' });
  assert.equal(
    await scalarOf(
      client,
      `SELECT SQL_NO_CACHE 7 FROM DUAL WHERE 5 IN (${Array.from({ length: 20_000 }, (_, i) => i)}) LIMIT 0, 1`,
    ),
    7,
  );
});

for (const dialect of DIALECTS) {
  test(`damaged ${dialect} never gives an internal error`, async (t) => {
    const client = await connectTo(t, dialect);
    const samples = parseScript(readFileSync(new URL(`scripts/${dialect}.sql-test`, import.meta.url), 'utf8')).map(
      ({ sql }) => sql,
    );
    for (const sql of samples.filter((each) => /^CREATE TABLE/.test(each))) await client.query(sql).catch(() => {});
    const piecesOf = (sql) => sql.match(/\s*(?:\w+|'[^']*'|\S)/g);
    const pieces = [...new Set(samples.flatMap(piecesOf)), ' __proto__', ' constructor', ' ?', "'", '/*', ';'];
    const edit = fc.record({
      at: fc.nat(),
      removed: fc.constantFrom(0, 1, 1, 2, 100),
      added: fc.array(fc.constantFrom(...pieces), { maxLength: 2 }),
    });
    // A recursive query may come to have no end.
    const finite = samples.filter((sql) => !sql.startsWith('WITH'));
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...finite), edit, async (sample, { at, removed, added }) => {
        const parts = piecesOf(sample);
        const sql = parts.toSpliced(at % (parts.length + 1), removed, ...added).join('');
        await client.query(sql).catch((error) => assert.ok(!/^(XX|08)/.test(error.code), `${sql}\n${error.message}`));
        if (client.transactionStatus !== 'idle') await client.query('ROLLBACK');
      }),
      { seed: 4, numRuns: 500, endOnFailure: true },
    );
  });
}
