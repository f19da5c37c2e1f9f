import { SqlError } from '../../sql/sql-error.js';
import type { MemoryAccount } from '../memory/memory-account.js';
import { diskError } from './disk-error.js';
import type { LmdbFile } from './lmdb-file.js';
import type { WriteReply } from './writer-entry.js';
import { MAILBOX_BYTES, WriterThread } from './writer-thread.js';

export interface DurableWrite {
  readonly bytes: Uint8Array;
  /** Its transaction has committed already, so after a failure it is tried again, ahead of all later writes. */
  readonly isOwed?: boolean;
  /** No one is waiting for it, so it may be held back until `maxDelayMs` or `maxDelayed` is reached. */
  readonly canWait?: boolean;
  /** Nothing else uses the memory behind `bytes`, so a large write can go to the thread without a copy. Never if owed. */
  readonly isGivenAway?: boolean;
  /** Called once, in the order of submission, with null if the write is flushed and readable. */
  settle(error: SqlError | null): void;
}

interface QueuedWrite extends DurableWrite {
  /** Bytes that were given away have no length any more. */
  readonly sizeBytes: number;
}

export interface DelayLimits {
  readonly maxDelayMs: number;
  readonly maxDelayed: number;
}

/** A group is no larger, unless one write is. Delayed writes are sent as soon as they would fill one. */
const GROUP_BYTES = MAILBOX_BYTES;
const RETRY_MS = 500;
/** What a queued write is reckoned to cost beyond its bytes. */
const WRITE_OVERHEAD_BYTES = 256;
const NOTHING = new Uint8Array(0);

/**
 * Group commit. One group of writes is on its way to the disk at a time, as one LMDB transaction; what
 * is submitted meanwhile forms the next. Queued writes count against the memory budget.
 */
export class GroupWriter {
  /** Why owed writes are stuck, if they are. */
  failure: SqlError | null = null;
  /** The size of the writes that are waiting or being written. */
  queuedBytes = 0;
  /** How many of them are owed and can wait: commits that a crash would lose. */
  delayedCount = 0;
  /** The file's `usedBytes` after the last group. */
  usedBytes: number;
  private waiting: QueuedWrite[] = [];
  private writing: QueuedWrite[] | null = null;
  /** The waiting writes are to be sent as soon as the file is free. */
  private isDue = false;
  private timer: NodeJS.Timeout | null = null;
  private onPaused: (() => void) | null = null;
  private thread: WriterThread | null = null;

  constructor(
    private readonly file: LmdbFile,
    private readonly limits: DelayLimits,
    private readonly memory: MemoryAccount,
  ) {
    this.usedBytes = file.usedBytes;
  }

  submit({ bytes, isOwed, canWait, isGivenAway, settle }: DurableWrite): void {
    const write = { bytes, isOwed, canWait, isGivenAway, settle, sizeBytes: bytes.length };
    this.waiting.push(write);
    this.count(write, 1);
    const { maxDelayMs, maxDelayed } = this.limits;
    const isFull = this.queuedBytes >= GROUP_BYTES || this.waiting.length >= maxDelayed;
    if (!write.canWait || (isFull && this.failure === null)) this.hurry();
    else this.timer ??= setTimeout(() => this.hurry(), maxDelayMs);
  }

  /** Resolves once the bytes, and all that was submitted before them, are flushed. */
  write(bytes: Uint8Array = NOTHING): Promise<void> {
    return new Promise((resolve, reject) => {
      this.submit({ bytes, settle: (error) => (error === null ? resolve() : reject(error)) });
    });
  }

  /** Sends delayed writes now. */
  hurry(): void {
    if (this.isDue || this.waiting.length === 0) return;
    this.isDue = true;
    // The rest of this turn of the event loop may bring more commits for the same flush.
    if (this.writing === null) setImmediate(() => this.sendGroup());
  }

  /** Resolves once nothing is being written. Nothing more is until `resume`. */
  pause(): Promise<void> {
    return new Promise((resolve) => {
      this.onPaused = resolve;
      if (this.writing === null) resolve();
    });
  }

  /** While paused: the bytes of the commits that the file does not have yet, in order. */
  owedWrites(): Uint8Array[] {
    return this.waiting.filter(({ isOwed }) => isOwed).map(({ bytes }) => bytes);
  }

