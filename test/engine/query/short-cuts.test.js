// Each short cut of the compiled code and of the storage must give what the long way gives.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startGrid } from '../../support/grid.js';
import { rowsOf, runAll, scalarOf } from '../../support/sql-checks.js';

test('short cuts', async (t) => {
  const { client } = await startGrid(t);
  await runAll(
    client,
    'CREATE TABLE t (id INT PRIMARY KEY, s SMALLINT, b BIGINT, d DOUBLE)',
    `INSERT INTO t SELECT n, nullif(n % 7 - 1, 3), CASE n % 5 WHEN 0 THEN 9007199254740993 WHEN 1 THEN NULL
       ELSE n * 37 % 2003 - 50 END, CASE n % 11 WHEN 0 THEN 'NaN' WHEN 1 THEN NULL ELSE CAST(n % 4 AS DOUBLE) / 2 END
     FROM generate_series(-1500, 1500) AS n`,
  );

  await t.test('a comparison keeps the same rows whether or not it is tested ahead', async () => {
    await runAll(client, 'BEGIN', 'UPDATE t SET s = 0, d = NULL WHERE id % 100 = 0', 'DELETE FROM t WHERE id % 70 = 0');
    for (const [column, values] of Object.entries({ s: [0, null], b: [0, 9007199254740993n], d: [0.5, Number.NaN] })) {
      for (const operator of ['=', '<>', '<', '>=']) {
        for (const value of values) {
          const totals = async (left) =>
            (await client.query(`SELECT count(*), sum(id) FROM t WHERE ${left} ${operator} ?`, [value])).rows;
          assert.deepEqual(await totals(column), await totals(`(${column} + 0)`), `${column} ${operator} ${value}`);
          // A scan whose rows go straight to the client tests them one at a time.
          const ids = async (left) =>
            (await client.query(`SELECT id FROM t WHERE ${left} ${operator} ? AND id % 50 = 0`, [value])).rows;
          assert.deepEqual(await ids(column), await ids(`(${column} + 0)`), `${column} ${operator} ${value}`);
        }
      }
    }
    await client.query('ROLLBACK');
  });

  await t.test('small, negative, large and NULL keys group and join as keys of two parts do', async () => {
    for (const key of ['s', 'b', 'id']) {
      const groups = (more) => rowsOf(client, `SELECT ${key}, sum(id) FROM t GROUP BY ${key}${more} ORDER BY 1`);
      assert.deepEqual(await groups(''), await groups(', id * 0'));
      const pairs = (more) =>
        scalarOf(client, `SELECT sum(x.id - y.id) FROM t x JOIN t y ON x.b = y.${key} + 0${more}`);
      assert.equal(await pairs(''), await pairs(' AND x.id * 0 = y.id * 0'));
    }
  });

  await t.test('an index whose search guesses from its numbers finds what a scan finds', async () => {
    await runAll(
      client,
      'CREATE TABLE spread (b BIGINT, d DOUBLE)',
      'CREATE INDEX ON spread (b DESC)',
      'CREATE INDEX ON spread (d)',
      // Neighbours past 2^53 are one double, and powers are as uneven as numbers can be.
      `INSERT INTO spread SELECT b + id % 3, CASE id % 13 WHEN 0 THEN d WHEN 1 THEN '-Infinity'
         ELSE power(CAST(-1.5 AS DOUBLE), id * 7 % 400) END FROM t`,
      'DELETE FROM spread WHERE b % 4 = 0',
    );
    const probes = { b: [-50, 7, 1001, 2n ** 53n, 2n ** 53n + 2n], d: [-Infinity, -1.5, 0, 0.5, 1e30, Number.NaN] };
    for (const [column, values] of Object.entries(probes)) {
      for (const value of values) {
        for (const operator of ['=', '<', '>=']) {
          const count = async (left) =>
            (await client.query(`SELECT count(*) FROM spread WHERE ${left} ${operator} ?`, [value])).rows;
          assert.deepEqual(await count(column), await count(`(${column} + 0)`), `${column} ${operator} ${value}`);
        }
      }
    }
  });

  await t.test('a large scan sees the few NULLs, wherever they lie in its runs of rows', async () => {
    const nulls = [1, 511, 512, 1027, 4096, 11_999];
    await runAll(
      client,
      'CREATE TABLE sparse (id INT, c1 INT, c2 INT, c3 INT, c4 INT, c5 INT, c6 INT, early INT, late DOUBLE)',
      'INSERT INTO sparse (id, early, late) SELECT n, 1, 1 FROM generate_series(0, 11999) AS n',
      'BEGIN',
      `UPDATE sparse SET early = NULL WHERE id IN (${nulls})`,
      `UPDATE sparse SET late = NULL WHERE id + 1 IN (${nulls})`,
    );
    const totals = 'SELECT count(*), count(early), sum(late), count(c1) FROM sparse WHERE early = 1';
    assert.deepEqual(await rowsOf(client, totals), [[11_994, 11_994, 11_989, 0]]);
    await client.query('COMMIT');
    assert.deepEqual(await rowsOf(client, totals), [[11_994, 11_994, 11_989, 0]]);
    assert.deepEqual(await rowsOf(client, 'SELECT count(early), count(late) FROM sparse'), [[11_994, 11_994]]);
  });

  await t.test('a key that only shares its low bits with a row finds nothing', async () => {
    const found = (key) => scalarOf(client, `SELECT count(*) FROM t WHERE id = ${key}`);
    assert.deepEqual(await Promise.all([7, -7, 2 ** 32 + 7, 7.5].map(found)), [1, 1, 0, 0]);
  });

  await t.test('rows that were written ahead of their eviction keep later changes', async () => {
    await runAll(
      client,
      'CREATE TABLE cold (id INT PRIMARY KEY, n INT UNIQUE) EVICTION BY LRUCOUNT 320',
      'INSERT INTO cold SELECT n, n FROM generate_series(1, 320) AS n',
      'INSERT INTO cold VALUES (321, 321)',
      'UPDATE cold SET n = -5 WHERE id = 5',
      'DELETE FROM cold WHERE id = 6',
      'INSERT INTO cold SELECT n, n FROM generate_series(1000, 1400) AS n',
    );
    for (const where of ['id BETWEEN 4 AND 7', 'n IN (-5, 4, 5, 6, 7)', 'id + 0 BETWEEN 4 AND 7']) {
      assert.deepEqual((await rowsOf(client, `SELECT n FROM cold WHERE ${where} ORDER BY id`)).flat(), [4, -5, 7]);
    }
  });
});

test('a join hashes its smaller side if the budget has room for that, and else uses the key', async (t) => {
  const grid = await startGrid(t, { memoryBudgetBytes: 2 ** 31 });
  await runAll(
    grid.client,
    'CREATE TABLE parents (id INT PRIMARY KEY) PERSISTENT',
    'CREATE TABLE children (parent INT) PERSISTENT',
    'INSERT INTO parents SELECT n FROM generate_series(1, 260000) AS n',
    'INSERT INTO children SELECT n / 2 FROM generate_series(1, 600000) AS n',
  );
  const join = 'SELECT count(*) FROM parents JOIN children ON parent = id';
  const plan = async () => (await rowsOf(grid.client, `EXPLAIN ${join}`)).join('\n');
  assert.match(await plan(), /Table Scan on children.*Hash Lookup.*Table Scan on parents/s);
  assert.equal(await scalarOf(grid.client, join), 520_000);
  await grid.restart({ memoryBudgetBytes: 2 ** 28 });
  assert.doesNotMatch(await plan(), /Hash/);
  assert.equal(await scalarOf(grid.client, join), 520_000);
});
