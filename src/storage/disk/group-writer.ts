import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { SqlError } from '../../sql/sql-error.js';
import { diskError } from './disk-error.js';
import type { LmdbFile } from './lmdb-file.js';
import { WriteBatch } from './write-batch.js';
import type { WriteFailure } from './writer-thread.js';

/** A record that is rewritten whole, once for each group, however many of the group's writes changed it. */
export interface Summary {
  writeSummary(batch: WriteBatch): void;
}

export interface DurableWrite {
  /** Called once, when the write's group is sent. */
  addTo(batch: WriteBatch, summaries: Set<Summary>): void;
  /** Called once, in the order of submission, with null if the write is flushed and readable. */
  settle(error: SqlError | null): void;
}

/**
 * Group commit. One group of writes is on its way to the disk at a time, as one LMDB transaction; what
 * is submitted meanwhile forms the next. Each waiting write belongs to a connection that waits for it,
 * so the limit on connections bounds the queue.
 */
export class GroupWriter {
  private waiting: DurableWrite[] = [];
  private writing: DurableWrite[] | null = null;
  private thread: Worker | null = null;

  constructor(
    private readonly path: string,
    private readonly file: LmdbFile,
  ) {}

  submit(write: DurableWrite): void {
    // The rest of this turn of the event loop may bring more commits for the same flush.
    if (this.waiting.push(write) === 1 && this.writing === null) setImmediate(() => this.sendGroup());
  }

  /** Resolves once the batch that `fill` makes is flushed. */
  write(fill: (batch: WriteBatch) => void): Promise<void> {
    return new Promise((resolve, reject) => {
      this.submit({ addTo: fill, settle: (error) => (error === null ? resolve() : reject(error)) });
    });
  }

  /** Resolves once nothing is waiting or being written. */
  async drain(): Promise<void> {
    while (this.writing !== null || this.waiting.length > 0) {
      await new Promise((settle) => this.submit({ addTo: () => {}, settle }));
    }
  }

  async close(): Promise<void> {
    await this.drain();
    const { thread } = this;
    if (thread === null) return;
    thread.postMessage(null);
    await once(thread, 'exit');
  }

  private sendGroup(): void {
    if (this.writing !== null || this.waiting.length === 0) return;
    this.writing = this.waiting;
    this.waiting = [];
    try {
      const batch = new WriteBatch();
      const summaries = new Set<Summary>();
      for (const write of this.writing) write.addTo(batch, summaries);
      for (const summary of summaries) summary.writeSummary(batch);
      const bytes = batch.out.written();
      this.thread ??= this.startThread();
      this.thread.postMessage(bytes, [bytes.buffer as ArrayBuffer]);
    } catch (error) {
      this.settleGroup(diskError(error as Error));
    }
  }

  private settleGroup(error: SqlError | null): void {
    const group = this.writing ?? [];
    this.file.refresh();
    for (const write of group) write.settle(error);
    this.writing = null;
    this.sendGroup();
  }

  private startThread(): Worker {
    const thread = new Worker(new URL('./writer-thread.js', import.meta.url), { workerData: this.path, execArgv: [] });
    thread.on('message', (failure: WriteFailure | null) => this.settleGroup(failure && diskError(failure)));
    thread.on('error', (error) => {
      this.thread = null;
      this.settleGroup(diskError(error));
    });
    return thread;
  }
}
