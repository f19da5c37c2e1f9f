import type { Backlog } from '../backlog.js';
import type { DescribedEvent } from '../built-in-listener.js';
import { EventDecoder } from './event-decoder.js';
import { Inbox } from './inbox.js';

/** It is decoded on the main thread, so it is smaller than a thread's batch may be. */
export const FIRST_BATCH_BYTES = 1024 * 1024;

/**
 * The batch that was offered and not acknowledged, or else the one that would be offered now. It is not conflated.
 * It is cut short where events are between memory and the disk.
 */
export function readFirstBatch({ queue, batchEnd, headEvent, definition }: Backlog): DescribedEvent[] {
  // A listener that defers its acknowledgements may have been offered many batches.
  const isRepeat = batchEnd > headEvent && batchEnd - headEvent <= definition.batchSize;
  const count = Math.min(isRepeat ? batchEnd - headEvent : definition.batchSize, queue.events.eventCount);
  const enoughBytes = isRepeat ? Number.POSITIVE_INFINITY : FIRST_BATCH_BYTES;
  const inbox = new Inbox();
  while (inbox.eventCount < count && inbox.sizeBytes < enoughBytes) {
    const block = queue.events.read(headEvent + inbox.eventCount);
    if (block === null) break;
    inbox.add(block, 0);
  }
  const decoder = new EventDecoder(true);
  decoder.learn(queue.shapes.all);
  return decoder.decode(inbox.take(count, enoughBytes).parts, queue.seenEnd - headEvent) as DescribedEvent[];
}