  resume(): void {
    this.onPaused = null;
    this.sendGroup();
  }

  /** Writes all that is queued, or gives up at the first failure and returns that. */
  async drain(): Promise<SqlError | null> {
    while (this.writing !== null || this.waiting.length > 0) {
      const error = await new Promise<SqlError | null>((settle) => this.submit({ bytes: NOTHING, settle }));
      if (error !== null) return error;
    }
    return null;
  }

  /** Returns an error if commits were lost. The other writes that are owed are still in the commit log. */
  async close(): Promise<SqlError | null> {
    const error = await this.drain();
    const lostCount = this.delayedCount;
    this.stopTimer();
    for (const write of this.waiting.splice(0)) this.count(write, -1);
    const { thread } = this;
    this.thread = null;
    await thread?.close();
    if (error === null || lostCount === 0) return null;
    return new SqlError(error.code, `${error.message}; ASYNCHRONOUS commits lost: ${lostCount}`);
  }

  private count({ sizeBytes, isOwed, canWait }: QueuedWrite, sign: 1 | -1): void {
    this.queuedBytes += sign * sizeBytes;
    if (isOwed && canWait) this.delayedCount += sign;
    this.memory.charge(sign * (sizeBytes + WRITE_OVERHEAD_BYTES));
  }

  private stopTimer(): void {
    if (this.timer !== null) clearTimeout(this.timer);
    this.timer = null;
  }

  private sendGroup(): void {
    if (!this.isDue || this.writing !== null || this.onPaused !== null) return;
    let sizeBytes = 0;
    let count = 0;
    for (const { bytes } of this.waiting) {
      if (sizeBytes > 0 && sizeBytes + bytes.length > GROUP_BYTES) break;
      sizeBytes += bytes.length;
      count++;
    }
    const group = this.waiting.splice(0, count);
    this.writing = group;
    this.isDue = this.waiting.length > 0;
    this.stopTimer();
    if (sizeBytes === 0) {
      this.settleGroup({ failure: null, usedBytes: this.usedBytes });
      return;
    }
    try {
      this.thread ??= this.startThread();
      const { mailbox } = this.thread;
      const given =
        sizeBytes > GROUP_BYTES && group.find((write) => write.isGivenAway && write.sizeBytes === sizeBytes);
      if (given) {
        this.thread.writeOwned(given.bytes);
        return;
      }
      const target = sizeBytes <= GROUP_BYTES ? mailbox : Buffer.allocUnsafeSlow(sizeBytes);
      let at = 0;
      for (const { bytes } of group) {
        target.set(bytes, at);
        at += bytes.length;
      }
      if (target === mailbox) this.thread.writeMailbox(sizeBytes);
      else this.thread.writeOwned(target);
    } catch (error) {
      this.settleGroup({ failure: error as Error });
    }
  }

  private settleGroup(reply: WriteReply): void {
    let settled = this.writing ?? [];
    let error: SqlError | null = null;
    if (reply.failure === null) {
      this.usedBytes = reply.usedBytes;
      this.failure = null;
      this.file.refresh();
    } else {
      this.file.reopenIfBroken();
      // Writes behind an owed one cannot pass it, so they fail now rather than wait.
      const queued = [...settled, ...this.waiting];
      error = diskError(this.file.storeName, reply.failure);
      settled = queued.filter(({ isOwed }) => !isOwed);
      this.waiting = queued.filter(({ isOwed }) => isOwed);
      this.isDue = false;
      this.stopTimer();
      if (this.waiting.length > 0) {
        this.failure = error;
        this.timer = setTimeout(() => this.hurry(), RETRY_MS);
      }
    }
    for (const write of settled) {
      this.count(write, -1);
      write.settle(error);
    }
    this.writing = null;
    if (this.onPaused === null) this.sendGroup();
    else this.onPaused();
  }

  private startThread(): WriterThread {
    const onDeath = (error: Error): void => {
      this.thread = null;
      this.settleGroup({ failure: error });
    };
    return WriterThread.open(this.file.storeName, this.file.path, (reply) => this.settleGroup(reply), onDeath);
  }
}
