import assert from 'node:assert/strict';
import { test } from 'node:test';
import pg from 'pg';
import { afterTest, startGrid } from '../../support/grid.js';

/** PostgreSQL's protocol sends values without types, so their types come from the binder alone. */
async function connectUntyped(t) {
  const grid = await startGrid(t);
  const client = new pg.Client({ host: '127.0.0.1', port: grid.port, user: 'app', database: 'app' });
  await client.connect();
  afterTest(t, () => client.end());
  await client.query(`CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(3), day DATE);
    INSERT INTO t VALUES (1, 'a', '2020-01-01'), (2, 'b', '2020-02-01'), (10, NULL, NULL)`);
  return async (text, ...values) => (await client.query({ text, values, rowMode: 'array' })).rows.flat();
}

test('a parameter takes its type from its use', async (t) => {
  const query = await connectUntyped(t);
  assert.deepEqual(await query('SELECT id FROM t WHERE id > $1', '9'), [10]);
  assert.deepEqual(await query('SELECT $1 + 1, $2, $3 || name FROM t WHERE id = 1', '41', '07', '07'), [
    42,
    '07',
    '07a',
  ]);
  assert.deepEqual(await query('SELECT id FROM t WHERE day BETWEEN $1 AND $2', 'Jan 15 2020', '2021-01-01'), [2]);
  assert.deepEqual(await query('SELECT id FROM t ORDER BY id LIMIT $1 OFFSET $2', '1', '1'), [2]);
  assert.deepEqual(await query('SELECT id FROM t WHERE id = ANY ($1) ORDER BY id', [10, 1, null, 1]), [1, 10]);
  assert.deepEqual(await query('SELECT id FROM t WHERE (id, name) IN (($1, $2), (1, $2))', '02', 'b'), [2]);
  assert.deepEqual(await query('SELECT $1 UNION SELECT 1 ORDER BY 1', '02'), [1, 2]);
  assert.deepEqual(await query('SELECT CASE WHEN $1 THEN $2 ELSE id END FROM t WHERE id = 1', 'yes', '05'), [5]);
});

test('a later use gives the type to a parameter that is first tested for NULL', async (t) => {
  const query = await connectUntyped(t);
  const sql = 'SELECT id FROM t WHERE $1 IS NULL OR id = $1 ORDER BY id';
  assert.deepEqual(await query(sql, '02'), [2]);
  assert.deepEqual(await query(sql, null), [1, 2, 10]);
});

test("a parameter is not cut to its column's length", async (t) => {
  const query = await connectUntyped(t);
  assert.deepEqual(await query('SELECT id FROM t WHERE name = $1', 'a long name'), []);
  await assert.rejects(query('INSERT INTO t (id, name) VALUES (3, $1)', 'a long name'), {
    code: '22001',
    column: 'name',
  });
});

test('a NULL parameter finds nothing in an index', async (t) => {
  const query = await connectUntyped(t);
  await query('CREATE INDEX t_name ON t (name)');
  for (const test of ['name = $1', 'name > $1', 'name LIKE $1', 'name = ANY ($1)', 'id = $1']) {
    assert.deepEqual(await query(`SELECT id FROM t WHERE ${test}`, null), [], test);
  }
});
