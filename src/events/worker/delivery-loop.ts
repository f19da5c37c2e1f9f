import { setImmediate } from 'node:timers/promises';
import type { AsyncEventListener } from '../async-event-listener.js';
import type { EventBlock } from '../queue/event-block.js';
import { DeliveryProgress } from '../thread/delivery-progress.js';
import { describeFailure } from '../thread/describe-failure.js';
import type { Failure, FromThread, ThreadSettings } from '../thread/messages.js';
import { retryDelayMs } from '../thread/retry-delay.js';
import { EventDecoder } from './event-decoder.js';
import { type EncodedBatch, Inbox } from './inbox.js';
import type { QueryClient } from './query-client.js';

/** While there is a backlog, the main thread hears of progress this often. */
const REPORT_INTERVAL_MS = 5;
/** Longer waits are made in parts, since a timer's delay has a limit. */
const MAX_PAUSE_MS = 3_600_000;

/** Cuts what a thread is sent into batches, and offers each to the listener until it is accepted. */
export class DeliveryLoop {
  private readonly progress: DeliveryProgress;
  private readonly inbox = new Inbox();
  private readonly decoder: EventDecoder;
  private flushEnd = 0;
  private wakeUp: (() => void) | undefined;

  constructor(
    private readonly settings: ThreadSettings,
    private readonly queries: QueryClient,
    private readonly post: (message: FromThread) => void,
  ) {
    this.progress = new DeliveryProgress(settings.progress);
    this.decoder = new EventDecoder(settings.module.isBuiltIn);
  }

  add(block: EventBlock): void {
    this.decoder.learn(block.shapes);
    this.inbox.add(block, performance.now());
    this.wake();
  }

  flush(endEvent: number): void {
    this.flushEnd = endEvent;
    this.wake();
  }

  /** Has the loop look again at what it is waiting for. */
  wake(): void {
    this.wakeUp?.();
  }

  /** Returns when the thread has been asked to stop. */
  async run(listener: AsyncEventListener): Promise<void> {
    let reportAtMs = 0;
    while (!this.progress.stopping) {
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

  private timeUntilDueMs(): number {
    const { inbox, settings } = this;
    const { deliveredEnd, offeredEnd } = this.progress;
    const arrivedEnd = deliveredEnd + inbox.eventCount;
    if (offeredEnd > deliveredEnd) return arrivedEnd >= offeredEnd ? 0 : Number.POSITIVE_INFINITY;
    if (inbox.eventCount >= settings.batchSize || inbox.sizeBytes >= settings.batchBytes) return 0;
    if (deliveredEnd < this.flushEnd) return arrivedEnd >= this.flushEnd ? 0 : Number.POSITIVE_INFINITY;
    return inbox.oldestAtMs + settings.batchTimeIntervalMs - performance.now();
  }

  private async deliverNext(listener: AsyncEventListener): Promise<void> {
    const { deliveredEnd, offeredEnd } = this.progress;
    // The batch that an earlier thread left unfinished comes again exactly as it was.
    const inherited = offeredEnd > deliveredEnd;
    const batch = this.inbox.take(
      inherited ? offeredEnd - deliveredEnd : this.settings.batchSize,
      this.settings.batchBytes,
    );
    this.progress.offeredEnd = deliveredEnd + batch.eventCount;

    for (let failures = 0; ; ) {
      const failure = await this.offer(listener, batch, inherited || failures > 0);
      if (failure === undefined) {
        this.progress.deliveredEnd = deliveredEnd + batch.eventCount;
        if (failures > 0) this.post({ kind: 'running' });
        return;
      }
      this.post({ kind: 'failed', failure });
      await this.queries.rollBack();
      await this.backOff(retryDelayMs(++failures));
      if (this.progress.stopping) return;
    }
  }

  private async offer(
    listener: AsyncEventListener,
    batch: EncodedBatch,
    possibleDuplicate: boolean,
  ): Promise<Failure | undefined> {
    // Decoded for each attempt, since the listener may have changed the objects of the last.
    const events = this.decoder.decode(batch.parts, possibleDuplicate);
    try {
      return (await listener.processEvents(events)) === false ? { reason: 'processEvents returned false' } : undefined;
    } catch (error) {
      return describeFailure('processEvents threw', error);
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
