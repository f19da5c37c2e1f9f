// Run by `npm test -- --soak`, for 20 minutes or for `--minutes N`.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runMixedLoad } from '../support/mixed-load.js';
import { MEBIBYTE } from '../support/process-memory.js';

const MINUTES = Number(process.env.SOAK_MINUTES ?? 20);
const PACE = 4;
const MOST_GROWTH_MIB = { residentBytes: 8, usedBytes: 8 };
const MOST_LATE_GROWTH_MIB = 2;

function mediansByQuarter(values) {
  return [0, 1, 2, 3].map((quarter) => {
    const part = values.slice((quarter * values.length) / 4, ((quarter + 1) * values.length) / 4);
    return part.sort((a, b) => a - b)[part.length >> 1];
  });
}

test(`memory is flat after ${MINUTES} minutes of mixed work`, async (t) => {
  const { counts, samples } = await runMixedLoad(t, MINUTES * 60_000, PACE);
  t.diagnostic(JSON.stringify(counts));
  const figures = Object.keys(MOST_GROWTH_MIB).map((name) => [
    name,
    mediansByQuarter(samples.map((each) => each[name] / MEBIBYTE)),
  ]);
  for (const [name, medians] of figures)
    t.diagnostic(`${name}, MiB by quarter: ${medians.map((each) => each.toFixed(1)).join(', ')}`);
  // The first half fills the caches, and compiles the code that seldom runs.
  for (const [name, [, second, third, last]] of figures) {
    assert.ok(last - second < MOST_GROWTH_MIB[name], `${name} grew`);
    assert.ok(last - third < MOST_LATE_GROWTH_MIB, `${name} was still growing`);
  }
});
