import assert from 'node:assert/strict';
import { test } from 'node:test';
import { BUILT_IN_LISTENERS } from '../../dist/events/builtin/listener-classes.js';
import { eventually } from '../support/eventually.js';
import { startUnbundledGrid } from '../support/grid.js';
import { range } from '../support/range.js';
import { listenerGrid } from './listener-grid.js';

BUILT_IN_LISTENERS.set('test.Hoarder', new URL('classpath/Hoarder.mjs', import.meta.url));

test('batches stay queued until a deferring listener acknowledges them, and come again if it does not', async (t) => {
  const settings = { module: 'test.Hoarder', options: 'ENABLEPERSISTENCE true BATCHSIZE 2', open: startUnbundledGrid };
  const { grid, audit, recording, insert } = await listenerGrid(t, settings);
  await insert([1, 2]);
  await insert([3, 4], 'acknowledge');
  await insert(range(5, 8));
  await eventually(() => assert.equal(recording.events().length, 8));
  assert.equal((await audit.status()).queued_events, 4);
  assert.deepEqual(
    recording.events()[0].shape.columns.map(({ name, type }) => `${name} ${type.kind}`),
    ['id integer', 'note text'],
  );

  await audit.stop();
  await grid.restart();
  await insert([9]);
  await audit.start();
  await audit.flush();
  const again = recording.events().slice(8);
  assert.deepEqual(
    again.map(({ newRow, possibleDuplicate }) => [newRow.id, possibleDuplicate]),
    range(5, 9).map((id) => [id, id < 9]),
  );
  assert.equal((await audit.status()).queued_events, 0);
});
