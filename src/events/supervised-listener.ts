import type { ListenerDefinition } from '../engine/catalog/definitions.js';
import type { ListenerState, ListenerStatus, QueuedEvent } from '../engine/listener-host.js';
import type { ChangeRecord, Reservation } from '../engine/transactions/change-record.js';
import { SqlError } from '../sql/sql-error.js';
import { Backlog } from './backlog.js';
import { listedEvent } from './batches/event-json.js';
import { readFirstBatch } from './batches/first-batch.js';
import { writeDeadLetters } from './dead-letters.js';
import type { Deliverer } from './deliverer.js';
import { LagAlert } from './lag-alert.js';
import type { ListenerEnvironment } from './listener-environment.js';
import { ListenerJournal } from './listener-journal.js';
import type { ListenerQueue } from './queue/listener-queue.js';
import { SubscriberDeliverer } from './subscribers/subscriber-deliverer.js';
import { ThreadDeliverer } from './thread/thread-deliverer.js';

/** A batch that has not failed blocks its listener only once it has been in hand this long. */
const BLOCKED_AFTER_MS = 1000;

/** One listener's life, from CREATE or start-up to DROP or shutdown, and what an operator can do to it. */
export class SupervisedListener {
  readonly deliverer: Deliverer;
  private readonly backlog: Backlog;
  private readonly alert: LagAlert;
  private isStarted = false;
  private isSettingAside = false;
  private isRetired = false;

  constructor(
    readonly definition: ListenerDefinition,
    readonly queue: ListenerQueue,
    private readonly environment: ListenerEnvironment,
  ) {
    const journal = new ListenerJournal(definition, environment.log);
    const { moduleName, alertThresholdMs } = definition;
    this.backlog = new Backlog(definition, queue, journal);
    this.deliverer =
      moduleName === null
        ? new SubscriberDeliverer(this.backlog)
        : new ThreadDeliverer(this.backlog, moduleName, environment);
    this.alert = new LagAlert(alertThresholdMs, journal, () => this.status());
  }

  get state(): ListenerState {
    if (!this.isStarted) return 'stopped';
    // An owner's listener may keep accepted batches open, so that says nothing of its health.
    const isStuck = this.backlog.hasFailedBatch && this.definition.owner === undefined;
    return isStuck ? 'retrying' : this.deliverer.state;
  }

  /** Where the batch that was last offered ends. */
  get offeredEnd(): number {
    return this.backlog.batchEnd;
  }

  reserve(record: ChangeRecord): Reservation {
    const { events } = this.queue;
    let reservation: Reservation;
    try {
      reservation = this.queue.reserve(record);
    } catch (error) {
      throw error instanceof SqlError && error.code === '53100' ? this.explainFullStore(error) : error;
    }
    return {
      mustWaitItsTurn: reservation.mustWaitItsTurn,
      abandon: reservation.abandon,
      publish: (): void => {
        const { endEvent } = events;
        reservation.publish();
        this.deliverer.arrived(events.endEvent - endEvent);
      },
    };
  }

  status(): ListenerStatus {
    this.deliverer.refresh();
    const { events, lagMs, disk } = this.queue;
    return {
      state: this.state,
      queuedEvents: events.eventCount,
      queuedBytes: events.sizeBytes,
      memoryBytes: events.memoryBytes,
      deliveredEvents: events.headEvent,
      lagMs,
      failures: this.backlog.failures,
      lastError: this.backlog.journal.lastError,
      diskStore: disk.name,
    };
  }

  /** The first call also begins the watch for late events, which goes on while the listener is stopped. */
  setStarted(isStarted: boolean): void {
    if (this.isRetired) return;
    this.alert.begin();
    if (isStarted === this.isStarted) return;
    this.isStarted = isStarted;
    if (!isStarted) void this.deliverer.stop(false);
    else if (!this.isSettingAside) this.deliverer.start();
  }

  /** See `ListenerHost.waitForFlush`. */
  async waitForFlush(timeoutMs: number): Promise<boolean> {
    this.deliverer.refresh();
    const flushed = this.backlog.untilFlushed(timeoutMs);
    this.deliverer.hurry();
    if (!(await flushed)) return false;
    await this.queue.save();
    return true;
  }

  firstBatch(): QueuedEvent[] {
    this.deliverer.refresh();
    return readFirstBatch(this.backlog).map(listedEvent);
  }

  /** See `ListenerHost.setAside`. */
  async setAside(): Promise<number> {
    const { backlog, deliverer } = this;
    deliverer.refresh();
    const { headEvent } = backlog;
    const isBlocked = backlog.hasOpenBatch && (this.state !== 'running' || deliverer.heldForMs >= BLOCKED_AFTER_MS);
    if (!isBlocked || this.isSettingAside) throw this.notBlocked();
    this.isSettingAside = true;
    try {
      await deliverer.stop(true);
      // Part of the batch may be on its way from memory to the disk.
      await this.queue.disk.writer.readable();
      const events = this.firstBatch();
      if (backlog.headEvent !== headEvent || events.length === 0) throw this.notBlocked();
      const letters = { listener: this.definition.name, reason: backlog.journal.lastError, events };
      await writeDeadLetters(this.environment.connect(), letters, backlog.acknowledgement(headEvent + events.length));
      backlog.journal.warn(`had ${events.length} events set aside`, { firstEventId: events[0].id });
      return events.length;
    } finally {
      this.isSettingAside = false;
      if (this.isStarted) deliverer.start();
    }
  }

  /** For a server that is stopping. Only a persistent queue keeps its events. */
  async close(): Promise<void> {
    await this.retire(false);
    await this.queue.save();
    this.queue.close();
    if (this.definition.persistence === undefined) this.reportLoss();
  }

  async drop(): Promise<void> {
    const stopped = this.retire(false);
    // At once, since the same transaction may drop the disk store.
    const erased = this.queue.drop().catch((error: unknown) => {
      this.backlog.journal.warn('was dropped, and its queue will be erased at the next start', { err: error });
    });
    await Promise.all([stopped, erased]);
    this.reportLoss();
  }

  /** Stops it for good. With `atOnce`, the batch in hand is not waited for. */
  async retire(atOnce: boolean): Promise<void> {
    this.deliverer.refresh();
    this.isRetired = true;
    this.isStarted = false;
    this.alert.end();
    await this.deliverer.stop(atOnce);
    this.backlog.dismissWaiters();
  }

  private reportLoss(): void {
    const lostEvents = this.queue.events.eventCount;
    if (lostEvents > 0) this.backlog.journal.warn(`discarded ${lostEvents} undelivered events`, { lostEvents });
  }

  private notBlocked(): SqlError {
    return new SqlError('55000', `no batch is blocking listener "${this.definition.name}"`, {
      hint: 'A batch can be set aside once it has failed, or has been in hand for a second.',
    });
  }

  private explainFullStore({ code, message }: SqlError): SqlError {
    const { state, queuedEvents, lastError } = this.status();
    const failing = state === 'retrying' ? ` Its last error: ${lastError}` : '';
    return new SqlError(code, `the queue of listener "${this.definition.name}" has no room: ${message}`, {
      detail: `${queuedEvents} events are waiting, and the listener is ${state}.${failing}`,
      hint:
        state === 'stopped'
          ? 'Start the listener with SYS.START_ASYNC_EVENT_LISTENER, or detach it from the table.'
          : 'Try again when the listener has caught up; SYS.WAIT_FOR_SENDER_QUEUE_FLUSH waits for that.',
    });
  }
}
