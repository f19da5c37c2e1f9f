import assert from 'node:assert/strict';
import { getEventListeners } from 'node:events';
import { test } from 'node:test';
import { BatchError, QueryError } from 'gridd/client';
import { startGrid } from '../support/grid.js';
import { range } from '../support/range.js';

const ENDLESS = 'SELECT count(*) FROM generate_series(1, 100000000000)';
const series = (count) => `SELECT n FROM generate_series(1, ${count}) AS s(n)`;

async function start(t) {
  const { client } = await startGrid(t);
  await client.query('CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(5))');
  return client;
}

test('a result has rows, columns, a count and a command', async (t) => {
  const client = await start(t);
  assert.deepEqual(await client.query('INSERT INTO t VALUES (?, ?), (2, NULL)', [1, "o'k"]), {
    rows: [],
    columns: [],
    rowCount: 2,
    command: 'INSERT',
    notices: [],
  });
  assert.deepEqual(await client.query('SELECT * FROM t WHERE id BETWEEN :id AND :id', { id: 1, unused: 2 }), {
    rows: [{ id: 1, name: "o'k" }],
    columns: [
      { name: 'id', type: 'integer' },
      { name: 'name', type: 'varchar', length: 5 },
    ],
    rowCount: 1,
    command: 'SELECT',
    notices: [],
  });
  assert.deepEqual((await client.query(series(2500), [], { rowMode: 'array' })).rows.flat(), range(1, 2500));
});

test('no column is lost to its name', async (t) => {
  const client = await start(t);
  const sql = 'SELECT 1 AS a, 2 AS a, 3 AS a_2, :__proto__ AS "__proto__"';
  const { rows } = await client.query(sql, JSON.parse('{"__proto__": 4}'));
  assert.deepEqual(Object.entries(rows[0]), [
    ['a', 1],
    ['a_3', 2],
    ['a_2', 3],
    ['__proto__', 4],
  ]);
});

test('many different statements in one pipeline each get their own columns', async (t) => {
  const client = await start(t);
  const numbers = [...range(1, 600), ...range(1, 600)];
  const padding = (n) => (n % 100 === 0 ? ' '.repeat(20_000) : '');
  const results = await Promise.all(numbers.map((n) => client.query(`SELECT ${n} AS c${n}${padding(n)}`)));
  assert.deepEqual(
    results.map(({ rows }) => rows),
    numbers.map((n) => [{ [`c${n}`]: n }]),
  );
});

test('a prepared statement describes itself, and follows a changed table', async (t) => {
  const client = await start(t);
  const insert = await client.prepare('INSERT INTO t (id) VALUES (:id)');
  assert.deepEqual(insert.parameters, [{ name: 'id', column: 'id', type: 'integer' }]);
  const select = await client.prepare('SELECT * FROM t WHERE id = ?');
  assert.deepEqual(
    select.columns.map(({ name }) => name),
    ['id', 'name'],
  );
  assert.deepEqual(await insert.batch([{ id: 1 }, { id: 2 }]), [1, 1]);
  assert.deepEqual((await select.query([2])).rows, [{ id: 2, name: null }]);

  await client.query('DROP TABLE t');
  await assert.rejects(select.query([2]), { code: '42P01' });
  await client.query('CREATE TABLE t (id VARCHAR(3))');
  await insert.query({ id: 'abc' });
  assert.deepEqual((await select.query(['abc'])).rows, [{ id: 'abc' }]);
  await assert.rejects(client.prepare('SELECT FROM FROM'), { code: '42601' });
});

test('an error is typed, and says where it is', async (t) => {
  const client = await start(t);
  const error = await client.query('SELECT id\nFROM t WHERE )').catch((thrown) => thrown);
  assert.ok(error instanceof QueryError);
  assert.deepEqual([error.code, error.line, error.column], ['42601', 2, 14]);
  assert.equal((await client.query('SELECT 1')).rowCount, 1);
});

