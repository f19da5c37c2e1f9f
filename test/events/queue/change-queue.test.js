import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { DiskStores } from '../../../dist/engine/disks/disk-stores.js';
import { ChangeQueue } from '../../../dist/events/queue/change-queue.js';
import { QueueFile } from '../../../dist/events/queue/queue-file.js';
import { MemoryAccount } from '../../../dist/storage/memory/memory-account.js';
import { afterTest, temporaryFolder } from '../../support/grid.js';

function eventOf(number, sizeBytes) {
  const bytes = Buffer.alloc(sizeBytes, number % 251);
  bytes.writeInt32BE(sizeBytes);
  return bytes;
}

const eventSize = fc.oneof(fc.integer({ min: 16, max: 200 }), fc.constantFrom(16_384, 32_768, 65_536, 70_000));
const step = fc.oneof(
  fc.record({ append: fc.array(eventSize, { minLength: 1, maxLength: 4 }), abandon: fc.boolean() }),
  fc.record({ release: fc.nat(4) }),
  fc.record({ readFrom: fc.nat(50) }),
);
const memoryLimit = fc.constantFrom(0, 100_000, 300_000, Number.POSITIVE_INFINITY);

test('the queue holds what a list of its events would, within any memory limit', async (t) => {
  const disks = await DiskStores.open(await temporaryFolder(t), { memory: new MemoryAccount(), tables: new Set() });
  afterTest(t, () => disks.close());
  const property = fc.property(fc.array(step, { maxLength: 60, size: 'max' }), memoryLimit, (steps, limitBytes) => {
    const queue = new ChangeQueue(new QueueFile(disks.main, 1, false), () => limitBytes);
    const events = [];
    let head = 0;
    for (const { append, abandon, release, readFrom } of steps) {
      if (append !== undefined) {
        const added = append.map((sizeBytes, index) => eventOf(events.length + index, sizeBytes));
        const extent = queue.stage({ bytes: Buffer.concat(added), eventCount: added.length }, null);
        if (abandon) queue.unstage([extent]);
        else queue.append(extent);
        if (!abandon) events.push(...added);
      } else if (release !== undefined) {
        head = Math.min(head + release, events.length);
        queue.release(head);
      } else if (head < events.length) {
        const from = head + (readFrom % (events.length - head));
        const { bytes, eventCount } = queue.read(from);
        assert.ok(eventCount > 0);
        assert.ok(Buffer.concat(events.slice(from, from + eventCount)).equals(bytes));
      }
      assert.equal(queue.eventCount, events.length - head);
      assert.ok(queue.memoryBytes <= limitBytes);
    }
    queue.release(events.length);
    assert.equal(queue.sizeBytes, 0);
    assert.equal(disks.main.overflow.usedBytes, 0);
  });
  fc.assert(property, { seed: 2014, numRuns: 200 });
});
