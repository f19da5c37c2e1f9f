import { type EventBlock, skipEvents } from '../queue/event-block.js';

/** Encoded events that are next in line. */
export interface EncodedBatch {
  /** Each holds whole events. */
  readonly parts: readonly Uint8Array[];
  readonly eventCount: number;
  readonly sizeBytes: number;
}

interface Arrival {
  bytes: Uint8Array;
  eventCount: number;
  readonly arrivedAtMs: number;
  next: Arrival | null;
}

/** The events that a thread has been sent and has not yet taken for a batch, oldest first. */
export class Inbox {
  eventCount = 0;
  sizeBytes = 0;
  private first: Arrival | null = null;
  private last: Arrival | null = null;

  /** When the oldest event arrived; infinity if there is none. */
  get oldestAtMs(): number {
    return this.first?.arrivedAtMs ?? Number.POSITIVE_INFINITY;
  }

  add({ bytes, eventCount }: EventBlock, nowMs: number): void {
    const arrival = { bytes, eventCount, arrivedAtMs: nowMs, next: null };
    if (this.last === null) this.first = arrival;
    else this.last.next = arrival;
    this.last = arrival;
    this.eventCount += eventCount;
    this.sizeBytes += bytes.length;
  }

  /** Removes events until it has `maxEvents`, or has reached `enoughBytes`, or none is left. */
  take(maxEvents: number, enoughBytes: number): EncodedBatch {
    const parts: Uint8Array[] = [];
    let eventCount = 0;
    let sizeBytes = 0;
    while (this.first !== null && eventCount < maxEvents && sizeBytes < enoughBytes) {
      const arrival = this.first;
      let end = 0;
      while (arrival.eventCount > 0 && eventCount < maxEvents && sizeBytes + end < enoughBytes) {
        end = skipEvents(arrival.bytes, end, 1);
        arrival.eventCount--;
        eventCount++;
      }
      parts.push(arrival.bytes.subarray(0, end));
      sizeBytes += end;
      arrival.bytes = arrival.bytes.subarray(end);
      if (arrival.eventCount === 0) this.first = arrival.next;
    }
    if (this.first === null) this.last = null;
    this.eventCount -= eventCount;
    this.sizeBytes -= sizeBytes;
    return { parts, eventCount, sizeBytes };
  }
}
