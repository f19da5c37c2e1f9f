import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { conflate } from '../../dist/events/batches/conflate.js';
import { eventually } from '../support/eventually.js';
import { spawnGrid } from '../support/grid.js';
import { listenerGrid } from './listener-grid.js';

test('updates of one row in a batch come as one, in the place of the last', async (t) => {
  const { sql, audit, recording, insert } = await listenerGrid(t, { options: 'ENABLEBATCHCONFLATION true' });
  await insert([1, 2], 'a');
  for (const [id, note] of ['1b', '2b', '1c', '1d']) await sql('UPDATE notes SET note = ? WHERE id = ?', [note, id]);
  await sql('DELETE FROM notes WHERE id = 2');
  await audit.flush();
  assert.deepEqual(
    recording.events().map(({ primaryKey, oldRow, newRow }) => [primaryKey.id, oldRow?.note, newRow?.note]),
    [
      [1, undefined, 'a'],
      [2, undefined, 'a'],
      [2, 'a', 'b'],
      [1, 'a', 'd'],
      [2, 'b', undefined],
    ],
  );
  assert.equal((await audit.status()).delivered_events, 7);
});

test('after kill -9 a conflated batch comes again as it was, although more updates have queued', async (t) => {
  const options = 'ENABLEBATCHCONFLATION true ENABLEPERSISTENCE true';
  const settings = { options, module: 'Saboteur', open: spawnGrid, intervalMs: 1, started: false };
  const { grid, sql, audit, recording, insert } = await listenerGrid(t, settings);
  await insert([1], 'refuse until mended');
  for (const note of 'ab') await sql('UPDATE notes SET note = ?', [note]);
  await audit.start();
  await eventually(() => assert.ok(recording.batches().length > 0));
  for (const note of 'cd') await sql('UPDATE notes SET note = ?', [note]);
  await grid.kill();
  recording.mend();
  await grid.restart();
  await audit.flush();
  const [again, next] = recording.batches().slice(-2);
  assert.deepEqual(
    again,
    recording.batches()[0].map((event) => ({ ...event, possibleDuplicate: true })),
  );
  assert.deepEqual(
    next.map(({ oldRow, newRow, possibleDuplicate }) => [oldRow.note, newRow.note, possibleDuplicate]),
    [['b', 'd', false]],
  );
});

/** Applies an event as a strict replica would: its old row must be there, and its new key must be free. */
function replay(rows, { table, oldRow, newRow, modifiedColumns }) {
  if (oldRow !== null) assert.deepEqual(rows.get(table + oldRow.id), oldRow);
  if (oldRow !== null) rows.delete(table + oldRow.id);
  if (newRow === null) return;
  assert.ok(!rows.has(table + newRow.id));
  const changes = Object.fromEntries(modifiedColumns.map((name) => [name, newRow[name]]));
  rows.set(table + newRow.id, oldRow === null ? newRow : { ...oldRow, ...changes });
}

test('replaying a conflated batch gives the same rows', () => {
  const step = fc.record({
    table: fc.constantFrom('a', 'b'),
    id: fc.nat(2),
    column: fc.constantFrom('x', 'x', 'y', 'y', 'id', null),
    value: fc.nat(2),
  });
  let mergedCount = 0;
  const property = fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
    const rows = new Map();
    const events = [];
    for (const { table, id, column, value } of steps) {
      const oldRow = rows.get(table + id) ?? null;
      if (oldRow !== null && column === 'id' && rows.has(table + value)) continue;
      const newRow = oldRow === null ? { id, x: 0, y: 0 } : column && { ...oldRow, [column]: value };
      const modifiedColumns = oldRow && newRow && oldRow[column] !== value ? [column] : [];
      events.push({ schema: 'app', table, primaryKey: { id: (newRow ?? oldRow).id }, oldRow, newRow, modifiedColumns });
      replay(rows, events.at(-1));
    }
    const replica = new Map();
    const conflated = conflate(events);
    for (const event of conflated) replay(replica, event);
    assert.deepEqual(replica, rows);
    mergedCount += events.length - conflated.length;
  });
  fc.assert(property, { seed: 2014, numRuns: 300 });
  assert.ok(mergedCount > 1000);
});
