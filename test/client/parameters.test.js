import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startGrid } from '../support/grid.js';

async function start(t) {
  const { client } = await startGrid(t);
  await client.query('CREATE TABLE items (id INT PRIMARY KEY, quantity SMALLINT, name TEXT, code VARCHAR(3))');
  await client.query("INSERT INTO items VALUES (1, 3, '5', 'abc')");
  const first = async (sql, values) => (await client.query(sql, values, { rowMode: 'array' })).rows[0]?.[0];
  return { client, first };
}

test('values are stored and returned exactly', async (t) => {
  const { client, first } = await start(t);
  const marked = `\ufeff${'é😀'.repeat(40)}`;
  for (const [type, given, expected = given] of [
    ['BOOLEAN', false],
    ['BIGINT', -(2n ** 63n)],
    ['BIGINT', 2n ** 53n + 1n],
    ['BIGINT', 2 ** 53 - 1],
    ['BIGINT', 5n, 5],
    ['BIGINT', '9223372036854775807', 2n ** 63n - 1n],
    ['REAL', 0.1],
    ['DOUBLE', Number.NaN],
    ['DECIMAL(40, 2)', 10n ** 30n, `1${'0'.repeat(30)}.00`],
    ['DECIMAL(5, 2)', 19.99, '19.99'],
    ['TEXT', marked],
    ['TEXT', 12, '12'],
    ['BYTEA', Uint8Array.of(0, 255), Buffer.from([0, 255])],
    ['JSON', [{ a: 1 }], '[{"a":1}]'],
    ['TIMESTAMP', '2014-03-01 12:00:00.000123'],
    ['TIMESTAMP', new Date('1969-12-31T23:59:59.123Z'), '1969-12-31 23:59:59.123'],
    ['DATE', new Date('2014-03-01T00:00:00Z'), '2014-03-01'],
    ['INT', null],
  ]) {
    await client.query(`CREATE TABLE one (v ${type})`);
    await client.query('INSERT INTO one VALUES (?)', [given]);
    assert.deepEqual(await first('SELECT v FROM one'), expected, type);
    await client.query('DROP TABLE one');
  }
});

test('a parameter whose type was only guessed takes that of its value', async (t) => {
  const { first } = await start(t);
  for (const value of [7, 1.5, 2 ** 40, 2n ** 60n, true, 'text', null, Buffer.from([1]), [1, 2.5], ['a', null]]) {
    assert.deepEqual(await first('SELECT ?', [value]), value);
  }
  for (const [sql, values, expected] of [
    ['SELECT ? + ?', [1, 2], 3],
    ['SELECT ? < ?', [9, 10], true],
    ['SELECT coalesce(?, ?)', [null, 4], 4],
    ['SELECT quantity * ? FROM items', [1.5], 4.5],
    ['SELECT quantity * ? FROM items', [2], 6],
    ['SELECT quantity + ? FROM items', [100_000], 100_003],
    ['SELECT round(quantity * ?, 1) FROM items', [1.11], '3.3'],
    ['SELECT id FROM items WHERE quantity > ?', [2.5], 1],
    ['SELECT id FROM items WHERE id = ?', [1.4], undefined],
    ['SELECT id FROM items WHERE id = ?', [2 ** 40], undefined],
    ['SELECT id FROM items WHERE id = ?', ['1'], 1],
    ['SELECT id FROM items WHERE id = ANY(?)', [[3, 1]], 1],
    ['SELECT id FROM items WHERE name = ?', [5], 1],
    ['SELECT id FROM items WHERE code = ?', ['abcd'], undefined],
    ['SELECT id FROM items WHERE ? IS NULL OR id = ?', [1, 1], 1],
  ]) {
    assert.deepEqual(await first(sql, values), expected, `${sql} with ${values}`);
  }
});

test('trying another type does not fail the transaction, and one type serves a whole batch', async (t) => {
  const { client, first } = await start(t);
  await client.transaction(async (tx) => {
    assert.equal((await tx.query('SELECT id FROM items WHERE name = ?', [5])).rowCount, 1);
    assert.deepEqual(
      await tx.batch('UPDATE items SET code = NULL WHERE quantity > ?', [[2], [3.5], [2 ** 40]]),
      [1, 0, 0],
    );
  });
  assert.equal(await first('SELECT code FROM items'), null);
});

test('a value that does not suit its column names the column', async (t) => {
  const { client } = await start(t);
  for (const [columnName, value, code] of [
    ['quantity', 40_000, '22003'],
    ['quantity', 1.5, '22P02'],
    ['quantity', 'many', '22P02'],
    ['quantity', new Date(0), '42804'],
    ['code', 'abcd', '22001'],
  ]) {
    const expected = { code, columnName, message: new RegExp(`column "${columnName}"`) };
    await assert.rejects(client.query(`INSERT INTO items (id, ${columnName}) VALUES (2, ?)`, [value]), expected);
    await assert.rejects(client.query(`UPDATE items SET ${columnName} = ?`, [value]), expected);
  }
});

test('missing, extra and unusable parameters are refused by name or number', async (t) => {
  const { client } = await start(t);
  for (const [sql, values, message] of [
    ['SELECT ?, ?', [1], /has 2 parameters, but was given 1/],
    ['SELECT 1', [1], /has 0 parameters, but was given 1/],
    ['SELECT ?', undefined, /parameter/],
    ['SELECT :a, :b', { a: 1, b: undefined }, /no value was given for parameter :b/],
    ['SELECT :constructor', {}, /no value was given for parameter :constructor/],
    ['SELECT ?', { a: 1 }, /no value was given for parameter 1/],
    ['SELECT ?', 5, /as an array/],
    ['SELECT ?, ?', [1, undefined], /parameter 2 is undefined/],
    ['SELECT ?', [() => 1], /parameter 1 is a function/],
    ['SELECT ?', [new Set()], /parameter 1 is a Set/],
    ['SELECT :when', { when: new Date(Number.NaN) }, /parameter :when is an invalid Date/],
    ['SELECT ?', ['\ud800'], /unpaired surrogate/],
  ]) {
    await assert.rejects(client.query(sql, values), { name: 'QueryError', message }, sql);
  }
});
