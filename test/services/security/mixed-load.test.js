import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runMixedLoad } from '../../support/mixed-load.js';

test("a moment of the soak's load loses no row and no event", async (t) => {
  const { counts } = await runMixedLoad(t, 1000);
  assert.deepEqual([counts['key reads'], counts.events, counts['schema changes']], [50, 10, 1]);
});
