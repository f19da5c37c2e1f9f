// @weight 15 s
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { costOf } from '../../../build/bench/cluster/cost-of.js';
import { KeyCluster } from '../../../build/bench/cluster/key-cluster.js';

const COUNT = 100;

test('with 8, 4 or 2 members, a key read takes no message and a key write four', async (t) => {
  const cluster = await KeyCluster.start(8, 1000);
  t.after(() => cluster.stop());
  const measure = async (operation) => {
    const work = async (count) => {
      for (let done = 0; done < count; done++) await cluster[operation]();
      return count;
    };
    // The first calls find the owners' connections still opening.
    await work(4 * cluster.size);
    return costOf([cluster], () => work(COUNT));
  };
  for (const size of [8, 4, 2]) {
    await cluster.shrinkTo(size);
    const [read, write] = [await measure('read'), await measure('write')];
    const report = JSON.stringify({ size, read, write });
    t.diagnostic(report);
    assert.ok(read.cpuMicros > 0 && write.cpuMicros > 0, report);
    // Two round trips to the spare copy. The word to forget a commit is shared by however many there were.
    assert.ok(read.messages < 0.5 && write.messages > 3.5 && write.messages < 5.5, report);
  }
});
