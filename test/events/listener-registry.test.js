// The parts of the registry's contract with the engine that SQL cannot arrange.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { DiskStores } from '../../dist/engine/disks/disk-stores.js';
import { ListenerRegistry } from '../../dist/events/listener-registry.js';
import { MemoryAccount } from '../../dist/storage/memory/memory-account.js';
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

async function setUp(t, settings) {
  const warnings = [];
  const recording = new Recording();
  const registry = new ListenerRegistry({
    resolveModule: (name) => join(CLASSPATH, `${name}.mjs`),
    log: { warn: (_fields, message) => warnings.push(message) },
    connect: () => assert.fail('these listeners run no SQL'),
  });
  const disks = await DiskStores.open(`${recording.file}.data`, { memory: new MemoryAccount(), tables: new Set() });
  registry.attach({ disks, budgetBytes: 1000 * MEGABYTE });
  t.after(async () => {
    await registry.close(0);
    await disks.close();
  });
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
  const catalog = { listeners: new Map([['audit', definition]]), diskStores: new Map() };
  const inserts = (stamp, ids, note = '') => ({
    stamp,
    catalog,
    changes: ids.map((id) => ({ table: TABLE, before: null, after: [id, note] })),
  });
  return { registry, disks, catalog, inserts, recording, warnings };
}

test('events follow the order of publishing, not of reserving, and an abandoned commit gives none', async (t) => {
  const { registry, catalog, inserts, recording } = await setUp(t);
  registry.configure(catalog);
  const [first, second, third] = [1, 2, 3].map((id) => registry.reserve(inserts(id, [id])));
  third.publish();
  second.abandon();
  first.publish();
  registry.open();
  await registry.waitForFlush('audit', 0);
  assert.deepEqual(recording.rowIds(), [[3, 1]]);
});

test('an abandoned commit gives back the memory and the disk that it took', async (t) => {
  const { registry, disks, catalog, inserts } = await setUp(t, { maxQueueBytes: MEGABYTE });
  registry.configure(catalog);
  const reservation = registry.reserve(inserts(1, [1, 2, 3], 'x'.repeat(600_000)));
  assert.ok(registry.memoryBytes() > 600_000 && registry.memoryBytes() <= MEGABYTE);
  assert.ok(disks.main.overflow.usedBytes > MEGABYTE);
  reservation.abandon();
  assert.equal(registry.memoryBytes(), 0);
  assert.equal(disks.main.overflow.usedBytes, 0);
});

test('a commit reaches a listener that is configured between its reserving and its publishing', async (t) => {
  const { registry, catalog, inserts, recording } = await setUp(t);
  registry.open();
  const reservation = registry.reserve(inserts(1, [1]));
  registry.configure(catalog);
  reservation.publish();
  await registry.waitForFlush('audit', 0);
  assert.deepEqual(recording.rowIds(), [[1]]);
});

test('no listener starts before the registry is opened', async (t) => {
  const { registry, catalog } = await setUp(t);
  registry.configure(catalog);
  assert.equal(registry.status('audit').state, 'stopped');
  registry.open();
  assert.equal(registry.status('audit').state, 'starting');
});

test('batches are delivered while the main thread does not return to its event loop', async (t) => {
  const { registry, catalog, inserts } = await setUp(t, { moduleName: 'com/example/Minimal' });
  registry.configure(catalog);
  registry.open();
  registry.reserve(inserts(1, [...Array(100_000).keys()])).publish();
  const pause = new Int32Array(new SharedArrayBuffer(4));
  for (let waits = 0; waits < 6000 && registry.status('audit').queuedEvents > 0; waits++) Atomics.wait(pause, 0, 0, 10);
  assert.equal(registry.status('audit').deliveredEvents, 100_000);
  assert.equal(registry.status('audit').queuedBytes, 0);
});

test('closing waits for a commit in progress, and delivers it', async (t) => {
  const { registry, catalog, inserts, recording, warnings } = await setUp(t);
  registry.configure(catalog);
  registry.open();
  const reservation = registry.reserve(inserts(1, [1]));
  setTimeout(() => reservation.publish(), 20);
  await registry.close(60_000);
  assert.deepEqual(recording.rowIds(), [[1]]);
  assert.deepEqual(warnings, []);
});

test('closing ends a listener that spins, and logs what it had not delivered', async (t) => {
  const { registry, catalog, inserts, recording, warnings } = await setUp(t, { moduleName: 'Saboteur' });
  registry.configure(catalog);
  registry.reserve(inserts(1, [1, 2], 'spin')).publish();
  registry.open();
  while (recording.batches().length === 0) await registry.waitForFlush('audit', 10);
  await registry.close(10);
  assert.deepEqual(warnings, [
    'listener "audit" failed: it did not stop within 5 seconds, so its thread was ended',
    'listener "audit" discarded 2 undelivered events',
  ]);
});
