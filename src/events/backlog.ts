import type { ListenerDefinition } from '../engine/catalog/definitions.js';
import type { Effect } from '../engine/transactions/transaction.js';
import type { ListenerJournal } from './listener-journal.js';
import type { ListenerQueue } from './queue/listener-queue.js';
import type { Failure } from './thread/describe-failure.js';

/** The longest delay that a timer takes. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

interface FlushWaiter {
  readonly endEvent: number;
  readonly settle: (flushed: boolean) => void;
}

/** A listener's queue as its deliverers see it: which batch is first, how that has fared, and who waits for it. */
export class Backlog {
  /** Where the batch that was last offered ends. Until it is acknowledged, it comes again as it was. */
  batchEnd: number;
  /** Failures since an event was last acknowledged. */
  failures = 0;
  /** One of them came while the first batch was open. */
  hasFailedBatch = false;
  private readonly waiters = new Set<FlushWaiter>();

  constructor(
    readonly definition: ListenerDefinition,
    readonly queue: ListenerQueue,
    readonly journal: ListenerJournal,
  ) {
    this.batchEnd = queue.marksEachBatch ? queue.seenEnd : 0;
  }

  get headEvent(): number {
    return this.queue.events.headEvent;
  }

  /** Someone is waiting for the events before this one; 0 if no one is. */
  get flushEnd(): number {
    return [...this.waiters].at(-1)?.endEvent ?? 0;
  }

  /** The oldest event has been offered, and has not been acknowledged. */
  get hasOpenBatch(): boolean {
    return this.queue.seenEnd > this.headEvent;
  }

  offered(batchEnd: number): void {
    this.batchEnd = batchEnd;
    this.queue.seenEnd = Math.max(this.queue.seenEnd, batchEnd);
  }

  failed(failure: Failure): void {
    this.failures++;
    this.hasFailedBatch = this.hasOpenBatch;
    this.journal.failed(failure);
  }

  acknowledge(endEvent: number): void {
    if (endEvent <= this.headEvent) return;
    this.queue.acknowledge(endEvent);
    this.failures = 0;
    this.hasFailedBatch = false;
    for (const waiter of this.waiters) if (waiter.endEvent <= endEvent) waiter.settle(true);
  }

  /** Makes the acknowledgement part of a transaction: both happen, or neither, also across a crash. */
  acknowledgement(endEvent: number): Required<Pick<Effect, 'write' | 'commit'>> & Pick<Effect, 'share'> {
    return {
      share: this.queue.shareAcknowledgement(endEvent),
      write: (writes) => this.queue.writeAcknowledgement(writes, endEvent),
      commit: () => this.acknowledge(endEvent),
    };
  }

  /** Resolves once all that is queued now is acknowledged, or with false after the timeout (0 for none). */
  untilFlushed(timeoutMs: number): Promise<boolean> {
    const { endEvent, eventCount } = this.queue.events;
    if (eventCount === 0) return Promise.resolve(true);
    return new Promise((resolve) => {
      const settle = (flushed: boolean): void => {
        clearTimeout(timer);
        this.waiters.delete(waiter);
        resolve(flushed);
      };
      const waiter = { endEvent, settle };
      const timer = timeoutMs > 0 ? setTimeout(settle, Math.min(timeoutMs, MAX_TIMEOUT_MS), false) : undefined;
      this.waiters.add(waiter);
    });
  }

  dismissWaiters(): void {
    for (const waiter of this.waiters) waiter.settle(false);
  }
}
