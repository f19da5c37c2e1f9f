// Events as a cluster stores them. A chunk's `shapes` is the JSON of the shapes that its events name by index.
import type { ListenerDefinition } from '../../engine/catalog/definitions.js';
import type { EventChunk, LeftQueue } from '../../engine/cluster/shared-queues.js';
import type { Change } from '../../engine/transactions/change-record.js';
import type { DiskStore } from '../../storage/disk/disk-store.js';
import { encodeChanges } from './encode-changes.js';
import { ShapeTable } from './event-shape.js';
import { ListenerQueue } from './listener-queue.js';

export function* encodeChunks(name: string, changes: Iterable<Change>, stamp: number): Generator<EventChunk> {
  const shapes = new ShapeTable();
  for (const block of encodeChanges({ changes, stamp }, name, shapes)) {
    yield { ...block, shapes: JSON.stringify(shapes.all) };
  }
}

/** Reads back a single server's queue, and leaves it as it is. */
export function readLeftQueue(definition: ListenerDefinition, disk: DiskStore): LeftQueue {
  const { events, shapes, seenEnd } = new ListenerQueue(definition, disk, () => 0);
  function* chunks(): Generator<EventChunk> {
    for (let next = 0; next < events.endEvent; ) {
      const block = events.read(next);
      if (block === null) throw new Error(`the queue of listener "${definition.name}" lacks some of its events`);
      yield { ...block, shapes: JSON.stringify(shapes.all) };
      next += block.eventCount;
    }
  }
  return { seenCount: seenEnd, chunks: chunks() };
}
