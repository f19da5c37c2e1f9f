import type { SqlError } from '../../../sql/sql-error.js';
import type { MemoryAccount } from '../../memory/memory-account.js';
import { damagedStore, diskError, freeBytesAt } from '../disk-error.js';
import type { FileSnapshot, LmdbFile } from '../lmdb-file.js';
import type { StorePlace } from '../store-format.js';
import { LOG_KEY } from '../store-records.js';
import type { WriteReply } from '../writer-entry.js';
import { type WriteGroup, WriterThread } from '../writer-thread.js';
import { FIRST_RECORD_AT, type Generation, recordEnd } from './log-format.js';
import { LogDamage, readGenerations } from './read-log.js';
import { emptyLog } from './replay-log.js';

export interface LogLimits {
  /** For the store's data. */
  readonly maxBytes: number;
  /** The server's memory budget. A checkpoint holds a whole generation in memory. */
  readonly budgetBytes: number;
}

interface Waiter {
  done(error: SqlError | null): void;
}

interface Request extends Waiter {
  readonly group: WriteGroup;
}

/** The larger a generation, the more of its writes share a page of the data file. */
const GENERATION = { minBytes: 64 * 1024, maxBytes: 32 * 1024 * 1024, budgetShare: 1 / 32 };
/** A larger group goes straight to the data file. */
const RECORD = { maxBytes: 1024 * 1024 * 1024, budgetShare: 1 / 8 };
/** With less room than this, on the disk or in the store, it is not sure that the data file can take what the log has. */
const MIN_ROOM_BYTES = 256 * 1024 * 1024;
/** A batch is reckoned to need this many times its size, for the log and for pages that are not full. */
const ROOM_FACTOR = 3;
const IDLE_MS = 250;
const RETRY_MS = 500;
const NO_WRITES: WriteGroup = { parts: [], sizeBytes: 0, isGivenAway: false, isReadBack: false };

/**
 * A data file behind its write-ahead log. One thread appends each group to the open generation, and flushes once. When
 * that is full or idle, it is sealed, and another thread gives it to the data file in a checkpoint while the next one
 * fills. A group may instead be written through: it goes to the data file with all that the log has, and skips the log.
 */
export class LoggedFile {
  /** Why the data file cannot take what the log has, if it cannot. Until it does, all groups are written through. */
  failure: SqlError | null = null;
  /** The file's `usedBytes` after its last write. */
  usedBytes: number;
  /** The memory that the checkpoint under way is charged for. */
  checkpointBytes = 0;
  private freeBytes: number;
  private generation: number;
  private end = FIRST_RECORD_AT;
  private previousEnd = FIRST_RECORD_AT;
  /** An append to the open generation has been tried. Even one that failed may have left a record, so it must be sealed. */
  private isUsed = false;
  /** Oldest first. There are two only while a group is written through, and after a failure. */
  private sealed: Generation[] = [];
  private isCheckpointDue = false;
  private isClosed = false;
  private request: Request | null = null;
  /** Each waits for the data file to have a generation. */
  private waiters: (Waiter & { readonly generation: number })[] = [];
  private readonly appender: WriterThread;
  private readonly checkpointer: WriterThread;
  private readonly generationBytes: number;
  private readonly idleTimer = setTimeout(() => this.hurry(), IDLE_MS).unref();
  private retryTimer: NodeJS.Timeout | undefined;

  /** The log must have been replayed. */
  constructor(
    private readonly store: StorePlace,
    private readonly file: LmdbFile,
    private readonly limits: LogLimits,
    private readonly memory: MemoryAccount,
  ) {
    this.usedBytes = file.usedBytes;
    this.freeBytes = freeBytesAt(store.dir);
    this.generation = file.counter(LOG_KEY) + 1;
    const shareBytes = Math.ceil(limits.budgetBytes * GENERATION.budgetShare);
    this.generationBytes = Math.max(GENERATION.minBytes, Math.min(GENERATION.maxBytes, shareBytes));
    this.appender = new WriterThread(store);
    this.checkpointer = new WriterThread(store);
  }

  /** The size of the records that the data file does not have yet. */
  get backlogBytes(): number {
    let sizeBytes = this.end - FIRST_RECORD_AT;
    for (const { end } of this.sealed) sizeBytes += end - FIRST_RECORD_AT;
    return sizeBytes;
  }

  /** One at a time. `done` is called later, with null if the group is flushed, and readable too if it `isReadBack`. */
  write(group: WriteGroup, done: Waiter['done']): void {
    this.request = { group, done };
    this.advance();
  }

  /** Resolves once the data file has every group that is done, or with the failure of a try to give it them. */
  catchUp(): Promise<SqlError | null> {
    if (this.isClosed) return Promise.resolve(this.failure);
    if (!this.isUsed && this.sealed.length === 0) return Promise.resolve(null);
    return new Promise((done) => {
      this.waiters.push({ generation: this.isUsed ? this.generation : this.generation - 1, done });
      this.advance();
    });
  }

  /** Starts a checkpoint as soon as one can start. */
  hurry(): void {
    if (this.isClosed) return;
    this.isCheckpointDue = true;
    this.advance();
  }

