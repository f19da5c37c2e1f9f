// Memory as Linux counts it. `npm run bench` takes the same measurements at their full sizes.
// @weight 140 s
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { measureHeapLimit } from '../../build/bench/capacity/heap-limit.js';
import { measureOverflowGrowth } from '../../build/bench/capacity/overflow-growth.js';

const MEBIBYTE = 1024 * 1024;

test('an indexed overflow table that grows tenfold adds under 48 MiB', async () => {
  const [small, large] = await measureOverflowGrowth([200_000, 2_000_000]);
  assert.ok(large.anonymousBytes - small.anonymousBytes < 48 * MEBIBYTE, JSON.stringify([small, large]));
});

test('with a budget of 256 MB, LRUHEAPPERCENT takes 2 GB of rows in under 450 MiB', async () => {
  const { largeRows, refusal, peakBytes } = await measureHeapLimit('EVICTION BY LRUHEAPPERCENT', 2048);
  assert.deepEqual([largeRows, refusal], [2048, null]);
  assert.ok(peakBytes < 450 * MEBIBYTE, `${peakBytes / MEBIBYTE} MiB`);
});

test('the same load on a table without eviction is refused, and what it took stays readable', async () => {
  const { largeRows, refusal, peakBytes } = await measureHeapLimit('', 2048);
  assert.equal(refusal, '53200');
  assert.ok(largeRows > 200 && peakBytes < 450 * MEBIBYTE, `${largeRows} rows, ${peakBytes / MEBIBYTE} MiB`);
});
