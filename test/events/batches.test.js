import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { range } from '../support/range.js';
import { listenerGrid } from './listener-grid.js';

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
