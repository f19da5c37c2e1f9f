import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { HashIndex } from '../../dist/storage/indexes/hash-index.js';
import { spanOf } from '../../dist/storage/indexes/key-range.js';
import { BrokenInvariant } from '../../dist/storage/invariant.js';
import { CellHeap } from '../../dist/storage/memory/cell-heap.js';
import { MemoryAccount } from '../../dist/storage/memory/memory-account.js';
import { ResidentRows } from '../../dist/storage/table/resident-rows.js';
import { seededRandom } from '../support/seeded-random.js';

test('the hash index finds every key while it grows, splits and shrinks', () => {
  const memory = new MemoryAccount();
  const index = new HashIndex(memory, (slot, [key]) => slot - key);
  // Three keys share each hash.
  const hashOf = (key) => Math.imul(Math.floor(key / 3), 0x9e3779b1);
  const count = 150_000;
  for (let key = 0; key < count; key++) index.add(hashOf(key), key);
  const fullBytes = memory.usedBytes;
  for (let key = 0; key < count; key++) if (key % 50 !== 0) index.remove(hashOf(key), key);
  for (let key = 0; key < count + 10; key++) {
    assert.equal(index.find(hashOf(key), [key]), key % 50 === 0 && key < count ? key : -1);
  }
  assert.ok(memory.usedBytes < fullBytes / 8);
});

test('an ordered index keeps its order through random inserts and removals', () => {
  const random = seededRandom(7);
  const columns = [{ kind: 'integer' }, { kind: 'integer' }].map((type) => ({ type, notNull: false }));
  const indexes = [{ id: 2, columns: [{ column: 1, descending: true }] }];
  const shape = { id: 1, columns, primaryKey: [0], indexes, bucketCount: 0, eviction: null, persistent: false };
  const resident = new ResidentRows(shape, new MemoryAccount());
  const index = resident.secondaryIndexes[0];
  const model = new Map();
  for (const removeShare of [0.1, 0.5, 0.98]) {
    for (let step = 0; step < 30_000; step++) {
      const id = random.integer(8000);
      if (model.has(id) && random.chance(removeShare)) {
        resident.remove(resident.find([id]));
        model.delete(id);
      } else if (!model.has(id) && !random.chance(removeShare)) {
        model.set(id, random.chance(0.05) ? null : random.integer(500));
        resident.add([id, model.get(id)], 1);
      }
    }
    const expected = [...model]
      .filter(([, v]) => v !== null && v > 99.5 && v <= 400)
      .sort((a, b) => b[1] - a[1] || a[0] - b[0]);
    const span = spanOf(index.order, { equal: [], low: 99.5, high: 400, highInclusive: true });
    for (const reverse of [false, true]) {
      const found = [];
      index.tree.walk(span, reverse, (slot) => found.push(resident.rows.read(slot)) > 0);
      assert.deepEqual(found, reverse ? expected.toReversed() : expected);
    }
  }
});

test('cells give back what was stored, and their slabs are returned', () => {
  const text = fc.oneof(
    fc.string({ unit: 'grapheme' }),
    fc.nat(40_000).map((length) => 'x'.repeat(length)),
  );
  const property = fc.property(fc.array(text, { maxLength: 60 }), (texts) => {
    const heap = new CellHeap(new MemoryAccount());
    const cells = texts.map((each) => heap.storeText(each));
    assert.deepEqual(
      cells.map((cell) => heap.text(cell)),
      texts,
    );
    for (const cell of cells) heap.free(cell);
    assert.equal(heap.usedBytes, 0);
  });
  fc.assert(property, { seed: 3, numRuns: 60 });

  const memory = new MemoryAccount();
  const heap = new CellHeap(memory);
  const cells = Array.from({ length: 50_000 }, () => heap.storeBytes(new Uint8Array(100)));
  const fullBytes = memory.usedBytes;
  for (const cell of cells) heap.free(cell);
  assert.ok(memory.usedBytes < fullBytes / 50);
});

test('a cell that is freed twice, or read after it is freed, breaks an invariant', () => {
  const heap = new CellHeap(new MemoryAccount());
  for (const text of ['short', 'long'.repeat(10_000)]) {
    const cell = heap.storeText(text);
    heap.free(cell);
    assert.throws(() => heap.text(cell), BrokenInvariant);
    assert.throws(() => heap.free(cell), BrokenInvariant);
  }
});
