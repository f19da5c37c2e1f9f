import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { listenerGrid, range } from './listener-grid.js';

test('a batch goes when it has BATCHSIZE events, and the rest wait', async (t) => {
  const { audit, recording, insert } = await listenerGrid(t, { options: 'BATCHSIZE 3' });
  await insert([1, 2]);
  await insert(range(3, 7));
  await eventually(async () => assert.equal((await audit.status()).delivered_events, 6));
  assert.deepEqual(recording.rowIds(), [range(1, 3), range(4, 6)]);
  assert.equal((await audit.status()).queued_events, 1);
  await audit.flush();
  assert.deepEqual(recording.rowIds().at(-1), [7]);
});

test('a batch that does not fill goes after BATCHTIMEINTERVAL', async (t) => {
  const { recording, insert } = await listenerGrid(t, { intervalMs: 20 });
  await insert([1, 2]);
  await eventually(() => assert.deepEqual(recording.rowIds(), [[1, 2]]));
});

test('large rows end a batch early, and a backlog far beyond the thread’s share arrives whole', async (t) => {
  const { sql, audit, recording, insert } = await listenerGrid(t, { started: false });
  await insert(range(1, 10), 'x'.repeat(1_000_000));
  await sql("INSERT INTO notes VALUES (11, repeat('y', 9000000)), (12, 'z')");
  await audit.start();
  await audit.flush();
  assert.deepEqual(
    recording.batches().map((events) => events.map(({ newRow }) => newRow.note.length)),
    [Array(5).fill(1_000_000), Array(5).fill(1_000_000), [9_000_000], [1]],
  );
});

test('a full queue refuses the commit, and takes writes again once it has drained', async (t) => {
  const { sql, audit, recording, insert } = await listenerGrid(t, { options: 'MAXQUEUEMEMORY 1', started: false });
  const note = 'x'.repeat(400_000);
  await insert([1, 2], note);
  await assert.rejects(insert([3], note), {
    code: '53400',
    message: /the queue of listener "audit" has no room left in its MAXQUEUEMEMORY of 1 MB/,
    hint: /SYS\.START_ASYNC_EVENT_LISTENER/,
  });
  assert.deepEqual((await sql('SELECT id FROM notes ORDER BY id')).rows, [{ id: 1 }, { id: 2 }]);

  await audit.start();
  await audit.flush();
  await insert([3], note);
  await audit.flush();
  assert.deepEqual(recording.rowIds().flat(), [1, 2, 3]);
});

test('a transaction that could never fit is told so, and no other listener hears of it', async (t) => {
  const { sql, audit, recording, insert } = await listenerGrid(t);
  await sql("CREATE ASYNCEVENTLISTENER small (LISTENERCLASS 'com.example.Minimal' MAXQUEUEMEMORY 1)");
  await sql('ALTER TABLE notes SET ASYNCEVENTLISTENER (audit, small)');
  await assert.rejects(insert(range(1, 3), 'x'.repeat(400_000)), {
    code: '53400',
    message: /changes do not fit in the MAXQUEUEMEMORY of 1 MB of listener "small"/,
  });
  await insert([4]);
  await audit.flush();
  assert.deepEqual(recording.rowIds(), [[4]]);
});
