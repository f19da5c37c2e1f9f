import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { WriteReply, WriteRequest } from './writer-entry.js';

/** The size of the memory that a thread shares with the server. */
export const MAILBOX_BYTES = 2 * 1024 * 1024;
const MAX_SPARE_THREADS = 3;
const SPARE_MS = 10_000;

/** Threads without a file, and the timers that end them. */
const spares = new Map<WriterThread, NodeJS.Timeout>();

/**
 * A thread that writes one store's file at a time. Starting one takes most of the time of a new server's first
 * commit, so one whose file is closed waits a while for another: a test suite starts servers one after the other.
 */
export class WriterThread {
  /** Where groups that fit are passed, so that they leave no garbage behind on either thread. */
  readonly mailbox = new Uint8Array(new SharedArrayBuffer(MAILBOX_BYTES));
  private readonly worker = new Worker(new URL('./writer-entry.js', import.meta.url), {
    workerData: this.mailbox.buffer,
    execArgv: [],
    resourceLimits: { maxYoungGenerationSizeMb: 4 },
  });

  /** `onReply` answers each write. After `onDeath` the thread is gone, and must not be closed. */
  static open(
    storeName: string,
    path: string,
    onReply: (reply: WriteReply) => void,
    onDeath: (error: Error) => void,
  ): WriterThread {
    const [thread = new WriterThread()] = spares.keys();
    thread.leaveSpares();
    thread.worker.on('message', onReply).on('error', onDeath).ref();
    thread.worker.postMessage({ storeName, path } satisfies WriteRequest);
    return thread;
  }

  /** Writes the start of the mailbox. */
  writeMailbox(sizeBytes: number): void {
    this.worker.postMessage(sizeBytes satisfies WriteRequest);
  }

  /** Takes the memory behind `bytes` from the caller. */
  writeOwned(bytes: Uint8Array): void {
    this.worker.postMessage(bytes satisfies WriteRequest, [bytes.buffer as ArrayBuffer]);
  }

  /** Resolves once the file is closed. No write may be under way. */
  async close(): Promise<void> {
    this.worker.removeAllListeners('message').removeAllListeners('error');
    this.worker.postMessage(null satisfies WriteRequest);
    await once(this.worker, 'message');
    this.worker.unref();
    if (spares.size < MAX_SPARE_THREADS) spares.set(this, setTimeout(() => this.end(), SPARE_MS).unref());
    else this.end();
  }

  private leaveSpares(): void {
    clearTimeout(spares.get(this));
    spares.delete(this);
  }

  private end(): void {
    this.leaveSpares();
    void this.worker.terminate();
  }
}