  /** While no group is being written: the batches that follow a snapshot of the data file, which may have a part of them. */
  backlogAfter(snapshot: FileSnapshot): Uint8Array {
    const [first] = snapshot.from(LOG_KEY);
    const applied = first !== undefined && LOG_KEY.equals(first.key) ? Number(first.value.readBigInt64BE(0)) : 0;
    const all = this.isUsed ? [...this.sealed, { number: this.generation, end: this.end }] : this.sealed;
    try {
      return readGenerations(
        this.store,
        all.filter(({ number }) => number > applied),
      );
    } catch (error) {
      throw error instanceof LogDamage ? damagedStore(this.store.mark.name, error.message) : error;
    }
  }

  /** No group may be under way. What the data file cannot take stays in the log, for the next start. */
  async close(): Promise<void> {
    const caughtUp = this.catchUp();
    this.isClosed = true;
    const failure = await caughtUp;
    clearTimeout(this.idleTimer);
    clearTimeout(this.retryTimer);
    await Promise.all([this.appender.close(), this.checkpointer.close()]);
    try {
      if (failure === null) emptyLog(this.store.dir);
    } catch {
      // Records that the data file has are never replayed.
    }
  }

  /** Starts whatever can start. A generation is sealed only between appends. */
  private advance(): void {
    if (this.appender.isBusy) return;
    const { request } = this;
    // After a failure, only the timer or someone who waits brings another try.
    const isFull = this.end >= this.generationBytes && this.failure === null;
    if (request !== null && this.mustWriteThrough(request.group)) {
      if (!this.checkpointer.isBusy) this.writeFile(request);
      return;
    }
    if (!this.checkpointer.isBusy) {
      const isWanted = this.isCheckpointDue || this.waiters.length > 0 || isFull;
      if (isWanted && (this.isUsed || this.sealed.length > 0)) this.writeFile(null);
      this.isCheckpointDue = false;
    }
    // While the data file is a whole generation behind, groups wait.
    if (request !== null && this.sealed.length < 2 && this.end < this.generationBytes) this.append(request);
  }

  private mustWriteThrough({ isReadBack, sizeBytes }: WriteGroup): boolean {
    if (isReadBack || this.failure !== null || this.isShortOfRoom(sizeBytes)) return true;
    return sizeBytes > Math.min(RECORD.maxBytes, this.limits.budgetBytes * RECORD.budgetShare);
  }

  private isShortOfRoom(sizeBytes: number): boolean {
    const roomBytes = Math.min(this.freeBytes, this.limits.maxBytes - this.usedBytes);
    return roomBytes < MIN_ROOM_BYTES + (this.backlogBytes + sizeBytes) * ROOM_FACTOR;
  }

  private append({ group, done }: Request): void {
    const { generation, end: at, previousEnd } = this;
    this.request = null;
    this.isUsed = true;
    this.appender.run({ kind: 'append', place: { generation, at, previousEnd } }, group, (reply) => {
      if (reply.failure === null) {
        this.end = recordEnd(at, group.sizeBytes);
        this.freeBytes = reply.freeBytes;
      }
      this.idleTimer.refresh();
      this.advance();
      done(this.errorOf(reply));
    });
  }

  /** A checkpoint of all that the log has, followed by the request's group. */
  private writeFile(request: Request | null): void {
    if (request !== null) this.request = null;
    // With two generations sealed, there is no file for the open one, which is therefore unused.
    if (this.isUsed) {
      this.sealed.push({ number: this.generation++, end: this.end });
      this.previousEnd = this.end;
      this.end = FIRST_RECORD_AT;
      this.isUsed = false;
    }
    clearTimeout(this.retryTimer);
    this.checkpointBytes = this.backlogBytes;
    this.memory.charge(this.checkpointBytes);
    this.checkpointer.run({ kind: 'write', generations: this.sealed }, request?.group ?? NO_WRITES, (reply) => {
      this.memory.charge(-this.checkpointBytes);
      this.checkpointBytes = 0;
      const error = this.errorOf(reply);
      if (reply.failure === null) this.noteWritten(reply.usedBytes, reply.freeBytes);
      else this.noteFailure(error);
      const isSettled = ({ generation }: { generation: number }): boolean =>
        error !== null || generation < this.generation;
      const settled = this.waiters.filter(isSettled);
      this.waiters = this.waiters.filter((waiter) => !isSettled(waiter));
      this.advance();
      for (const { done } of settled) done(error);
      request?.done(error);
    });
  }

  private noteWritten(usedBytes: number, freeBytes: number): void {
    const written = this.sealed;
    this.sealed = [];
    this.usedBytes = usedBytes;
    this.freeBytes = freeBytes;
    this.failure = null;
    this.file.refresh();
    const keptBytes = this.isShortOfRoom(0) ? 0 : this.generationBytes;
    for (const { number, end } of written) {
      if (keptBytes === 0 || end > 2 * keptBytes) this.appender.shrinkLog(number, keptBytes);
    }
  }

  private noteFailure(error: SqlError | null): void {
    this.file.reopenIfBroken();
    if (this.sealed.length === 0) return;
    this.failure = error;
    this.isCheckpointDue = false;
    this.retryTimer = setTimeout(() => this.hurry(), RETRY_MS);
  }

  private errorOf({ failure }: WriteReply): SqlError | null {
    return failure && diskError(this.store.mark.name, failure);
  }
}
