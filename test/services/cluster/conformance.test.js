// @weight 20 s
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CORPUS, runConformance } from '../../support/conformance.js';

const SECONDS = 15;

test('the start of each sqllogictest file passes on three members with partitioned tables', async (t) => {
  const { status, output } = await runConformance(CORPUS, '--members', 3, '--max-seconds', SECONDS);
  assert.equal(status, 0, output);
  t.diagnostic(/^total: .*/m.exec(output)[0]);
});
