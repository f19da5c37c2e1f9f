import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bytesPerRow, measureRowMemory } from '../../build/bench/memory/measure-row-memory.js';

/** The nine values alone take this much, so a lower figure would mean that the measure misses something. */
const VALUE_BYTES = 38;

test('a sensor row with a primary key and LRU eviction takes at most 80 bytes, none of them on the heap', async () => {
  const [empty, smaller, larger] = await measureRowMemory([0, 250_000, 1_000_000]);
  for (const figure of ['allocatedBytes', 'liveBytes']) {
    const bytes = bytesPerRow(figure, empty, larger);
    assert.ok(bytes >= VALUE_BYTES && bytes <= 80, `${figure}: ${bytes} a row`);
  }
  const heapBytes = bytesPerRow('heapBytes', smaller, larger);
  assert.ok(heapBytes < 2, `the heap grew by ${heapBytes} bytes a row`);
});
