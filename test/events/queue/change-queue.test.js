import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { ChangeQueue } from '../../../dist/events/queue/change-queue.js';

function eventOf(number, sizeBytes) {
  const bytes = Buffer.alloc(sizeBytes, number % 251);
  bytes.writeInt32BE(sizeBytes);
  return bytes;
}

const eventSize = fc.oneof(fc.integer({ min: 16, max: 200 }), fc.constantFrom(16_384, 32_768, 65_536, 70_000));
const step = fc.oneof(
  fc.record({ append: fc.array(eventSize, { minLength: 1, maxLength: 4 }) }),
  fc.record({ release: fc.nat(8) }),
  fc.record({ readFrom: fc.nat(50) }),
);

test('the queue holds what a list of its events would, through any appends, releases and reads', () => {
  const property = fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
    const queue = new ChangeQueue();
    const events = [];
    let head = 0;
    for (const { append, release, readFrom } of steps) {
      if (append !== undefined) {
        const added = append.map((sizeBytes, index) => eventOf(events.length + index, sizeBytes));
        events.push(...added);
        queue.append({ bytes: Buffer.concat(added), eventCount: added.length, shapes: [] });
      } else if (release !== undefined) {
        head = Math.min(head + release, events.length);
        queue.release(head);
      } else if (head < events.length) {
        const from = head + (readFrom % (events.length - head));
        const { bytes, eventCount } = queue.read(from);
        assert.ok(eventCount > 0);
        assert.ok(Buffer.concat(events.slice(from, from + eventCount)).equals(bytes));
      }
      const totalBytes = (list) => list.reduce((sum, event) => sum + event.length, 0);
      assert.equal(queue.eventCount, events.length - head);
      assert.equal(queue.sizeBytes, totalBytes(events.slice(head)));
      assert.equal(queue.releasedBytes, totalBytes(events.slice(0, head)));
    }
  });
  fc.assert(property, { seed: 2014, numRuns: 300 });
});
