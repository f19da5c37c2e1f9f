import { setImmediate } from 'node:timers/promises';
import { conflate } from '../batches/conflate.js';
import { EventDecoder } from '../batches/event-decoder.js';
import { type EncodedBatch, Inbox } from '../batches/inbox.js';
import type { BuiltInListener, DescribedEvent } from '../built-in-listener.js';
import type { EventBlock } from '../queue/event-block.js';
import type { EventShape } from '../queue/event-shape.js';
import { DeliveryProgress } from '../thread/delivery-progress.js';
import { describeFailure, type Failure } from '../thread/describe-failure.js';
import type { FromThread, ThreadSettings } from '../thread/messages.js';
import { retryDelayMs } from '../thread/retry-delay.js';
import type { QueryClient } from './query-client.js';

/** While there is a backlog, the main thread hears of progress this often. */
const REPORT_INTERVAL_MS = 5;
/** Longer waits are made in parts, since a timer's delay has a limit. */
const MAX_PAUSE_MS = 3_600_000;
const PERMIT_POLL_MS = 10;

/** Cuts what a thread is sent into batches, and offers each to the listener until it is accepted. */
export class DeliveryLoop {
  readonly progress: DeliveryProgress;
  private readonly inbox = new Inbox();
  private readonly decoder: EventDecoder;
  private readonly permit: BigInt64Array | undefined;
  /** The listener has accepted every event before this one. */
  private acceptedEnd: number;
  /** Events before this one do not wait for their batch to fill. */
  private dueEnd: number;
  /** Someone waits for the events before this one to be acknowledged. */
  private flushEnd = 0;
  private defers = false;
  private acknowledgesOnAccepting = true;
  private wakeUp: (() => void) | undefined;

  constructor(
    private readonly settings: ThreadSettings,
    private readonly queries: QueryClient,
    private readonly post: (message: FromThread) => void,
  ) {
    this.progress = new DeliveryProgress(settings.progress);
    this.permit = settings.permit && new BigInt64Array(settings.permit);
    this.decoder = new EventDecoder(settings.module.isBuiltIn);
    this.acceptedEnd = this.progress.acknowledgedEnd;
    this.dueEnd = settings.dueEnd;
  }

  add(block: EventBlock, newShapes: readonly EventShape[]): void {
    this.decoder.learn(newShapes);
    this.inbox.add(block, performance.now());
    this.wake();
  }

  flush(endEvent: number): void {
    this.flushEnd = Math.max(this.flushEnd, endEvent);
    this.dueEnd = Math.max(this.dueEnd, endEvent);
    this.wake();
  }

  /** See `BuiltInContext.acknowledge`. */
  acknowledge(only?: 'earlier batches'): void {
    this.progress.acknowledgedEnd = this.acceptedEnd;
    if (only === undefined) this.acknowledgesOnAccepting = true;
    this.post({ kind: 'progressed' });
  }

  /** Has the loop look again at what it is waiting for. */
  wake(): void {
    this.wakeUp?.();
  }

  /** Returns when the thread has been asked to stop. */
  async run(listener: BuiltInListener): Promise<void> {
    this.defers = this.settings.module.isBuiltIn && listener.defersAcknowledgement === true;
    let reportAtMs = 0;
    while (!this.progress.stopping) {
      if (this.acceptedEnd >= this.flushEnd && this.progress.acknowledgedEnd < this.flushEnd) {
        this.flushEnd = 0;
        await this.untilDone(() => this.offerFlush(listener));
        continue;
      }
      const waitMs = this.timeUntilDueMs();
      if (waitMs > 0) {
        await this.pause(waitMs);
        continue;
      }
      await this.deliverNext(listener);
      if (performance.now() >= reportAtMs || this.timeUntilDueMs() > 0) {
        this.post({ kind: 'progressed' });
        reportAtMs = performance.now() + REPORT_INTERVAL_MS;
        // Lets in more events, and runs the listener's own timers and I/O.
        await setImmediate();
      }
    }
  }

