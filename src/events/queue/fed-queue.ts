import type { ListenerDefinition } from '../../engine/catalog/definitions.js';
import type { DeliveryTerms, EventChunk, QueueLedger } from '../../engine/cluster/shared-queues.js';
import type { Task } from '../../engine/execution/task.js';
import type { Effect } from '../../engine/transactions/transaction.js';
import type { DiskStore } from '../../storage/disk/disk-store.js';
import { HEADER, skipEvents } from './event-block.js';
import type { EventShape } from './event-shape.js';
import { ListenerQueue } from './listener-queue.js';

/** The front of a queue that a cluster stores. It keeps nothing itself, and its positions are its events' numbers. */
export class FedQueue extends ListenerQueue {
  private readonly ledger: QueueLedger;
  /** Chunks in a row mostly have the same shapes. */
  private lastShapes = { text: '', ids: [] as number[] };

  constructor(
    definition: ListenerDefinition,
    disk: DiskStore,
    maxMemoryBytes: () => number,
    { ledger, seenCount, permit }: DeliveryTerms,
  ) {
    super({ ...definition, persistence: undefined }, disk, maxMemoryBytes);
    this.ledger = ledger;
    this.seenEnd = seenCount;
    this.permit = permit;
    this.saved = {
      acknowledge: (endEvent): void => ledger.acknowledge(endEvent),
      markOffered: (endEvent): Promise<void> => ledger.markOffered(endEvent),
      save: (): Promise<void> => ledger.save(),
      close: (): void => {},
    };
  }

  /** Returns how many events it has gained. */
  add(chunk: EventChunk, skipped: number): number {
    if (chunk.shapes !== this.lastShapes.text) {
      const shapes: EventShape[] = JSON.parse(chunk.shapes);
      this.lastShapes = { text: chunk.shapes, ids: shapes.map(({ id: _, ...layout }) => this.shapes.add(layout).id) };
    }
    const bytes = Buffer.from(chunk.bytes.subarray(skipEvents(chunk.bytes, 0, skipped)));
    for (let at = 0; at < bytes.length; at = skipEvents(bytes, at, 1)) {
      bytes.writeInt32BE(this.lastShapes.ids[bytes.readInt32BE(at + HEADER.shapeId)], at + HEADER.shapeId);
    }
    const eventCount = chunk.eventCount - skipped;
    this.events.append(this.events.stage({ bytes, eventCount }, null));
    return eventCount;
  }

  override shareAcknowledgement(endEvent: number): Effect['share'] {
    const { ledger } = this;
    // biome-ignore lint/correctness/useYield: the ledger is on this member
    return function* (transaction): Task {
      ledger.acknowledgeWith(transaction, endEvent);
    };
  }

  protected override positionAfter(endEvent: number): number {
    return endEvent;
  }
}
