// @weight 20 s
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { clusterKeys } from '../../../build/bench/cluster/cluster-keys.js';

test('a key operation takes as many messages with 8 members as with 2', async (t) => {
  const report = await clusterKeys({ rows: 1000, durationMs: 100 }, 1);
  t.diagnostic(report);
  const rows = report.split('\n').slice(2);
  const [smallest, ...larger] = rows.map((row) =>
    row
      .split('|')
      .slice(1, -1)
      .map((cell) => Number(cell.replaceAll(',', ''))),
  );
  assert.deepEqual([smallest[0], ...larger.map(([members]) => members)], [2, 4, 8]);
  for (const [, readMessages, readMicros, writeMessages, writeMicros] of [smallest, ...larger]) {
    assert.ok(readMicros > 0 && writeMicros > 0, report);
    // Two round trips to the spare copy. The word to forget a commit is shared by however many there were.
    assert.ok(readMessages < 0.5 && writeMessages > 3.5 && writeMessages < 5.5, report);
  }
});
