import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { eventually } from '../support/eventually.js';
import { range } from '../support/range.js';
import { listenerGrid } from './listener-grid.js';

const FAULTS = [
  { note: 'refuse', threads: 1, lastError: /^processEvents returned false$/ },
  { note: 'throw', threads: 1, lastError: /^processEvents threw: Error: the target is down$/ },
  { note: 'throwNull', threads: 1, lastError: /^processEvents threw: null$/ },
  { note: 'scribble', threads: 1, lastError: /returned false/ },
  { note: 'exit', threads: 2, lastError: /^its thread exited with code 7$/ },
  { note: 'uncaught', threads: 2, lastError: /^its thread died: Error: from a timer$/ },
  { note: 'unhandled', threads: 2, lastError: /^its thread died: Error: nobody waits$/ },
  { note: 'exhaust', threads: 2, lastError: /^its thread died: .*out of memory/ },
];

// Side by side, since two of them wait out the time that a thread is given to stop.
describe('a failing listener', { concurrency: 3 }, () => {
  for (const note of ['hang', 'spin']) {
    test(`that would ${note} for ever holds up neither writers nor STOP, and START resumes`, async (t) => {
      const { audit, recording, insert } = await listenerGrid(t, { module: 'Saboteur', options: 'BATCHSIZE 2' });
      await insert([1, 2], note);
      await eventually(() => assert.equal(recording.batches().length, 1));
      await insert([3, 4]);
      await audit.stop();
      assert.equal((await audit.status()).state, 'stopped');
      await audit.start();
      await audit.flush();
      assert.deepEqual(recording.rowIds(), [range(1, 2), range(1, 2), range(3, 4)]);
      assert.match((await audit.status()).last_error, /did not stop within 5 seconds/);
    });
  }

  for (const { note, threads, lastError } of FAULTS) {
    test(`is offered the same batch after the fault "${note}"`, async (t) => {
      const { audit, recording, insert } = await listenerGrid(t, { module: 'Saboteur' });
      await insert([1]);
      await audit.flush();
      await insert([2, 3], note);
      await audit.flush();
      await insert([4]);
      await audit.flush();

      assert.deepEqual(recording.rowIds(), [[1], [2, 3], [2, 3], [4]]);
      const [, first, again, next] = recording.batches();
      assert.deepEqual(
        again,
        first.map((event) => ({ ...event, possibleDuplicate: true })),
      );
      assert.equal(next[0].possibleDuplicate, false);
      assert.equal(recording.valuesOf('init').length, threads);
      const status = await audit.status();
      assert.match(status.last_error, lastError);
      assert.equal(status.delivered_events, 4);
    });
  }

  test('is retried with growing pauses, and its batch does not grow, even on a new thread', async (t) => {
    const { audit, recording, insert } = await listenerGrid(t, { module: 'Saboteur', intervalMs: 1 });
    await insert([1], 'refuse until mended');
    await eventually(() => assert.ok(recording.batches().length >= 4));
    assert.equal((await audit.status()).state, 'retrying');
    const times = recording.calls().flatMap(({ method, atMs }) => (method === 'processEvents' ? [atMs] : []));
    assert.ok(times[3] - times[2] >= 200, 'the third pause is four times the first, of 50 ms');

    await insert([2]);
    await audit.stop();
    await eventually(() => assert.ok(recording.methods().includes('close')));
    recording.mend();
    await audit.start();
    await audit.flush();
    assert.deepEqual(recording.rowIds().slice(-3), [[1], [1], [2]]);
    assert.equal(recording.batches().at(-2)[0].possibleDuplicate, true);
  });

  test('whose thread dies with no batch in hand adds up its failures, and so its pauses', async (t) => {
    const { audit } = await listenerGrid(t, { module: 'Quitter' });
    await eventually(async () => assert.ok((await audit.status()).failures >= 3));
  });

  test('whose start throws is started again until it succeeds', async (t) => {
    const { audit, recording, insert } = await listenerGrid(t, { module: 'LateStarter' });
    await insert([1]);
    await eventually(async () => assert.equal((await audit.status()).last_error, 'start threw: Error: no broker yet'));
    recording.mend();
    await audit.flush();
    assert.deepEqual(
      recording.events().map(({ newRow, possibleDuplicate }) => [newRow.id, possibleDuplicate]),
      [[1, false]],
    );
  });
});
