import type { Backlog } from '../backlog.js';
import type { Deliverer } from '../deliverer.js';
import type { ListenerEnvironment } from '../listener-environment.js';
import { DeliveryThread, type ThreadReport } from './delivery-thread.js';
import { describeFailure, type Failure } from './describe-failure.js';
import { findListenerModule } from './listener-module.js';
import { retryDelayMs } from './retry-delay.js';

/** Small commits within this time share one message to the thread. */
const FEED_DELAY_MS = 1;
const FEED_AT_ONCE_EVENTS = 100;

/**
 * Keeps a thread delivering a queue for as long as one is wanted. There is at most one thread at a time:
 * the next begins when the last has ended, at the first event that it did not acknowledge.
 */
export class ThreadDeliverer implements Deliverer {
  state: Deliverer['state'] = 'starting';
  private thread: DeliveryThread | undefined;
  private threadEnded: Promise<void> = Promise.resolve();
  private isWanted = false;
  /** The thread was asked to end, so its end is not a death. */
  private isDismissed = false;
  private restartTimer: NodeJS.Timeout | undefined;
  private feedTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly backlog: Backlog,
    private readonly moduleName: string,
    private readonly environment: ListenerEnvironment,
  ) {}

  get heldForMs(): number {
    return this.thread?.progress.callMs ?? 0;
  }

  start(): void {
    this.isWanted = true;
    this.state = 'starting';
    if (this.thread === undefined) this.spawn();
  }

  stop(atOnce: boolean): Promise<void> {
    this.isWanted = false;
    this.isDismissed = true;
    clearTimeout(this.restartTimer);
    if (atOnce) this.thread?.kill(undefined);
    else this.thread?.stop();
    return this.threadEnded;
  }

  arrived(eventCount: number): void {
    if (this.thread === undefined) return;
    if (eventCount >= FEED_AT_ONCE_EVENTS) {
      this.thread.feed();
      return;
    }
    this.feedTimer ??= setTimeout(() => {
      this.feedTimer = undefined;
      this.thread?.feed();
    }, FEED_DELAY_MS);
  }

  hurry(): void {
    this.thread?.hurry();
  }

  refresh(): void {
    if (this.thread === undefined) return;
    const { acknowledgedEnd, offeredEnd } = this.thread.progress;
    this.backlog.offered(offeredEnd);
    this.backlog.acknowledge(acknowledgedEnd);
  }

  private spawn(): void {
    const { backlog, environment } = this;
    this.isDismissed = false;
    this.threadEnded = new Promise((resolve) => {
      const onEnd = (failure: Failure | undefined): void => {
        this.refresh();
        this.thread = undefined;
        // Before the next thread begins, since that says on disk that it has.
        resolve(backlog.queue.endOffering());
        this.afterThread(failure);
      };
      try {
        this.thread = new DeliveryThread({
          backlog,
          module: findListenerModule(this.moduleName, environment.resolveModule),
          connect: environment.connect,
          onReport: (report) => this.receive(report),
          onEnd,
        });
        this.thread.hurry();
      } catch (error) {
        onEnd(describeFailure('it could not start', error));
      }
    });
  }

  private afterThread(failure: Failure | undefined): void {
    if (failure !== undefined) this.backlog.failed(failure);
    if (!this.isWanted) return;
    if (this.isDismissed) {
      this.spawn();
      return;
    }
    this.state = 'retrying';
    this.restartTimer = setTimeout(() => this.spawn(), retryDelayMs(this.backlog.failures));
  }

  private receive(report: ThreadReport): void {
    this.refresh();
    switch (report.kind) {
      case 'running':
        this.state = 'running';
        break;
      case 'progressed':
        this.thread?.feed();
        break;
      case 'failed':
        this.state = 'retrying';
        this.backlog.failed(report.failure);
        break;
      case 'log':
        this.backlog.journal.write(report.level, report.message);
        break;
    }
  }
}
