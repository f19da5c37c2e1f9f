// The checks that every test server runs must themselves be able to fail.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Engine } from '../../dist/engine/engine.js';
import { ListenerRegistry } from '../../dist/events/listener-registry.js';
import { BrokenInvariant } from '../../dist/storage/invariant.js';
import { MemoryAccount } from '../../dist/storage/memory/memory-account.js';
import { TableStore } from '../../dist/storage/table/table-store.js';
import { Timeline } from '../../dist/storage/versions/timeline.js';
import { temporaryFolder } from '../support/grid.js';

function tableWithRow() {
  const columns = [{ type: { kind: 'text' }, notNull: true }];
  const shape = { id: 1, columns, primaryKey: [0], indexes: [], bucketCount: 0, eviction: null, persistence: 'none' };
  const context = {
    memory: new MemoryAccount(),
    timeline: new Timeline(0),
    tables: new Set(),
    yieldingTables: new Set(),
  };
  const store = new TableStore(shape, context, null);
  return { store, rows: store.resident.rows, slot: store.resident.add(['a'], 1) };
}

test('a table that leaks nothing closes, and gives all of its memory back', () => {
  const { store } = tableWithRow();
  store.close();
  assert.equal(store.memory.usedBytes, 0);
});

test('a leaked cell or slot fails the closing of its table', () => {
  for (const leak of [({ rows }) => rows.cells.storeText('lost'), ({ rows }) => rows.add(['lost'], 1)]) {
    const table = tableWithRow();
    leak(table);
    assert.throws(() => table.store.close(), /leaked/);
  }
});

test('a slot that is read or freed after it was freed breaks an invariant', () => {
  const { store, rows, slot } = tableWithRow();
  store.resident.remove(slot);
  assert.throws(() => rows.read(slot), /used after it was freed/);
  assert.throws(() => rows.free(slot), BrokenInvariant);
});

test('memory that is never given back fails the closing of the engine', async (t) => {
  const listeners = new ListenerRegistry({});
  const engine = await Engine.open({ dir: temporaryFolder(t), listeners, log: console, resolveModule: String });
  engine.host.services.budget.reserve(100);
  await assert.rejects(engine.close(), /100 bytes of memory were leaked/);
});
