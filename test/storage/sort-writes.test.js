import assert from 'node:assert/strict';
import { test } from 'node:test';
import { sortWrites } from '../../dist/storage/disk/log/sort-writes.js';
import { WriteBatch } from '../../dist/storage/disk/write-batch.js';
import { seededRandom } from '../support/seeded-random.js';

test('sorting gives the last write of each key, in the order of the keys', () => {
  const random = seededRandom(3);
  for (let trial = 0; trial < 300; trial++) {
    const prefix = Buffer.alloc(random.pick([0, 4, 300]), 7);
    const alphabet = random.pick([[0], [0, 255], [0, 1, 2, 128, 254, 255]]);
    const maxLength = 1 + random.integer(6);
    const batch = new WriteBatch();
    const lastStarts = new Map();
    const starts = Uint32Array.from({ length: random.pick([0, 1, 2, 16, 17, 100, 1000]) }, () => {
      const tail = Array.from({ length: 1 + random.integer(maxLength) }, () => random.pick(alphabet));
      const key = Buffer.concat([prefix, Buffer.from(tail)]);
      const start = batch.sizeBytes;
      lastStarts.set(key.toString('hex'), start);
      batch.set(key, random.chance(0.3) ? null : Buffer.of(random.integer(256)));
      return start;
    });
    const expected = [...lastStarts.keys()].sort().map((key) => lastStarts.get(key));
    assert.deepEqual([...sortWrites(batch.out.written(), starts)], expected, `trial ${trial}`);
  }
});
