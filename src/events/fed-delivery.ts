import { setTimeout as sleep } from 'node:timers/promises';
import type { ListenerDefinition } from '../engine/catalog/definitions.js';
import type { Delivery, EventChunk } from '../engine/cluster/shared-queues.js';
import type { FedQueue } from './queue/fed-queue.js';
import type { SupervisedListener } from './supervised-listener.js';

/** Of events that have not been offered: a thread's window, and a batch more. */
const AHEAD_BYTES = 12 * 1024 * 1024;
/** How long a subscriber has to finish its batch before the queue moves on. */
const SUBSCRIBER_GRACE_MS = 2000;
const POLL_MS = 10;

/** Where a delivery's listener is known while it lasts. */
export interface DeliveryHome {
  enter(): SupervisedListener;
  leave(listener: SupervisedListener): void;
}

/** A listener for as long as this member delivers its queue. */
export class FedDelivery implements Delivery {
  private listener: SupervisedListener | undefined;

  constructor(
    private readonly definition: ListenerDefinition,
    private readonly queue: FedQueue,
    private readonly home: DeliveryHome,
  ) {}

  get isFull(): boolean {
    const { events, seenEnd, marksEachBatch } = this.queue;
    // A conflated batch that comes again must be here whole.
    if (events.eventCount === 0 || (marksEachBatch && events.endEvent < seenEnd)) return false;
    const aheadCount = events.endEvent - Math.max(events.headEvent, this.listener?.offeredEnd ?? 0);
    return (events.sizeBytes * aheadCount) / events.eventCount >= AHEAD_BYTES;
  }

  add(chunk: EventChunk, skipped: number): void {
    const eventCount = this.queue.add(chunk, skipped);
    this.listener?.deliverer.arrived(eventCount);
  }

  begin(): void {
    this.listener = this.home.enter();
  }

  async end(atOnce: boolean): Promise<void> {
    const { listener } = this;
    if (listener !== undefined) {
      await listener.retire(atOnce);
      const deadlineMs = performance.now() + (atOnce || this.definition.moduleName !== null ? 0 : SUBSCRIBER_GRACE_MS);
      while (listener.deliverer.heldForMs > 0 && performance.now() < deadlineMs) {
        await sleep(POLL_MS);
        listener.deliverer.refresh();
      }
      await listener.retire(true);
      this.home.leave(listener);
      await this.queue.save();
    }
    // What a failing disk keeps goes with the overflow file at the next stop.
    await this.queue.drop().catch(() => {});
  }
}
