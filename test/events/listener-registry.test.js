// The parts of the registry's contract with the engine that SQL cannot arrange.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { ListenerRegistry } from '../../dist/events/listener-registry.js';
import { CLASSPATH, Recording } from './recording.js';

const MEGABYTE = 1024 * 1024;
const TABLE = {
  schema: 'app',
  name: 'notes',
  columns: [
    { name: 'id', type: { kind: 'integer' } },
    { name: 'note', type: { kind: 'text' } },
  ],
  indexes: [],
  listeners: ['audit'],
};

function setUp(t, settings) {
  const warnings = [];
  const recording = new Recording();
  const registry = new ListenerRegistry({
    resolveModule: (name) => join(CLASSPATH, `${name}.mjs`),
    log: { warn: (_fields, message) => warnings.push(message) },
    connect: () => assert.fail('these listeners run no SQL'),
  });
  t.after(() => registry.close(0));
  const definition = {
    id: 1,
    name: 'audit',
    moduleName: 'Recorder',
    initParams: recording.file,
    batchSize: 100,
    batchTimeIntervalMs: 60_000,
    maxQueueBytes: 100 * MEGABYTE,
    started: true,
    ...settings,
  };
  return { registry, definition, recording, warnings };
}

function inserts(stamp, ids, note = '') {
  return { stamp, changes: ids.map((id) => ({ table: TABLE, before: null, after: [id, note] })) };
}

test('events follow the order of publishing, not of reserving, and an abandoned commit gives none', async (t) => {
  const { registry, definition, recording } = setUp(t);
  registry.configure([definition]);
  const [first, second, third] = [1, 2, 3].map((id) => registry.reserve(inserts(id, [id])));
  third.publish();
  second.abandon();
  first.publish();
  registry.open();
  await registry.waitForFlush('audit', 0);
  assert.deepEqual(recording.rowIds(), [[3, 1]]);
});

test('room that is reserved counts against the limit until it is abandoned', (t) => {
  const { registry, definition } = setUp(t, { maxQueueBytes: MEGABYTE });
  registry.configure([definition]);
  const large = inserts(1, [1], 'x'.repeat(600_000));
  const reservation = registry.reserve(large);
  assert.throws(() => registry.reserve(large), { code: '53400' });
  reservation.abandon();
  registry.reserve(large).publish();
  assert.equal(registry.status('audit').queuedEvents, 1);
});

test('a commit reaches a listener that is configured between its reserving and its publishing', async (t) => {
  const { registry, definition, recording } = setUp(t);
  registry.open();
  const reservation = registry.reserve(inserts(1, [1]));
  registry.configure([definition]);
  reservation.publish();
  await registry.waitForFlush('audit', 0);
  assert.deepEqual(recording.rowIds(), [[1]]);
});

test('no listener starts before the registry is opened', (t) => {
  const { registry, definition } = setUp(t);
  registry.configure([definition]);
  assert.equal(registry.status('audit').state, 'stopped');
  registry.open();
  assert.equal(registry.status('audit').state, 'starting');
});

test('batches are delivered while the main thread does not return to its event loop', (t) => {
  const { registry, definition } = setUp(t, { moduleName: 'com/example/Minimal' });
  registry.configure([definition]);
  registry.open();
  registry.reserve(inserts(1, [...Array(100_000).keys()])).publish();
  const pause = new Int32Array(new SharedArrayBuffer(4));
  for (let waits = 0; waits < 6000 && registry.status('audit').queuedEvents > 0; waits++) Atomics.wait(pause, 0, 0, 10);
  assert.equal(registry.status('audit').deliveredEvents, 100_000);
  assert.equal(registry.status('audit').queuedBytes, 0);
});

test('closing waits for a commit in progress, and delivers it', async (t) => {
  const { registry, definition, recording, warnings } = setUp(t);
  registry.configure([definition]);
  registry.open();
  const reservation = registry.reserve(inserts(1, [1]));
  setTimeout(() => reservation.publish(), 20);
  await registry.close(60_000);
  assert.deepEqual(recording.rowIds(), [[1]]);
  assert.deepEqual(warnings, []);
});

test('closing ends a listener that spins, and logs what it had not delivered', async (t) => {
  const { registry, definition, recording, warnings } = setUp(t, { moduleName: 'Saboteur' });
  registry.configure([definition]);
  registry.reserve(inserts(1, [1, 2], 'spin')).publish();
  registry.open();
  while (recording.batches().length === 0) await registry.waitForFlush('audit', 10);
  await registry.close(10);
  assert.deepEqual(warnings, [
    'listener "audit" failed: it did not stop within 5 seconds, so its thread was ended',
    'listener "audit" discarded 2 undelivered events',
  ]);
});
