import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { SqlError } from '../../sql/sql-error.js';
import type { MemoryAccount } from '../memory/memory-account.js';
import { diskError } from './disk-error.js';
import { type DelayLimits, GroupWriter } from './group-writer.js';
import { prefixOf } from './key-codec.js';
import { type Entry, LmdbFile, lockPathOf } from './lmdb-file.js';
import { LoggedFile, type LogLimits } from './log/logged-file.js';
import { replayLog } from './log/replay-log.js';
import { DATA_FILE, type StoreMark } from './store-format.js';
import { RECORDS_ID, recordKey } from './store-records.js';
import { upgradeStore } from './upgrade-store.js';
import { WriteBatch } from './write-batch.js';

/** `maxBytes` is for the data in both of its LMDB files. */
export type StoreLimits = DelayLimits & LogLimits;

const OVERFLOW_FILE = 'overflow.mdb';
/** Few enough keys that reading them does not hold up other work. */
const ERASE_STEP = 2000;
const ERASE_RETRY_MS = 1000;
const LAST_KEY = Buffer.alloc(5, 0xff);
/** Pages are not full, so data takes more room in a file than in a batch. */
const PAGE_OVERHEAD = 1.25;

/**
 * A folder with two LMDB files and a log. The data file has the persistent tables and the named records. Every
 * write to it is flushed, most of them to the log first: `data` may lag until `writer.readable()`. The overflow file has
 * the evicted rows of other tables; it is never flushed, and is deleted at every start and stop.
 */
export class DiskStore {
  readonly name: string;
  readonly data: LmdbFile;
  readonly log: LoggedFile;
  readonly writer: GroupWriter;
  private overflowFile: LmdbFile | null = null;
  private readonly erasures = new Set<Promise<void>>();
  private isClosing = false;

  /** The folder must hold a store that has been checked: LMDB may crash on a damaged one. */
  constructor(
    readonly dir: string,
    readonly mark: StoreMark,
    readonly limits: StoreLimits,
    memory: MemoryAccount,
  ) {
    this.name = mark.name;
    this.removeOverflowFile();
    upgradeStore({ dir, mark });
    this.data = new LmdbFile(this.name, join(dir, DATA_FILE), true);
    try {
      replayLog({ dir, mark }, this.data);
    } catch (error) {
      void this.data.close();
      throw error;
    }
    this.log = new LoggedFile({ dir, mark }, this.data, limits, memory);
    this.writer = new GroupWriter(this.log, limits, memory);
  }

  get overflow(): LmdbFile {
    try {
      this.overflowFile ??= new LmdbFile(this.name, join(this.dir, OVERFLOW_FILE), false);
    } catch (error) {
      // LMDB could not open the half of a file that a full disk leaves.
      this.removeOverflowFile();
      throw diskError(this.name, error as Error);
    }
    return this.overflowFile;
  }

  get usedBytes(): number {
    return this.log.usedBytes + this.log.backlogBytes + (this.overflowFile?.usedBytes ?? 0);
  }

  /** Throws 53100 if the batch would take the store past its size. One that only removes always fits. */
  admit(batch: WriteBatch): void {
    const { maxBytes } = this.limits;
    if (maxBytes === Number.POSITIVE_INFINITY || !batch.hasPuts) return;
    if (this.usedBytes + (this.writer.queuedBytes + batch.sizeBytes) * PAGE_OVERHEAD <= maxBytes) return;
    throw new SqlError('53100', `disk store "${this.name}" is full: it may hold ${maxBytes / 2 ** 20} MB`, {
      hint: 'Delete rows from its tables, or move a table to a larger disk store.',
    });
  }

  /** At start-up: the records whose names start with `prefix`, in the order of their names. Finish with it before yielding. */
  records(prefix: string): Iterable<Entry> {
    const low = recordKey(prefix);
    return this.data.range(low, Buffer.concat([low, LAST_KEY]));
  }

  /** The tables and indexes that have entries in the data file. */
  storedIds(): number[] {
    const ids: number[] = [];
    for (;;) {
      const [first] = this.data.range(prefixOf((ids.at(-1) ?? RECORDS_ID) + 1), LAST_KEY);
      if (first === undefined) return ids;
      ids.push(Buffer.from(first.key).readUInt32BE(0));
    }
  }

  writeOverflow(batch: WriteBatch): void {
    this.admit(batch);
    try {
      this.overflow.write(batch.out.written());
    } catch (error) {
      throw diskError(this.name, error as Error);
    }
  }

  /** One step of long work on either file. It resolves in a later turn of the event loop, once it can be read. */
  async write(persistent: boolean, batch: WriteBatch): Promise<void> {
    if (persistent) {
      this.admit(batch);
      return this.writer.write(batch.out.written(), true);
    }
    this.writeOverflow(batch);
    return setImmediate();
  }

  /**
   * Removes all the entries of a table or index, a few at a time. Closing the store ends it early. If the disk
   * refuses, it rejects, and goes on trying in the background.
   */
  erase(id: number, persistent: boolean): Promise<void> {
    const erasure = this.eraseInSteps(id, persistent).finally(() => this.erasures.delete(erasure));
    this.erasures.add(erasure);
    erasure.catch(() => setTimeout(() => this.erase(id, persistent), ERASE_RETRY_MS).unref());
    return erasure;
  }

  /** Resolves once the erasures that are under way have ended. */
  async erased(): Promise<void> {
    await Promise.allSettled(this.erasures);
  }

  /** Rejects, once closed, if committed writes could not be flushed. */
  async close(): Promise<void> {
    this.isClosing = true;
    await Promise.allSettled(this.erasures);
    const failure = await this.writer.close();
    await this.data.close();
    await this.overflowFile?.close();
    this.removeOverflowFile();
    if (failure !== null) throw failure;
  }

  private async eraseInSteps(id: number, persistent: boolean): Promise<void> {
    // Writes that are on their way may still add entries.
    if (persistent && !this.isClosing) await this.writer.readable();
    while (!this.isClosing) {
      const file = persistent ? this.data : this.overflowFile;
      const batch = new WriteBatch();
      let count = 0;
      for (const key of file?.keys(prefixOf(id), Buffer.concat([prefixOf(id), LAST_KEY])) ?? []) {
        batch.set(key, null);
        if (++count === ERASE_STEP) break;
      }
      if (count === 0) return;
      await this.write(persistent, batch);
    }
  }

  private removeOverflowFile(): void {
    const path = join(this.dir, OVERFLOW_FILE);
    for (const each of [path, lockPathOf(path)]) rmSync(each, { force: true });
  }
}
