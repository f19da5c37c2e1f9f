import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { spawnGrid } from '../support/grid.js';
import { range } from '../support/range.js';
import { listenerGrid } from './listener-grid.js';

const options = 'ENABLEPERSISTENCE true';
const marks = (recording) => recording.events().map(({ newRow, possibleDuplicate }) => [newRow.id, possibleDuplicate]);

test('events outlast kill -9, their table, and its ALTER and DROP, and are not marked if never offered', async (t) => {
  const { grid, sql, audit, recording, insert } = await listenerGrid(t, { options, open: spawnGrid, started: false });
  await insert([1], 'before');
  await sql('ALTER TABLE notes ADD COLUMN due DATE');
  await sql("INSERT INTO notes VALUES (2, 'after', '2014-03-01')");
  await sql('BEGIN');
  await sql('INSERT INTO notes (id) VALUES (3)');
  await sql('ROLLBACK');
  await sql('DROP TABLE notes');
  await grid.kill();
  await grid.restart();

  await sql('CREATE TABLE notes (id BIGINT) ASYNCEVENTLISTENER (audit)');
  await sql('INSERT INTO notes VALUES (4)');
  await audit.start();
  await audit.flush();
  assert.deepEqual(
    recording.events().map(({ newRow, possibleDuplicate }) => [newRow, possibleDuplicate]),
    [
      [{ id: 1, note: 'before' }, false],
      [{ id: 2, note: 'after', due: '2014-03-01' }, false],
      [{ id: 4 }, false],
    ],
  );
  await grid.kill();
  await grid.restart();
  assert.equal((await audit.status()).queued_events, 0);
});

test('a clean stop keeps exactly what was not acknowledged, and marks only what was offered', async (t) => {
  const settings = { module: 'Saboteur', options: `${options} BATCHSIZE 2`, started: false };
  const { grid, sql, audit, recording } = await listenerGrid(t, settings);
  await sql("INSERT INTO notes VALUES (1, ''), (2, ''), (3, 'refuse until mended'), (4, ''), (5, '')");
  await audit.start();
  await eventually(async () => assert.equal((await audit.status()).state, 'retrying'));
  await audit.stop();
  await grid.restart();
  const earlier = recording.events();
  assert.equal((await audit.status()).queued_events, 3);

  recording.mend();
  await audit.start();
  await audit.flush();
  assert.deepEqual(marks(recording).slice(earlier.length), [
    [3, true],
    [4, true],
    [5, false],
  ]);
  assert.equal(recording.events().at(-2).id, earlier.at(-1).id);
});

test('a listener that is created, filled and rolled back or committed in one transaction follows it', async (t) => {
  const { grid, sql } = await listenerGrid(t, { started: false });
  for (const ending of ['ROLLBACK', 'COMMIT']) {
    await sql('BEGIN');
    await sql('CREATE DISKSTORE spool');
    await sql(`CREATE ASYNCEVENTLISTENER fresh (${options} DISKSTORENAME spool)`);
    await sql('CREATE TABLE fresh (id INT) ASYNCEVENTLISTENER (fresh)');
    await sql('INSERT INTO fresh VALUES (1), (2)');
    await sql(ending);
  }
  await grid.restart();
  const { rows } = await sql("SELECT queued_events, disk_store FROM sys.asynceventlisteners WHERE name = 'fresh'");
  assert.deepEqual(rows, [{ queued_events: 2, disk_store: 'spool' }]);
});

test('a failing listener and its disk store can be dropped in one transaction', async (t) => {
  const settings = { module: 'Saboteur', first: 'CREATE DISKSTORE spool', options: `${options} DISKSTORENAME spool` };
  const { grid, sql, audit, insert } = await listenerGrid(t, settings);
  await insert(range(1, 200), 'refuse until mended');
  await eventually(async () => assert.equal((await audit.status()).state, 'retrying'));
  for (const text of ['BEGIN', 'DROP ASYNCEVENTLISTENER audit CASCADE', 'DROP DISKSTORE spool', 'COMMIT'])
    await sql(text);
  await grid.restart();
  assert.deepEqual((await sql('SELECT name FROM sys.asynceventlisteners')).rows, []);
  assert.equal((await sql('SELECT * FROM sys.diskstores')).rowCount, 1);
});

test('a commit that need not wait for the disk does not overtake one before it in the same queue', async (t) => {
  const { grid, sql } = await listenerGrid(t, { options: `${options} DISKSYNCHRONOUS false`, started: false });
  await sql('CREATE TABLE ledger (id INT PRIMARY KEY) PERSISTENT ASYNCEVENTLISTENER (audit)');
  const other = await grid.connect();
  const queued = async () => (await sql('SELECT event_id FROM sys.listener_batches ORDER BY place')).rows;
  for (const id of range(1, 20)) {
    const slow = sql('INSERT INTO ledger VALUES (?)', [id]);
    await Promise.all([slow, other.query('INSERT INTO notes VALUES (?)', [id])]);
  }
  const inCommitOrder = await queued();
  assert.equal(inCommitOrder.length, 40);
  await grid.restart();
  assert.deepEqual(await queued(), inCommitOrder);
});