test('a stream can be interleaved with other calls, and reads one snapshot', async (t) => {
  const client = await start(t);
  await client.batch(
    'INSERT INTO t (id) VALUES (?)',
    range(1, 50).map((id) => [id]),
  );
  const seen = [];
  for await (const { id } of client.stream('SELECT id FROM t', [], { pageRows: 7 })) {
    seen.push(id);
    await client.query('INSERT INTO t (id) VALUES (?)', [id + 100]);
  }
  assert.deepEqual(
    seen.sort((a, b) => a - b),
    range(1, 50),
  );
});

test('a stream computes only what is read, and leaving it frees its cursor', async (t) => {
  const client = await start(t);
  for (let round = 0; round < 100; round++) {
    for await (const { n } of client.stream(series(100_000_000_000), [], { pageRows: 2 })) if (n === 3) break;
  }
  const stream = client.stream('SELECT id FROM t');
  const pages = [];
  for await (const { columns, rows } of stream.pages()) pages.push([columns[0].name, rows]);
  assert.deepEqual(pages, [['id', []]]);
  await assert.rejects(stream.pages()[Symbol.asyncIterator]().next(), { code: '24000' });
});

test('a stream throws a failure that comes after its first rows', async (t) => {
  const client = await start(t);
  let rowCount = 0;
  const read = async () => {
    for await (const _ of client.stream('SELECT 1 / (25 - n) FROM generate_series(1, 30) AS s(n)', [], {
      pageRows: 10,
    })) {
      rowCount++;
    }
  };
  await assert.rejects(read, { code: '22012' });
  assert.equal(rowCount, 20);
});

test('a batch counts each set', async (t) => {
  const client = await start(t);
  assert.deepEqual(await client.batch('INSERT INTO t (id) VALUES (?)', [[1], [2], [3]]), [1, 1, 1]);
  assert.deepEqual(
    await client.batch('UPDATE t SET name = :name WHERE id < :id', [
      { id: 3, name: 'a' },
      { id: 0, name: 'b' },
    ]),
    [2, 0],
  );
  assert.deepEqual(await client.batch('DELETE FROM t WHERE id = ?', []), []);
});

test('a batch of many parts applies wholly or not at all, and names the set that failed', async (t) => {
  const client = await start(t);
  const sets = range(1, 40_000).map((id) => [id, 'name']);
  for (const [bad, code] of [
    [[1, 'again'], '23505'],
    [[0, 'too long'], '22001'],
    [[0], '42P02'],
    [[0, undefined], '22023'],
  ]) {
    const error = await client.batch('INSERT INTO t VALUES (?, ?)', sets.with(30_000, bad)).catch((thrown) => thrown);
    assert.ok(error instanceof BatchError, error.message);
    assert.deepEqual([error.code, error.setIndex], [code, 30_000]);
    assert.deepEqual((await client.query('SELECT count(*) AS n FROM t')).rows, [{ n: 0 }]);
  }
  const counts = await client.batch('INSERT INTO t VALUES (?, ?)', sets.values());
  assert.deepEqual(
    counts,
    sets.map(() => 1),
  );
  assert.deepEqual((await client.query('SELECT count(*) AS n FROM t')).rows, [{ n: 40_000 }]);
});

test('a signal cancels on the server', async (t) => {
  const client = await start(t);
  const controller = new AbortController();
  const { signal } = controller;
  const calls = range(1, 20).map(() => client.query(ENDLESS, [], { signal }).catch((error) => error.code));
  setTimeout(() => controller.abort(), 20);
  assert.deepEqual(
    await Promise.all(calls),
    range(1, 20).map(() => '57014'),
  );
  assert.deepEqual(getEventListeners(signal, 'abort'), []);
  await assert.rejects(client.query('INSERT INTO t (id) VALUES (1)', [], { signal }), { code: '57014' });
  assert.deepEqual((await client.query('SELECT * FROM t')).rows, []);
});

test('a call too large for a message fails alone', async (t) => {
  const client = await start(t);
  await assert.rejects(client.query('SELECT length(?)', ['x'.repeat(32 * 2 ** 20)]), { code: '54000' });
  await assert.rejects(client.query('SELECT 1 = ANY(?)', [Array(2 ** 20).fill(0)]), { code: '54000' });
  assert.deepEqual((await client.query('SELECT length(?) AS n', ['x'.repeat(12_000_000)])).rows, [{ n: 12_000_000 }]);
});
