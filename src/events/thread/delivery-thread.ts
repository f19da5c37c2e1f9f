import type { Worker } from 'node:worker_threads';
import type { ListenerDefinition } from '../../engine/catalog/definitions.js';
import type { Connection } from '../../engine/session/connection.js';
import type { ChangeQueue } from '../queue/change-queue.js';
import type { EventShape } from '../queue/event-shape.js';
import { DeliveryProgress } from './delivery-progress.js';
import { describeFailure } from './describe-failure.js';
import { ListenerConnection } from './listener-connection.js';
import type { ListenerModule } from './listener-module.js';
import type { Failure, FromThread, QueryRequest, ThreadSettings, ToThread } from './messages.js';
import { spawnWorker } from './spawn-worker.js';

/** How long a thread has to finish its batch and close, before it is ended by force. */
const STOP_TIMEOUT_MS = 5000;
const MAX_BATCH_BYTES = 4 * 1024 * 1024;
/** How far the thread is fed ahead of the listener: enough to keep it busy while the main thread is. */
const WINDOW_BYTES = 2 * MAX_BATCH_BYTES;

export type ThreadReport = Exclude<FromThread, QueryRequest | { kind: 'cannotStart' }>;

export interface DeliveryThreadOptions {
  readonly definition: ListenerDefinition;
  readonly module: ListenerModule;
  readonly queue: ChangeQueue;
  /** The `offeredEnd` of the thread before this one. */
  readonly offeredEnd: number;
  readonly connect: () => Connection;
  readonly onReport: (report: ThreadReport) => void;
  /** Called once. There is no failure if the thread was asked to stop, and did. */
  readonly onEnd: (failure: Failure | undefined) => void;
}

/** The main thread's hold on one worker thread that delivers a queue, from its start to its end. */
export class DeliveryThread {
  readonly progress = new DeliveryProgress();
  private readonly worker: Worker;
  private readonly connection: ListenerConnection;
  private readonly sentShapes = new WeakSet<EventShape>();
  /** Where feeding goes on, as an event's number and as bytes since the queue began. */
  private sentEnd: number;
  private sentEndBytes: number;
  private failure: Failure | undefined;
  private stopTimer: NodeJS.Timeout | undefined;
  private ended = false;

  constructor(private readonly options: DeliveryThreadOptions) {
    const { definition, queue } = options;
    this.sentEnd = queue.headEvent;
    this.sentEndBytes = queue.releasedBytes;
    this.progress.deliveredEnd = queue.headEvent;
    this.progress.offeredEnd = options.offeredEnd;
    this.connection = new ListenerConnection(options.connect, (reply) => this.post(reply));
    this.worker = spawnWorker('delivery-entry', {
      module: options.module,
      initParams: definition.initParams,
      batchSize: definition.batchSize,
      // A batch that could never fill would hold a full queue, and so refuse writers, for its whole interval.
      batchBytes: Math.min(MAX_BATCH_BYTES, definition.maxQueueBytes / 2),
      batchTimeIntervalMs: definition.batchTimeIntervalMs,
      progress: this.progress.buffer,
    } satisfies ThreadSettings);
    this.worker.on('message', (message: FromThread) => this.receive(message));
    this.worker.on('error', (error) => {
      this.failure ??= describeFailure('its thread died', error);
    });
    this.worker.on('exit', (code) => {
      const asked = this.progress.stopping && code === 0;
      this.end(this.failure ?? (asked ? undefined : { reason: `its thread exited with code ${code}` }));
    });
  }

  /** Sends the thread as much of the queue as the window has room for. */
  feed(): void {
    const { queue } = this.options;
    if (this.progress.stopping) return;
    while (this.sentEnd < queue.endEvent && this.sentEndBytes - queue.releasedBytes < WINDOW_BYTES) {
      const { bytes, eventCount, shapes } = queue.read(this.sentEnd);
      this.sentEnd += eventCount;
      this.sentEndBytes += bytes.length;
      const newShapes = shapes.filter((shape) => !this.sentShapes.has(shape));
      for (const shape of newShapes) this.sentShapes.add(shape);
      this.post({ kind: 'events', block: { bytes, eventCount, shapes: newShapes } }, [bytes.buffer as ArrayBuffer]);
    }
  }

  /** Has all that is queued now delivered without waiting for a batch to fill. */
  flush(): void {
    this.post({ kind: 'flush', endEvent: this.options.queue.endEvent });
    this.feed();
  }

  /** No batch begins after this, and `onEnd` follows within `STOP_TIMEOUT_MS`. */
  stop(): void {
    if (this.progress.stopping || this.ended) return;
    this.progress.requestStop();
    this.post({ kind: 'stop' });
    this.stopTimer = setTimeout(() => {
      // Not awaited: a thread inside a blocking system call exits only once that returns.
      this.worker.unref();
      void this.worker.terminate();
      this.end({ reason: `it did not stop within ${STOP_TIMEOUT_MS / 1000} seconds, so its thread was ended` });
    }, STOP_TIMEOUT_MS);
  }

  private post(message: ToThread, transfer?: ArrayBuffer[]): void {
    this.worker.postMessage(message, transfer);
  }

  private receive(message: FromThread): void {
    if (this.ended) return;
    switch (message?.kind) {
      case 'query':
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
    this.connection.close();
    this.options.onEnd(failure);
  }
}
