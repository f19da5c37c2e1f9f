import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connect } from 'gridd/client';
import { CLASSPATH } from '../events/recording.js';
import { eventually } from '../support/eventually.js';
import { afterTest, spawnGrid, startGrid } from '../support/grid.js';

/** A server with a listener `feed` that has no module, attached to `notes (id)`, and a table `seen (id)`. */
async function feedGrid(t, options = '', open = startGrid) {
  const grid = await open(t, { classpath: CLASSPATH });
  const sql = (text, values) => grid.client.query(text, values);
  await sql(`CREATE ASYNCEVENTLISTENER feed (${options})`);
  await sql('CREATE TABLE notes (id INT PRIMARY KEY) ASYNCEVENTLISTENER (feed)');
  await sql('CREATE TABLE seen (id INT) PERSISTENT');
  return {
    grid,
    sql,
    flush: () => sql("CALL SYS.WAIT_FOR_SENDER_QUEUE_FLUSH('feed', true, 60)"),
    status: async () => (await sql('SELECT * FROM sys.asynceventlisteners')).rows[0],
    seen: async () => (await sql('SELECT id FROM seen ORDER BY id')).rows.map(({ id }) => id),
  };
}

const marks = (events) => events.map(({ newRow, possibleDuplicate }) => `${newRow.id}${possibleDuplicate ? '?' : ''}`);
const noteSeen = (events, tx) =>
  tx.batch(
    'INSERT INTO seen VALUES (?)',
    events.map(({ newRow }) => [newRow.id]),
  );

test('a subscriber gets what queued before and after it came, with values as queries return them', async (t) => {
  const { grid, sql, flush, status } = await feedGrid(t);
  await sql(`CREATE TABLE odd (id BIGINT PRIMARY KEY, r REAL, d DOUBLE PRECISION, b BYTEA, "__proto__" TEXT,
    n DECIMAL(5, 2), at TIMESTAMP, j JSON) ASYNCEVENTLISTENER (feed)`);
  await sql(`INSERT INTO odd VALUES (9007199254740993, 0.1, 'NaN', X'00ff', '\\x41', 1.5, '2014-03-01 12:00', '[1]')`);
  const [before] = (await sql('SELECT * FROM odd')).rows;
  assert.equal((await status()).state, 'waiting');
  const events = [];
  await grid.client.subscribe('FEED', (batch) => events.push(...batch));
  await sql("UPDATE odd SET d = '-0', b = NULL");
  const [after] = (await sql('SELECT * FROM odd')).rows;
  await eventually(() => assert.equal(events.length, 2));
  await flush();

  const common = { schema: 'app', table: 'odd', primaryKey: { id: 9007199254740993n }, possibleDuplicate: false };
  const plain = (row) => ({ ...row, b: row.b && new Uint8Array(row.b) });
  assert.deepEqual(
    events.map(({ id: _id, ...event }) => event),
    [
      { ...common, type: 'AFTER_INSERT', oldRow: null, newRow: plain(before), modifiedColumns: [] },
      {
        ...common,
        type: 'AFTER_UPDATE',
        oldRow: plain(before),
        newRow: { ...after, d: -0 },
        modifiedColumns: ['d', 'b'],
      },
    ],
  );
  assert.equal((await status()).state, 'running');
});

test('after false or a throw the same batch comes again, and the SQL of the failed attempts is undone', async (t) => {
  const { grid, sql, flush, status, seen } = await feedGrid(t, 'BATCHSIZE 2');
  await sql('INSERT INTO notes VALUES (1), (2), (3)');
  const batches = [];
  const errors = [];
  const handler = async (events, tx) => {
    await noteSeen(events, tx);
    if (batches.push(marks(events).join()) === 2) throw new Error('the target is down');
    return batches.length > 1;
  };
  await grid.client.subscribe('feed', handler, { onError: ({ message }) => errors.push(message) });
  await flush();
  assert.deepEqual(batches, ['1,2', '1?,2?', '1?,2?', '3']);
  assert.deepEqual(await seen(), [1, 2, 3]);
  assert.deepEqual(errors, ['the target is down']);
  assert.equal((await status()).last_error, 'its subscriber rejected a batch: the target is down');
});

test('a second subscriber takes over from one whose client closes with a batch in hand', async (t) => {
  const { grid, sql, flush } = await feedGrid(t);
  const first = await grid.connect();
  const batches = [];
  await first.subscribe('feed', (events) => new Promise(() => batches.push(marks(events).join())));
  await sql('INSERT INTO notes VALUES (1)');
  await eventually(() => assert.equal(batches.length, 1));
  await sql('INSERT INTO notes VALUES (2)');
  await grid.client.subscribe('feed', (events) => batches.push(marks(events).join()));
  assert.equal(batches.length, 1);
  await first.close();
  await flush();
  assert.deepEqual(batches, ['1', '1?', '2']);
});

