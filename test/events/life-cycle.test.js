import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { range } from '../support/range.js';
import { listenerGrid } from './listener-grid.js';

test('changes queue before the first start and while stopped, and each comes once', async (t) => {
  const { audit, recording, insert } = await listenerGrid(t, { started: false });
  await insert([1]);
  assert.deepEqual(recording.methods(), []);
  await audit.start();
  await audit.flush();
  await insert([2]);
  await audit.stop();
  await insert([3]);
  const { state, queued_events } = await audit.status();
  assert.deepEqual([state, queued_events], ['stopped', 2]);
  await audit.start();
  await audit.flush();

  assert.deepEqual(recording.rowIds(), [[1], [2, 3]]);
  assert.deepEqual(recording.methods(), ['init', 'start', 'processEvents', 'close', 'init', 'start', 'processEvents']);
});

test('stopping and starting in the middle of a stream loses and repeats nothing', async (t) => {
  const { audit, recording, insert } = await listenerGrid(t, { options: 'BATCHSIZE 7' });
  for (let round = 0; round < 5; round++) {
    await insert(range(round * 2000, round * 2000 + 1999));
    await eventually(async () => assert.ok((await audit.status()).delivered_events > round * 2000));
    await audit.stop();
    await audit.start();
  }
  await audit.flush();
  assert.deepEqual(recording.rowIds().flat(), range(0, 9999));
});

test('a listener hears only what is committed while it is attached', async (t) => {
  const { sql, audit, recording, insert } = await listenerGrid(t);
  await insert([1]);
  await sql('ALTER TABLE notes SET ASYNCEVENTLISTENER ()');
  await insert([2]);
  await sql('ALTER TABLE notes SET ASYNCEVENTLISTENER (audit)');
  await insert([3]);
  await audit.flush();
  assert.deepEqual(recording.rowIds(), [[1, 3]]);
});

test('a clean stop drains the queue and closes the listener, which runs again after the restart', async (t) => {
  const { grid, audit, recording, insert } = await listenerGrid(t);
  await eventually(async () => assert.equal((await audit.status()).state, 'running'));
  await insert([1]);
  await grid.restart();
  await insert([2]);
  await audit.flush();
  assert.deepEqual(recording.rowIds(), [[1], [2]]);
  assert.deepEqual(recording.methods(), ['init', 'start', 'processEvents', 'close', 'init', 'start', 'processEvents']);
});

test('dropping closes the listener, and a new one of the same name begins with an empty queue', async (t) => {
  const { sql, audit, recording, insert } = await listenerGrid(t);
  await insert([1]);
  await assert.rejects(sql('DROP ASYNCEVENTLISTENER audit'), { code: '2BP01' });
  await sql('DROP ASYNCEVENTLISTENER audit CASCADE');
  await eventually(() => assert.deepEqual(recording.methods(), ['init', 'start', 'close']));
  await sql("CREATE ASYNCEVENTLISTENER audit (LISTENERCLASS 'com.example.Minimal')");
  await insert([2]);
  assert.equal((await audit.status()).queued_events, 0);
});
