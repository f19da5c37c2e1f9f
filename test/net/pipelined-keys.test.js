// On a large table, the server reads ahead in a pipeline for the keys that are coming. That must change no answer.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { startGrid } from '../support/grid.js';
import { bind, execute, int32, message, parse, query, SYNC, TERMINATE } from '../support/postgres/client-messages.js';
import { WireClient } from '../support/postgres/wire-client.js';
import { rowsOf, runAll, scalarOf } from '../support/sql-checks.js';

const ROWS = 25_000;

async function largeTables(t) {
  const grid = await startGrid(t);
  await runAll(
    grid.client,
    'CREATE TABLE numbered (id INT PRIMARY KEY, note TEXT, uses INT)',
    'CREATE TABLE named (region BIGINT, name VARCHAR(20), note TEXT, PRIMARY KEY (region, name))',
    `INSERT INTO numbered SELECT n, CASE WHEN n % 2 = 1 THEN 'note ' || n END, 0 FROM generate_series(1, ${ROWS}) AS n`,
    "INSERT INTO named SELECT id % 7, 'name ' || id, note FROM numbered",
  );
  return grid;
}

function outcomesOf(client, sql, lists) {
  const run = (values) => client.query(sql, values, { rowMode: 'array' });
  return Promise.all(
    lists.map((values) =>
      run(values).then(
        ({ rows, rowCount }) => rows[0] ?? rowCount,
        ({ code }) => code,
      ),
    ),
  );
}

test('a pipeline of look-ups answers as they do one by one, whatever its values are', async (t) => {
  const { client } = await largeTables(t);
  const odd = [null, 'text', '7', 1.5, -0, 2 ** 40, 2n ** 62n, true, [1], new Uint8Array(2), ROWS + 1];
  const ids = Array.from({ length: 150 }, (_, n) => (n % 10 === 9 ? odd[((n / 10) | 0) % odd.length] : n * 163 + 1));
  const cases = [
    ['SELECT note FROM numbered WHERE id = ?', [...ids.map((id) => [id]), [], [1, 2], [3]]],
    [
      'SELECT note FROM named WHERE name = ? AND region = ?',
      ids.map((id, n) => (n % 10 === 9 ? [id, id] : [`name ${id}`, id % 7])),
    ],
  ];
  for (const [sql, lists] of cases) {
    const alone = [];
    for (const values of lists) alone.push(...(await outcomesOf(client, sql, [values])));
    assert.deepEqual(alone.slice(0, 3), [['note 1'], [null], ['note 327']]);
    assert.deepEqual(await outcomesOf(client, sql, lists), alone);
  }
});

test('each write of a pipeline meets what the ones before it did to its row', async (t) => {
  const { client } = await largeTables(t);
  const ids = Array.from({ length: 200 }, (_, n) => [ROWS - 24 + (n % 50)]);
  const ones = (count) => new Array(count).fill(1);
  const changed = async (sql) =>
    (await outcomesOf(client, sql, ids)).filter((outcome) => outcome !== 0 && outcome !== '23505');
  assert.deepEqual(await changed("INSERT INTO numbered VALUES (?, 'new', 0)"), ones(25));
  assert.deepEqual(await changed('UPDATE numbered SET uses = uses + 1 WHERE id = ?'), ones(200));
  assert.deepEqual(await rowsOf(client, 'SELECT count(*), min(uses) FROM numbered WHERE uses > 0'), [[50, 4]]);
  assert.deepEqual(await changed('DELETE FROM numbered WHERE id = ?'), ones(50));
  assert.deepEqual(await changed("PUT INTO numbered VALUES (?, 'put', 9)"), ones(200));
  assert.equal(await scalarOf(client, "SELECT count(*) FROM numbered WHERE note = 'put'"), 50);
});

test('a bad message late in a PostgreSQL pipeline fails in its own turn', async (t) => {
  const client = await WireClient.logIn(t, (await largeTables(t)).port);
  await client.exchange(parse('SELECT note FROM numbered WHERE id = $1', { name: 'read' }), SYNC);
  const read = (id, statement = 'read') => Buffer.concat([bind([id], { statement }), execute()]);
  const good = ['Bound', 'Row note 1', 'SELECT 1', 'Bound', 'Row NULL', 'SELECT 1', 'Bound', 'SELECT 0'];
  const faults = [
    [read('seven'), '22P02'],
    [read('7', 'unknown'), '26000'],
    [message('B', Buffer.from('\0read\0')), '08P01'],
  ];
  for (const [fault, code] of faults) {
    const answer = await client.exchange(read('1'), read('2'), read(null), fault, read('3'), SYNC);
    assert.deepEqual(answer, [...good, `ERROR ${code}`, 'Ready I']);
  }
  const answer = await client.exchange(read('1'), read('2'), read(null), Buffer.from('B'), int32(-5));
  assert.deepEqual(answer, [...good, 'FATAL 08P01', 'Disconnected']);
});

test('a statement is carried out even if its client leaves without waiting for the answer', async (t) => {
  const { client, port } = await startGrid(t);
  await client.query('CREATE TABLE notes (id INT PRIMARY KEY)');
  const leavers = await Promise.all([1, 2, 3].map(() => WireClient.logIn(t, port)));
  for (const [id, { socket }] of leavers.entries()) {
    socket.end(Buffer.concat([query(`INSERT INTO notes VALUES (${id})`), ...(id === 0 ? [TERMINATE] : [])]));
  }
  await eventually(async () => assert.equal(await scalarOf(client, 'SELECT count(*) FROM notes'), 3));
});
