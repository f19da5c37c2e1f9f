import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { StorePlace } from './store-format.js';
import type { WriteJob, WriteReply, WriteRequest } from './writer-entry.js';

/** Write batches that reach the disk together or not at all. */
export interface WriteGroup {
  readonly parts: readonly Uint8Array[];
  readonly sizeBytes: number;
  /** It has one part, whose memory nothing else uses. */
  readonly isGivenAway: boolean;
  /** See `WriteBatch`. */
  readonly isReadBack: boolean;
}

interface Thread {
  readonly worker: Worker;
  /** Where groups that fit are passed, so that they leave no garbage behind on either thread. */
  readonly mailbox: Uint8Array;
}

/** The size of the memory that a thread shares with the server. */
export const MAILBOX_BYTES = 2 * 1024 * 1024;
const MAX_SPARE_THREADS = 6;
const SPARE_MS = 10_000;

/**
 * Threads without a store, and the timers that end them. Starting one takes most of the time of a new server's first
 * commit, so one whose store is closed waits a while for another: a test suite starts servers one after the other.
 */
const spares = new Map<Thread, NodeJS.Timeout>();

function startThread(): Thread {
  const mailbox = new Uint8Array(new SharedArrayBuffer(MAILBOX_BYTES));
  const worker = new Worker(new URL('./writer-entry.js', import.meta.url), {
    workerData: mailbox.buffer,
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });
  return { worker, mailbox };
}

function leaveSpares(thread: Thread): void {
  clearTimeout(spares.get(thread));
  spares.delete(thread);
}

function end(thread: Thread): void {
  leaveSpares(thread);
  void thread.worker.terminate();
}

/** Returns the group's length in the mailbox, or else bytes that can be handed over. */
function pack({ parts, sizeBytes, isGivenAway }: WriteGroup, mailbox: Uint8Array): number | Uint8Array {
  const fits = sizeBytes <= MAILBOX_BYTES;
  if (!fits && isGivenAway) return parts[0];
  const target = fits ? mailbox : Buffer.allocUnsafeSlow(sizeBytes);
  let at = 0;
  for (const part of parts) {
    target.set(part, at);
    at += part.length;
  }
  return fits ? sizeBytes : target;
}

/** Runs one store's jobs, one at a time, on a thread that is started for the first, and again if it dies. */
export class WriterThread {
  private thread: Thread | null = null;
  private job: WriteJob | null = null;
  private onReply: (reply: WriteReply) => void = () => {};

  constructor(private readonly store: StorePlace) {}

  get isBusy(): boolean {
    return this.job !== null;
  }

  /** `onReply` is called once, and never before this returns. */
  run(job: WriteJob, group: WriteGroup, onReply: (reply: WriteReply) => void): void {
    this.job = job;
    this.onReply = onReply;
    try {
      this.thread ??= this.open();
      const packed = pack(group, this.thread.mailbox);
      const moved = typeof packed === 'number' ? [] : [packed.buffer as ArrayBuffer];
      this.thread.worker.postMessage({ ...job, group: packed } satisfies WriteRequest, moved);
    } catch (error) {
      setImmediate(() => this.finish({ failure: error as Error }));
    }
  }

  /** Has the thread that appends cut a generation's file down, before any later append. */
  shrinkLog(generation: number, keptBytes: number): void {
    this.thread?.worker.postMessage({ kind: 'shrink', generation, keptBytes } satisfies WriteRequest);
  }

  /** Resolves once its files are closed. No job may be under way. */
  async close(): Promise<void> {
    const { thread } = this;
    if (thread === null) return;
    this.thread = null;
    const { worker } = thread;
    worker.removeAllListeners('message').removeAllListeners('error');
    worker.postMessage({ kind: 'close' } satisfies WriteRequest);
    await once(worker, 'message');
    worker.unref();
    if (spares.size < MAX_SPARE_THREADS) spares.set(thread, setTimeout(() => end(thread), SPARE_MS).unref());
    else end(thread);
  }

  private open(): Thread {
    const [thread = startThread()] = spares.keys();
    leaveSpares(thread);
    const onDeath = ({ message }: Error): void => {
      this.thread = null;
      if (this.job !== null) this.finish({ failure: { message, isInDoubt: this.job.kind === 'append' } });
    };
    thread.worker.on('message', (reply: WriteReply) => this.finish(reply));
    thread.worker.on('error', onDeath).ref();
    thread.worker.postMessage({ kind: 'open', store: this.store } satisfies WriteRequest);
    return thread;
  }

  private finish(reply: WriteReply): void {
    const { onReply } = this;
    this.job = null;
    this.onReply = () => {};
    onReply(reply);
  }
}