test('a subscriber that passes BATCHTIMEOUT loses its batch, and cannot commit its work late', async (t) => {
  const { grid, sql, flush, seen } = await feedGrid(t, 'BATCHTIMEOUT 500');
  let resume;
  const errors = [];
  const slowly = async (events, tx) => {
    await noteSeen(events, tx);
    await new Promise((resolve) => {
      resume = resolve;
    });
  };
  await grid.client.subscribe('feed', slowly, { onError: ({ code }) => errors.push(code) });
  await sql('INSERT INTO notes VALUES (1)');
  await eventually(() => assert.ok(resume));
  await grid.client.subscribe('feed', noteSeen);
  await flush();
  resume();
  await eventually(() => assert.deepEqual(errors, ['55000']));
  assert.deepEqual(await seen(), [1]);
});

test('a subscription goes on after kill -9, and its work is done exactly once', async (t) => {
  const { grid, sql, flush, seen } = await feedGrid(t, 'ENABLEPERSISTENCE true BATCHSIZE 1', spawnGrid);
  await sql('INSERT INTO notes VALUES (1), (2), (3)');
  const client = await connect({ port: grid.port });
  afterTest(t, () => client.close());
  const batches = [];
  await client.subscribe('feed', async (events, tx) => {
    await noteSeen(events, tx);
    if (batches.push(marks(events).join()) === 2) await grid.kill();
  });
  await eventually(() => assert.equal(grid.process.signalCode, 'SIGKILL'));
  await grid.restart({ port: grid.port });
  await flush();
  assert.deepEqual(batches, ['1', '2', '2?', '3?']);
  assert.deepEqual(await seen(), [1, 2, 3]);
});

test('a subscriber of a persistent queue gets conflated batches', async (t) => {
  const { grid, sql, flush } = await feedGrid(t, 'ENABLEPERSISTENCE true ENABLEBATCHCONFLATION true BATCHSIZE 3');
  await sql('INSERT INTO notes VALUES (1)');
  for (let count = 0; count < 4; count++) await sql('UPDATE notes SET id = 1');
  const batches = [];
  await grid.client.subscribe('feed', (events) => batches.push(marks(events).join()));
  await flush();
  assert.deepEqual(batches, ['1,1', '1']);
});

test('close lets the batch in hand finish, STOP pauses delivery, and DROP ends a subscription', async (t) => {
  const { grid, sql, status, seen } = await feedGrid(t, 'BATCHSIZE 1');
  const once = await grid.client.subscribe('feed', (events, tx) => {
    void once.close();
    return noteSeen(events, tx);
  });
  await sql('INSERT INTO notes VALUES (1), (2)');
  await once.closed;
  await sql("CALL SYS.STOP_ASYNC_EVENT_LISTENER('feed')");
  assert.deepEqual((await sql("CALL SYS.TAKE_EVENT_BATCH('feed', 20)")).rows, [{ batch: null }]);
  assert.deepEqual([await seen(), (await status()).queued_events], [[1], 1]);

  const idle = await grid.client.subscribe('feed', noteSeen);
  await sql('DROP ASYNCEVENTLISTENER feed CASCADE');
  await assert.rejects(idle.closed, { code: '42704' });
});

test('a batch that a subscriber keeps failing can be set aside', async (t) => {
  const { grid, sql, flush, status, seen } = await feedGrid(t, 'BATCHSIZE 1');
  await sql('INSERT INTO notes VALUES (1), (2)');
  await grid.client.subscribe('feed', (events, tx) => events[0].newRow.id !== 1 && noteSeen(events, tx));
  await eventually(async () => assert.equal((await status()).state, 'retrying'));
  await sql("CALL SYS.SET_ASIDE_EVENT_BATCH('feed')");
  await flush();
  assert.deepEqual(await seen(), [2]);
  assert.deepEqual((await sql('SELECT new_row FROM listener_dead_letters')).rows, [{ new_row: '{"id":1}' }]);
});

test('only a listener without a module can be subscribed to, and only a batch in hand acknowledged', async (t) => {
  const { grid, sql } = await feedGrid(t);
  await sql("CREATE ASYNCEVENTLISTENER coded (LISTENERCLASS 'com.example.Minimal')");
  await assert.rejects(grid.client.subscribe('coded', noteSeen), { code: '42809' });
  await assert.rejects(grid.client.subscribe('missing', noteSeen), { code: '42704' });
  await assert.rejects(grid.client.subscribe('feed'), { code: '22023' });
  await assert.rejects(sql("CALL SYS.ACKNOWLEDGE_EVENT_BATCH('feed')"), { code: '55000' });
});
