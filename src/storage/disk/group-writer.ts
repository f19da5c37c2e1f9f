import { SqlError } from '../../sql/sql-error.js';
import type { MemoryAccount } from '../memory/memory-account.js';
import type { LoggedFile } from './log/logged-file.js';
import { MAILBOX_BYTES } from './writer-thread.js';

export interface DurableWrite {
  readonly bytes: Uint8Array;
  /** Its transaction has committed already, so after a failure it is tried again, ahead of all later writes. */
  readonly isOwed?: boolean;
  /** No one is waiting for it, so it may be held back until `maxDelayMs` or `maxDelayed` is reached. */
  readonly canWait?: boolean;
  /** How many of its users' commits it stands for, if not one. */
  readonly commitCount?: number;
  /** Nothing else uses the memory behind `bytes`, so a large write can go to the thread without a copy. Never if owed. */
  readonly isGivenAway?: boolean;
  /** See `WriteBatch`. */
  readonly isReadBack?: boolean;
  /** Called once, in the order of submission, with null if the write is flushed. */
  settle(error: SqlError | null): void;
}

interface QueuedWrite extends DurableWrite {
  /** Bytes that were given away have no length any more. */
  readonly sizeBytes: number;
  readonly commitCount: number;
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
 * Group commit. One group of writes is on its way to the disk at a time, whole or not at all; what
 * is submitted meanwhile forms the next. Queued writes count against the memory budget.
 */
export class GroupWriter {
  /** The size of the writes that are waiting or being written. */
  queuedBytes = 0;
  /** How many of them are owed and can wait: commits that a crash would lose. */
  delayedCount = 0;
  private owedFailure: SqlError | null = null;
  private waiting: QueuedWrite[] = [];
  /** The commits that have been submitted since a group was last sent. */
  private unsentCount = 0;
  private writing: QueuedWrite[] | null = null;
  /** The waiting writes are to be sent as soon as the file is free. */
  private isDue = false;
  private timer: NodeJS.Timeout | null = null;
  private onPaused: (() => void) | null = null;

  constructor(
    private readonly file: LoggedFile,
    private readonly limits: DelayLimits,
    private readonly memory: MemoryAccount,
  ) {}

  /** Why writes that have committed are stuck, here or in the log, if they are. */
  get failure(): SqlError | null {
    return this.owedFailure ?? this.file.failure;
  }

  submit({ bytes, isOwed, canWait, commitCount = 1, isGivenAway, isReadBack, settle }: DurableWrite): void {
    const write = { bytes, isOwed, canWait, commitCount, isGivenAway, isReadBack, settle, sizeBytes: bytes.length };
    this.waiting.push(write);
    this.count(write, 1);
    this.unsentCount += commitCount;
    const { maxDelayMs, maxDelayed } = this.limits;
    const isFull = this.queuedBytes >= GROUP_BYTES || this.unsentCount >= maxDelayed;
    if (!write.canWait || (isFull && this.failure === null)) this.hurry();
    else this.timer ??= setTimeout(() => this.hurry(), maxDelayMs);
  }

  /** Resolves once the bytes, and all that was submitted before them, are flushed. */
  write(bytes: Uint8Array = NOTHING, isReadBack = false): Promise<void> {
    return new Promise((resolve, reject) => {
      this.submit({ bytes, isReadBack, settle: (error) => (error === null ? resolve() : reject(error)) });
    });
  }

  /** Resolves once all that has been submitted can be read from the data file. It does not hold up later writes. */
  async readable(): Promise<void> {
    await this.write();
    const error = await this.file.catchUp();
    if (error !== null) throw error;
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

  /** While paused: the bytes of the commits that are not flushed yet, in order. */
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
    await this.file.close();
    if (error === null || lostCount === 0) return null;
    return new SqlError(error.code, `${error.message}; ASYNCHRONOUS commits lost: ${lostCount}`);
  }

  private count({ sizeBytes, isOwed, canWait, commitCount }: QueuedWrite, sign: 1 | -1): void {
    this.queuedBytes += sign * sizeBytes;
    if (isOwed && canWait) this.delayedCount += sign * commitCount;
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
    this.unsentCount = 0;
    this.isDue = this.waiting.length > 0;
    this.stopTimer();
    if (sizeBytes === 0) {
      queueMicrotask(() => this.settleGroup(null));
      return;
    }
    const parts: Uint8Array[] = [];
    let isGivenAway = false;
    let isReadBack = false;
    for (const write of group) {
      if (write.sizeBytes > 0) parts.push(write.bytes);
      isGivenAway ||= write.isGivenAway === true && write.sizeBytes === sizeBytes;
      isReadBack ||= write.isReadBack === true;
    }
    this.file.write({ parts, sizeBytes, isGivenAway, isReadBack }, (error) => this.settleGroup(error));
  }

  private settleGroup(error: SqlError | null): void {
    let settled = this.writing ?? [];
    if (error === null) {
      this.owedFailure = null;
    } else {
      // Writes behind an owed one cannot pass it, so they fail now rather than wait.
      const queued = [...settled, ...this.waiting];
      settled = queued.filter(({ isOwed }) => !isOwed);
      this.waiting = queued.filter(({ isOwed }) => isOwed);
      this.isDue = false;
      this.stopTimer();
      if (this.waiting.length > 0) {
        this.owedFailure = error;
        this.timer = setTimeout(() => this.hurry(), RETRY_MS);
      }
    }
    this.writing = null;
    // The disk takes the next group while this one's commits are published.
    this.sendGroup();
    for (const write of settled) {
      this.count(write, -1);
      write.settle(error);
    }
    if (this.writing === null) this.onPaused?.();
  }
}
