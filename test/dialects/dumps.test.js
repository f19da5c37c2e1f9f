// The files in dumps/ are the output of mariadb-dump 10.11 and sqlite3 3.40, for synthetic data.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { runGridd, startGrid } from '../support/grid.js';
import { rowsOf, scalarOf } from '../support/sql-checks.js';

const dump = (name) => fileURLToPath(new URL(`dumps/${name}.sql`, import.meta.url));

async function load(grid, dialect, files, input) {
  const { status, stderr } = await runGridd(['sql', '--port', grid.port, '--dialect', dialect, ...files], { input });
  assert.equal(status, 0, stderr);
  return stderr;
}

const hexRows = async (client, sql) =>
  (await rowsOf(client, sql)).map((row) =>
    row.map((value) => (value instanceof Uint8Array ? Buffer.from(value).toString('hex') : value)),
  );

for (const [name, schema] of [
  ['mariadb', 'app'],
  ['mariadb-options', 'shop'],
]) {
  test(`${name}.sql loads, also over itself`, async (t) => {
    const grid = await startGrid(t);
    const warnings = await load(grid, 'mysql', [dump(name), dump(name)]);
    for (const dropped of [/ENGINE, CHARSET/, /FULLTEXT/, /ON UPDATE/, /0000-00-00/, /letter case matters/])
      assert.match(warnings, dropped);

    const client = await grid.connect({ settings: { search_path: schema } });
    assert.deepEqual(
      await hexRows(client, 'SELECT id, name, tier, active, photo, prefs, joined FROM customers ORDER BY id'),
      [
        [1, 'O\'Hara; "x" \\ -- /* y */\n😀', 'gold', 1, '00ff275c0a80', '{"a": "b\\"c"}', '2020-01-02 03:04:05.678'],
        [7, '', null, 0, '', null, null],
      ],
    );
    assert.deepEqual(await rowsOf(client, 'SELECT balance, hash, rate, closed FROM accounts ORDER BY id'), [
      ['12345678901234567890.0123456789', '18446744073709551615', 1e-300, '2022-02-02'],
      ['-0.5000000000', '0', -0.1, null],
    ]);
    assert.deepEqual(await rowsOf(client, 'SELECT * FROM zones ORDER BY id'), [
      [0, 'none'],
      [1, 'Zürich'],
    ]);
    assert.deepEqual(await rowsOf(client, "SELECT total, live FROM balances WHERE name = ''"), [
      ['-0.5000000000', 'n'],
    ]);

    // Customer 9 was deleted before the dump.
    assert.equal(await scalarOf(client, "INSERT INTO customers (name) VALUES ('new') RETURNING id"), 10);
    await assert.rejects(client.query("INSERT INTO customers (name, zone_id) VALUES ('x', 5)"), { code: '23503' });
    await assert.rejects(client.query('UPDATE accounts SET balance = -9'), { code: '23514' });
    await client.query('DELETE FROM customers WHERE id = 1');
    assert.deepEqual(await rowsOf(client, 'SELECT id FROM accounts'), [[2]]);
  });
}

test("an INSERT of a megabyte loads, in a dump with the header of MySQL 8's", async (t) => {
  const grid = await startGrid(t);
  const rows = Array.from({ length: 25_000 }, (_, i) => `(${i + 1},'it\\'s row ${i};',-${i}.25,_binary '\\0',NULL)`);
  const script = `/*!50503 SET NAMES utf8mb4 */;
    SET @MYSQLDUMP_TEMP_LOG_BIN = @@SESSION.SQL_LOG_BIN;
    SET @@GLOBAL.GTID_PURGED=/*!80000 '+'*/ '';
    CREATE TABLE t (id int NOT NULL AUTO_INCREMENT, s text, d decimal(9,2), b bit(1), j json, PRIMARY KEY (id))
      /*!50100 PARTITION BY HASH (id) PARTITIONS 2 */;
    INSERT INTO t VALUES ${rows.join(',')};`;
  assert.ok(script.length > 2 ** 20);
  await load(grid, 'mysql', [], script);
  assert.deepEqual(await rowsOf(grid.client, 'SELECT count(*), max(s), min(d), max(b) FROM t'), [
    [25_000, "it's row 9;", '-24999.25', 0],
  ]);
  assert.equal(await scalarOf(grid.client, 'INSERT INTO t DEFAULT VALUES RETURNING id'), 25_001);
});

test('sqlite.sql loads', async (t) => {
  const grid = await startGrid(t);
  const { client } = grid;
  await load(grid, 'sqlite', [dump('sqlite')]);
  assert.deepEqual(await hexRows(client, 'SELECT id, "full name", photo, joined FROM customers ORDER BY id'), [
    [1, "O'Hara; \\ \n\r😀", '00ff', '2020-01-02T03:04:05Z'],
    [7, '', '', null],
  ]);
  assert.deepEqual(await rowsOf(client, 'SELECT balance, rate, hash FROM accounts ORDER BY id'), [
    ['0.99', Number.POSITIVE_INFINITY, 2n ** 63n - 1n],
    ['-12.1', 0.1, -(2n ** 63n)],
  ]);
  assert.equal(await scalarOf(client, 'SELECT total FROM balances WHERE id = 7'), -12.1);
  assert.equal(await scalarOf(client, 'INSERT INTO accounts (customer_id) VALUES (1) RETURNING id'), 10);
  await assert.rejects(client.query('INSERT INTO accounts (customer_id) VALUES (2)'), { code: '23503' });
});

test('an error in a script points into its own text', async (t) => {
  const { port } = await startGrid(t);
  const input = 'CREATE TABLE t (a INT)\nGO\nINSERT t VALUES (1)\nSELECT TOP 1 ISNULL(a, 0) + [nope] FROM t\n';
  const { status, stderr } = await runGridd(['sql', '--port', port, '--dialect', 'transactsql'], { input });
  assert.equal(status, 1);
  assert.match(stderr, /42703.*"nope".*AT: line 4, column 29/s);
});
