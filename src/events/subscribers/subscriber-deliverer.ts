import type { BatchSource, ListenerState, Subscriber } from '../../engine/listener-host.js';
import type { Effect } from '../../engine/transactions/transaction.js';
import { SqlError } from '../../sql/sql-error.js';
import type { Backlog } from '../backlog.js';
import { conflate } from '../batches/conflate.js';
import { batchJson } from '../batches/event-json.js';
import { FIRST_BATCH_BYTES, readFirstBatch } from '../batches/first-batch.js';
import type { Deliverer } from '../deliverer.js';
import { retryDelayMs } from '../thread/retry-delay.js';

/** How often a waiting subscriber looks for what no one announces, such as the end of another's connection. */
const POLL_MS = 100;
/** In UTF-8 this is still well within one message of the native protocol. */
const MAX_JSON_CHARACTERS = 8 * 1024 * 1024;

/** A subscriber's hold on the first batch. */
interface Lease {
  readonly subscriber: Subscriber;
  readonly endEvent: number;
  readonly takenAtMs: number;
  /** Set while its acknowledgement is being committed, when it must go to no one else. */
  commit: Promise<void> | null;
}

/** Hands a queue to the connections that ask for it. One batch is out at a time, so subscribers keep commit order. */
export class SubscriberDeliverer implements Deliverer, BatchSource {
  private isStarted = false;
  /** The first batch waits for its queue to note on disk that it may have been seen. */
  private isMarking = false;
  private lease: Lease | null = null;
  private retryAtMs = 0;
  private lastSubscriber: Subscriber | null = null;
  private readonly sleepers = new Set<() => void>();

  constructor(private readonly backlog: Backlog) {}

  get state(): Exclude<ListenerState, 'stopped'> {
    return this.lastSubscriber?.isConnected() ? 'running' : 'waiting';
  }

  get heldForMs(): number {
    return this.lease === null ? 0 : performance.now() - this.lease.takenAtMs;
  }

  start(): void {
    this.isStarted = true;
    this.retryAtMs = 0;
    this.hurry();
  }

  /** Unless `atOnce`, the batch in hand can still be acknowledged. */
  async stop(atOnce: boolean): Promise<void> {
    this.isStarted = false;
    while (this.lease?.commit) await this.lease.commit;
    if (atOnce) this.lease = null;
    if (!this.isStarted) await this.backlog.queue.endOffering();
  }

  arrived(eventCount: number): void {
    const { events } = this.backlog.queue;
    const isFull = events.eventCount >= this.backlog.definition.batchSize || events.sizeBytes >= FIRST_BATCH_BYTES;
    if (this.lease === null && (isFull || events.eventCount === eventCount)) this.hurry();
  }

  hurry(): void {
    for (const wake of this.sleepers) wake();
  }

  refresh(): void {
    const { lease } = this;
    if (lease === null || lease.commit !== null) return;
    const { timeoutMs = Number.POSITIVE_INFINITY } = this.backlog.definition;
    if (!lease.subscriber.isConnected()) this.fail("its subscriber's connection ended before it acknowledged a batch");
    else if (this.heldForMs > timeoutMs) this.fail(`its subscriber did not acknowledge a batch within ${timeoutMs} ms`);
  }

  take(subscriber: Subscriber): string | null {
    const { backlog } = this;
    if (this.lease?.subscriber.id === subscriber.id && this.lease.commit === null)
      this.fail('its subscriber left a batch unacknowledged');
    this.lastSubscriber = subscriber;
    this.refresh();
    if (this.timeUntilDueMs() > 0) return null;
    let events = readFirstBatch(backlog);
    if (events.length === 0) {
      backlog.queue.disk.writer.hurry();
      return null;
    }
    const encode = (): string => batchJson(backlog.definition.conflates ? conflate(events) : events);
    let json = encode();
    while (json.length > MAX_JSON_CHARACTERS && events.length > 1) {
      events = events.slice(0, events.length >> 1);
      json = encode();
    }
    const endEvent = backlog.headEvent + events.length;
    const marking = backlog.queue.markOffered(endEvent);
    if (marking !== undefined) {
      backlog.batchEnd = endEvent;
      void this.waitForMark(marking);
      return null;
    }
    backlog.offered(endEvent);
    this.lease = { subscriber, endEvent, takenAtMs: performance.now(), commit: null };
    return json;
  }

  wait(timeoutMs: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.sleepers.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, Math.max(1, Math.min(timeoutMs, POLL_MS, this.timeUntilDueMs())));
      this.sleepers.add(wake);
    });
  }

  acknowledgement(subscriberId: number): Effect {
    const lease = this.leaseOf(subscriberId);
    const { begin, ...ending } = this.committing(lease);
    return {
      ...ending,
      write: (writes): void => {
        begin();
        this.backlog.queue.writeAcknowledgement(writes, lease.endEvent);
      },
    };
  }

  held(subscriberId: number): { hold: number; endEvent: number } {
    const { takenAtMs, endEvent } = this.leaseOf(subscriberId);
    return { hold: takenAtMs, endEvent };
  }

  secure(subscriberId: number): Effect {
    const { begin, ...ending } = this.committing(this.leaseOf(subscriberId));
    begin();
    return ending;
  }

  reject(subscriberId: number, reason: string): void {
    this.leaseOf(subscriberId);
    this.fail(`its subscriber rejected a batch: ${reason}`);
  }

  /** The steps of a commit that acknowledges the batch. */
  private committing(lease: Lease): Record<'begin' | 'commit' | 'undo', () => void> {
    let settle = (): void => {};
    return {
      begin: (): void => {
        if (this.lease !== lease) throw this.noLease();
        lease.commit ??= new Promise((resolve) => {
          settle = resolve;
        });
      },
      commit: (): void => {
        this.backlog.acknowledge(lease.endEvent);
        if (this.lease === lease) this.lease = null;
        settle();
        this.hurry();
      },
      undo: (): void => {
        lease.commit = null;
        settle();
      },
    };
  }

  private timeUntilDueMs(): number {
    const { queue, definition, headEvent, hasOpenBatch, flushEnd } = this.backlog;
    const { eventCount, sizeBytes } = queue.events;
    if (!this.isStarted || this.isMarking || this.lease !== null || eventCount === 0) return Number.POSITIVE_INFINITY;
    const backOffMs = this.retryAtMs - performance.now();
    if (backOffMs > 0) return backOffMs;
    const isFull = eventCount >= definition.batchSize || sizeBytes >= FIRST_BATCH_BYTES;
    return isFull || hasOpenBatch || flushEnd > headEvent ? 0 : definition.batchTimeIntervalMs - queue.lagMs;
  }

  private async waitForMark(marking: Promise<void>): Promise<void> {
    this.isMarking = true;
    await marking.catch((error: Error) => this.fail(error.message));
    this.isMarking = false;
    this.hurry();
  }

  private fail(reason: string): void {
    this.lease = null;
    this.backlog.failed({ reason });
    this.retryAtMs = performance.now() + retryDelayMs(this.backlog.failures);
  }

  private leaseOf(subscriberId: number): Lease {
    if (this.lease?.subscriber.id !== subscriberId) throw this.noLease();
    return this.lease;
  }

  private noLease(): SqlError {
    return new SqlError('55000', `this connection holds no batch of listener "${this.backlog.definition.name}"`, {
      detail: 'A batch is taken back when its BATCHTIMEOUT has passed, or when it is set aside.',
    });
  }
}
