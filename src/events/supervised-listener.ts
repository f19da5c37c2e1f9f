import type { ListenerDefinition } from '../engine/catalog/definitions.js';
import type { ListenerStatus } from '../engine/listener-host.js';
import type { Connection } from '../engine/session/connection.js';
import { ChangeQueue } from './queue/change-queue.js';
import type { EventBlock } from './queue/event-block.js';
import { DeliveryThread, type ThreadReport } from './thread/delivery-thread.js';
import { describeFailure } from './thread/describe-failure.js';
import { findListenerModule } from './thread/listener-module.js';
import type { Failure } from './thread/messages.js';
import { retryDelayMs } from './thread/retry-delay.js';

/** Small commits within this time share one message to the thread. */
const FEED_DELAY_MS = 1;
const FEED_AT_ONCE_EVENTS = 100;
/** The longest delay that a timer takes. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

export interface ListenerEnvironment {
  /** The file of a module that SQL names. Throws a `SqlError` if there is none. */
  readonly resolveModule: (name: string) => string;
  readonly log: Readonly<Record<'info' | 'warn' | 'error', (fields: object, message: string) => void>>;
  readonly connect: () => Connection;
}

interface FlushWaiter {
  readonly endEvent: number;
  readonly settle: (flushed: boolean) => void;
}

/**
 * One listener's queue, and a thread that delivers it for as long as one is wanted. There is at most one
 * thread at a time: the next begins when the last has ended, at the first event that it did not deliver.
 */
export class SupervisedListener {
  /** Room that is promised to commits in progress. */
  reservedBytes = 0;
  private readonly queue = new ChangeQueue();
  private readonly flushWaiters = new Set<FlushWaiter>();
  private thread: DeliveryThread | undefined;
  private threadEnded: Promise<void> = Promise.resolve();
  private wanted = false;
  private state: Exclude<ListenerStatus['state'], 'stopped'> = 'starting';
  private lastError: string | null = null;
  private offeredEnd = 0;
  /** Threads that have died since an event was last delivered. */
  private deaths = 0;
  private restartTimer: NodeJS.Timeout | undefined;
  private feedTimer: NodeJS.Timeout | undefined;

  constructor(
    readonly definition: ListenerDefinition,
    private readonly environment: ListenerEnvironment,
  ) {}

  /** How much more the queue can take. */
  roomBytes(): number {
    this.releaseDelivered();
    return this.definition.maxQueueBytes - this.queue.sizeBytes - this.reservedBytes;
  }

  enqueue(block: EventBlock): void {
    this.queue.append(block);
    if (this.thread === undefined) return;
    if (block.eventCount >= FEED_AT_ONCE_EVENTS) {
      this.thread.feed();
      return;
    }
    this.feedTimer ??= setTimeout(() => {
      this.feedTimer = undefined;
      this.thread?.feed();
    }, FEED_DELAY_MS);
  }

  status(): ListenerStatus {
    this.releaseDelivered();
    return {
      state: this.wanted ? this.state : 'stopped',
      queuedEvents: this.queue.eventCount,
      queuedBytes: this.queue.sizeBytes,
      deliveredEvents: this.queue.headEvent,
      lastError: this.lastError,
    };
  }

  start(): void {
    if (this.wanted) return;
    this.wanted = true;
    this.state = 'starting';
    this.deaths = 0;
    if (this.thread === undefined) this.spawn();
  }

  stop(): void {
    this.wanted = false;
    clearTimeout(this.restartTimer);
    this.thread?.stop();
  }

  /** See `ListenerHost.waitForFlush`. */
  waitForFlush(timeoutMs: number): Promise<boolean> {
    this.releaseDelivered();
    if (this.queue.eventCount === 0) return Promise.resolve(true);
    this.thread?.flush();
    return new Promise((resolve) => {
      const settle = (flushed: boolean): void => {
        clearTimeout(timer);
        this.flushWaiters.delete(waiter);
        resolve(flushed);
      };
      const waiter = { endEvent: this.queue.endEvent, settle };
      const timer = timeoutMs > 0 ? setTimeout(settle, Math.min(timeoutMs, MAX_TIMEOUT_MS), false) : undefined;
      this.flushWaiters.add(waiter);
    });
  }

  /** Stops for good. What is still queued is lost, and the log says so. */
  async discard(): Promise<void> {
    this.stop();
    await this.threadEnded;
    for (const waiter of this.flushWaiters) waiter.settle(false);
    const lostEvents = this.queue.eventCount;
    if (lostEvents > 0) this.warn(`discarded ${lostEvents} undelivered events`, { lostEvents });
  }

  private spawn(): void {
    const { definition, queue, offeredEnd, environment } = this;
    this.threadEnded = new Promise((resolve) => {
      const onEnd = (failure: Failure | undefined): void => {
        this.afterThread(failure);
        resolve();
      };
      try {
        this.thread = new DeliveryThread({
          definition,
          module: findListenerModule(definition.moduleName, environment.resolveModule),
          queue,
          offeredEnd,
          connect: environment.connect,
          onReport: (report) => this.receive(report),
          onEnd,
        });
        this.thread.flush();
      } catch (error) {
        onEnd(describeFailure('it could not start', error));
      }
    });
  }

  private afterThread(failure: Failure | undefined): void {
    this.releaseDelivered();
    const progress = this.thread?.progress;
    this.thread = undefined;
    if (progress !== undefined) this.offeredEnd = progress.offeredEnd;
    if (failure !== undefined) this.recordFailure(failure);
    if (!this.wanted) return;
    // A thread that was asked to stop did not die: the listener was started again meanwhile.
    if (progress?.stopping) {
      this.spawn();
      return;
    }
    this.state = 'retrying';
    this.restartTimer = setTimeout(() => this.spawn(), retryDelayMs(++this.deaths));
  }

  private receive(report: ThreadReport): void {
    switch (report.kind) {
      case 'running':
        this.state = 'running';
        break;
      case 'progressed':
        this.releaseDelivered();
        this.thread?.feed();
        break;
      case 'failed':
        this.state = 'retrying';
        this.recordFailure(report.failure);
        break;
      case 'log':
        this.environment.log[report.level]({ listener: this.definition.name }, report.message);
        break;
    }
  }

  private releaseDelivered(): void {
    const deliveredEnd = this.thread?.progress.deliveredEnd ?? 0;
    if (deliveredEnd <= this.queue.headEvent) return;
    this.queue.release(deliveredEnd);
    this.deaths = 0;
    for (const waiter of this.flushWaiters) {
      if (waiter.endEvent <= deliveredEnd) waiter.settle(true);
    }
  }

  private recordFailure({ reason, stack }: Failure): void {
    // A failure that repeats has its stack logged once.
    this.warn(`failed: ${reason}`, reason === this.lastError ? {} : { stack });
    this.lastError = reason;
  }

  private warn(predicate: string, fields: object): void {
    const { name } = this.definition;
    this.environment.log.warn({ listener: name, ...fields }, `listener "${name}" ${predicate}`);
  }
}