  /** The size of a batch that an earlier thread left unfinished, which comes again exactly as it was; or else 0. */
  private inheritedCount(): number {
    return this.defers ? 0 : Math.max(0, this.progress.offeredEnd - this.acceptedEnd);
  }

  private timeUntilDueMs(): number {
    const { inbox, settings, acceptedEnd, dueEnd } = this;
    const inheritedCount = this.inheritedCount();
    if (inheritedCount > 0) return inbox.eventCount >= inheritedCount ? 0 : Number.POSITIVE_INFINITY;
    if (inbox.eventCount >= settings.batchSize || inbox.sizeBytes >= settings.batchBytes) return 0;
    if (acceptedEnd < dueEnd) return acceptedEnd + inbox.eventCount >= dueEnd ? 0 : Number.POSITIVE_INFINITY;
    return inbox.oldestAtMs + settings.batchTimeIntervalMs - performance.now();
  }

  private async deliverNext(listener: BuiltInListener): Promise<void> {
    const { progress, settings } = this;
    const batch = this.inbox.take(this.inheritedCount() || settings.batchSize, settings.batchBytes);
    const endEvent = this.acceptedEnd + batch.eventCount;
    progress.offeredEnd = endEvent;
    const offer = (isRetry: boolean): Promise<Failure | undefined> =>
      this.offer(listener, batch, isRetry ? batch.eventCount : settings.seenEnd - this.acceptedEnd);
    if (!(await this.untilDone(offer))) return;
    this.acceptedEnd = endEvent;
    progress.addAcceptedBytes(batch.sizeBytes);
    if (this.acknowledgesOnAccepting) progress.acknowledgedEnd = endEvent;
  }

  /** Repeats an attempt, with growing pauses, until it succeeds. Returns false if the thread is to stop first. */
  private async untilDone(attempt: (isRetry: boolean) => Promise<Failure | undefined>): Promise<boolean> {
    for (let failures = 0; ; ) {
      while (this.permit !== undefined && process.hrtime.bigint() >= Atomics.load(this.permit, 0)) {
        await this.pause(PERMIT_POLL_MS);
        if (this.progress.stopping) return false;
      }
      const failure = await this.progress.timed(() => attempt(failures > 0));
      if (failure === undefined) {
        if (failures > 0) this.post({ kind: 'running' });
        return true;
      }
      this.post({ kind: 'failed', failure });
      await this.progress.timed(() => this.queries.rollBack());
      await this.backOff(retryDelayMs(++failures));
      if (this.progress.stopping) return false;
    }
  }

  private async offer(listener: BuiltInListener, batch: EncodedBatch, seenCount: number): Promise<Failure | undefined> {
    // Decoded for each attempt, since the listener may have changed the objects of the last.
    const decoded = this.decoder.decode(batch.parts, seenCount) as DescribedEvent[];
    const events = this.settings.conflates ? conflate(decoded) : decoded;
    this.acknowledgesOnAccepting = !this.defers;
    const endEvent = this.acceptedEnd + batch.eventCount;
    let step = 'its queue could not be written';
    try {
      if (this.settings.marksEachBatch) await this.queries.markBatch(this.progress.acknowledgedEnd, endEvent);
      step = 'processEvents threw';
      if (!this.defers) this.queries.beginBatch();
      if ((await listener.processEvents(events)) === false) return { reason: 'processEvents returned false' };
      step = 'its SQL could not be committed';
      await this.queries.commitBatch(endEvent);
      return undefined;
    } catch (error) {
      return describeFailure(step, error);
    }
  }

  private async offerFlush(listener: BuiltInListener): Promise<Failure | undefined> {
    try {
      await listener.flush?.();
      return undefined;
    } catch (error) {
      return describeFailure('flush threw', error);
    }
  }

  private async backOff(delayMs: number): Promise<void> {
    const endMs = performance.now() + delayMs;
    while (!this.progress.stopping && performance.now() < endMs) await this.pause(endMs - performance.now());
  }

  /** Waits this long, or until `wake`. */
  private async pause(delayMs: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.wakeUp = resolve;
      timer = setTimeout(resolve, Math.min(delayMs, MAX_PAUSE_MS));
    });
    clearTimeout(timer);
  }
}
