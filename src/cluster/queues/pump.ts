import type { Table } from '../../engine/catalog/relation.js';
import type { Delivery, EventChunk } from '../../engine/cluster/shared-queues.js';
import type { MemberContext } from '../member-context.js';
import type { Ledger } from './ledger.js';
import { chunkOf, compare, countBefore, EVENTS, type Position, positionOf, rowsAfter } from './queue-rows.js';

/** One step reads no more than this, so that clients are served between steps. */
const STEP_ROWS = 512;
const STEP_BYTES = 2 * 1024 * 1024;

/** Takes a queue table's events to their delivery in order, and counts those that it has no room for yet. */
export class Pump {
  /** The events that have been counted and not fed. */
  waitingEvents = 0;
  waitingBytes = 0;
  /** How many of the events that have been counted an earlier tenure may have offered. */
  seenCount = 0;
  /** The keys of the last rows that have been counted, and fed. */
  private counted: Position | null = null;
  private fed: Position | null = null;

  constructor(
    private readonly context: MemberContext,
    private readonly table: Table,
    private readonly ledger: Ledger,
  ) {}

  /**
   * Counts rows with stamps below `horizon`, and feeds those that it can at once. Returns whether it has come to
   * their end.
   */
  count(horizon: number, delivery: Delivery | null): boolean {
    const { acknowledged, offered } = this.ledger.inherited;
    let [rowCount, sizeBytes] = [0, 0];
    for (const row of rowsAfter(this.context, this.table, EVENTS, this.counted)) {
      const position = positionOf(row);
      if (position[0] >= horizon) break;
      const chunk = chunkOf(row);
      const skipped = countBefore(row, acknowledged);
      this.counted = position;
      if (skipped < chunk.eventCount) {
        const isNext = this.waitingEvents === 0;
        this.seenCount += Math.max(0, countBefore(row, offered) - skipped);
        this.waitingEvents += chunk.eventCount - skipped;
        this.waitingBytes += chunk.bytes.length;
        if (isNext && delivery?.isFull === false) this.give(delivery, position, chunk, skipped);
      }
      sizeBytes += chunk.bytes.length;
      if (++rowCount >= STEP_ROWS || sizeBytes >= STEP_BYTES) return false;
    }
    return true;
  }

  /** Feeds counted rows while there is room, and those up to a stamp regardless. Returns whether it has done so. */
  feed(delivery: Delivery, throughStamp: number): boolean {
    if (this.waitingEvents === 0) return true;
    let [rowCount, sizeBytes] = [0, 0];
    for (const row of rowsAfter(this.context, this.table, EVENTS, this.fed)) {
      const position = positionOf(row);
      if (compare(position, this.counted as Position) > 0 || (position[0] > throughStamp && delivery.isFull)) break;
      const chunk = chunkOf(row);
      const skipped = countBefore(row, this.ledger.inherited.acknowledged);
      if (skipped < chunk.eventCount) this.give(delivery, position, chunk, skipped);
      else this.fed = position;
      sizeBytes += chunk.bytes.length;
      if (++rowCount >= STEP_ROWS || sizeBytes >= STEP_BYTES) return false;
    }
    return true;
  }

  private give(delivery: Delivery, position: Position, chunk: EventChunk, skipped: number): void {
    delivery.add(chunk, skipped);
    this.ledger.fed(chunk.eventCount - skipped, [position[0], position[1] + chunk.eventCount]);
    this.fed = position;
    this.waitingEvents -= chunk.eventCount - skipped;
    this.waitingBytes -= chunk.bytes.length;
  }
}
