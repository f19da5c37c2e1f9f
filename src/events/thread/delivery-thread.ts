import type { Worker } from 'node:worker_threads';
import type { Connection } from '../../engine/session/connection.js';
import type { Backlog } from '../backlog.js';
import { DeliveryProgress } from './delivery-progress.js';
import { describeFailure, type Failure } from './describe-failure.js';
import { ListenerConnection } from './listener-connection.js';
import type { ListenerModule } from './listener-module.js';
import type { FromThread, QueryRequest, ThreadSettings, ToThread } from './messages.js';
import { spawnWorker } from './spawn-worker.js';

/** How long a thread has to finish its batch and close, before it is ended by force. */
const STOP_TIMEOUT_MS = 5000;
const WATCH_INTERVAL_MS = 100;
const MAX_BATCH_BYTES = 4 * 1024 * 1024;
/** How far the thread is fed ahead of the listener: enough to keep it busy while the main thread is. */
const WINDOW_BYTES = 2 * MAX_BATCH_BYTES;

export type ThreadReport = Exclude<FromThread, QueryRequest | { kind: 'cannotStart' }>;

export interface DeliveryThreadOptions {
  readonly backlog: Backlog;
  readonly module: ListenerModule;
  readonly connect: () => Connection;
  readonly onReport: (report: ThreadReport) => void;
  /** Called once, when no commit of the thread's is under way. There is no failure if it was asked to stop, and did. */
  readonly onEnd: (failure: Failure | undefined) => void;
}

/** The main thread's hold on one worker thread that delivers a queue, from its start to its end. */
export class DeliveryThread {
  readonly progress = new DeliveryProgress();
  private readonly worker: Worker;
  private readonly connection: ListenerConnection;
  private readonly watchdog: NodeJS.Timeout | undefined;
  /** The event where feeding goes on. */
  private sentEnd: number;
  private sentBytes = 0;
  private sentShapeCount = 0;
  private isWaitingForDisk = false;
  private failure: Failure | undefined;
  private stopTimer: NodeJS.Timeout | undefined;
  private ended = false;

  constructor(private readonly options: DeliveryThreadOptions) {
    const { backlog } = options;
    const { definition, queue, headEvent } = backlog;
    this.sentEnd = headEvent;
    this.progress.acknowledgedEnd = headEvent;
    this.progress.offeredEnd = backlog.batchEnd;
    this.connection = new ListenerConnection(options.connect, backlog, (reply) => this.post(reply));
    this.worker = spawnWorker('worker/delivery-entry', {
      module: options.module,
      initParams: definition.initParams,
      batchSize: definition.batchSize,
      batchBytes: MAX_BATCH_BYTES,
      batchTimeIntervalMs: definition.batchTimeIntervalMs,
      conflates: definition.conflates ?? false,
      marksEachBatch: queue.marksEachBatch,
      seenEnd: queue.seenEnd,
      dueEnd: queue.events.endEvent,
      progress: this.progress.buffer,
      permit: queue.permit,
    } satisfies ThreadSettings);
    this.worker.on('message', (message: FromThread) => this.receive(message));
    this.worker.on('error', (error) => {
      this.failure ??= describeFailure('its thread died', error);
    });
    this.worker.on('exit', (code) => {
      const asked = this.progress.stopping && code === 0;
      this.end(this.failure ?? (asked ? undefined : { reason: `its thread exited with code ${code}` }));
    });
    const { timeoutMs } = definition;
    if (timeoutMs !== undefined) this.watchdog = setInterval(() => this.watch(timeoutMs), WATCH_INTERVAL_MS);
    if (!queue.marksEachBatch) this.feedAfter(queue.markOffered(Number.POSITIVE_INFINITY));
  }

  /** Sends the thread as much of the queue as the window has room for. */
  feed(): void {
    if (this.progress.stopping || this.isWaitingForDisk || this.ended) return;
    const { events, shapes, disk } = this.options.backlog.queue;
    try {
      while (this.sentEnd < events.endEvent && this.sentBytes - this.progress.acceptedBytes < WINDOW_BYTES) {
        const block = events.read(this.sentEnd);
        if (block === null) {
          this.feedAfter(disk.writer.readable());
          return;
        }
        const bytes = new Uint8Array(block.bytes);
        const newShapes = shapes.all.slice(this.sentShapeCount);
        this.sentEnd += block.eventCount;
        this.sentBytes += bytes.length;
        this.sentShapeCount = shapes.all.length;
        this.post({ kind: 'events', block: { bytes, eventCount: block.eventCount }, newShapes }, [bytes.buffer]);
      }
    } catch (error) {
      this.kill(describeFailure('its queue could not be read', error));
    }
  }

  /** Has the events that someone waits for delivered without waiting for a batch to fill. */
  hurry(): void {
    this.post({ kind: 'flush', endEvent: this.options.backlog.flushEnd });
    this.feed();
  }

  /** No batch begins after this, and `onEnd` follows within `STOP_TIMEOUT_MS`. */
  stop(): void {
    if (this.progress.stopping || this.ended) return;
    this.progress.requestStop();
    this.post({ kind: 'stop' });
    const reason = `it did not stop within ${STOP_TIMEOUT_MS / 1000} seconds, so its thread was ended`;
    this.stopTimer = setTimeout(() => this.kill({ reason }), STOP_TIMEOUT_MS);
  }

  /** Ends the thread without calling `close`. */
  kill(failure: Failure | undefined): void {
    this.progress.requestStop();
    // Not awaited: a thread inside a blocking system call exits only once that returns.
    this.worker.unref();
    void this.worker.terminate();
    this.end(failure);
  }

  private watch(timeoutMs: number): void {
    if (this.progress.callMs <= timeoutMs) return;
    this.kill({ reason: `a call did not return within its BATCHTIMEOUT of ${timeoutMs} ms, so its thread was ended` });
  }

  private feedAfter(written: Promise<void> | undefined): void {
    this.isWaitingForDisk = written !== undefined;
    written?.then(
      () => {
        this.isWaitingForDisk = false;
        this.feed();
      },
      (error: unknown) => this.kill(describeFailure('its queue could not be written', error)),
    );
  }

  private post(message: ToThread, transfer?: ArrayBuffer[]): void {
    this.worker.postMessage(message, transfer);
  }

  private receive(message: FromThread): void {
    if (this.ended) return;
    switch (message?.kind) {
      case 'query':
      case 'markBatch':
      case 'commitBatch':
      case 'rollback':
        this.connection.serve(message);
        break;
      case 'cannotStart':
        this.failure = message.failure;
        break;
      case 'running':
      case 'progressed':
      case 'failed':
      case 'log':
        this.options.onReport(message);
        break;
      // Anything else was posted by a library that the listener uses, for a parent that it expected.
    }
  }

  private end(failure: Failure | undefined): void {
    if (this.ended) return;
    this.ended = true;
    clearTimeout(this.stopTimer);
    clearInterval(this.watchdog);
    void this.connection.close().then(() => this.options.onEnd(failure));
  }
}
