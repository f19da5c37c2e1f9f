import { statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { RangeOptions, RootDatabase, Transaction } from 'lmdb';
import { SqlError } from '../../sql/sql-error.js';
import { CHECKSUM_BYTES, checksum, isIntact } from './checksum.js';
import { CounterTotals, changedCount, counterValue } from './counter-totals.js';
import { type DiskFailure, damagedStore, lmdbFailure } from './disk-error.js';
import { ScratchBytes } from './scratch-bytes.js';
import { bytesOf, forEachWrite, PUT, REMOVE, type Writes } from './write-batch.js';

/** The package's CommonJS build loads in half the time of its modules, and a thread that only writes a log needs neither. */
const loadLmdb = (): typeof import('lmdb') => createRequire(import.meta.url)('lmdb');

export interface Entry {
  readonly key: Uint8Array;
  /** Valid until the next read of any file. */
  readonly value: Buffer;
}

/** The file as it was at one moment. While it is held, LMDB cannot reuse the pages that later writes free. */
export interface FileSnapshot {
  /** The entries from a key on. Finish or abandon it before yielding. */
  from(key: Uint8Array): Iterable<Entry>;
  release(): void;
}

interface PageCounts {
  readonly pageSize: number;
  readonly treeBranchPageCount: number;
  readonly treeLeafPageCount: number;
  readonly overflowPages: number;
}

type Database = RootDatabase<Buffer, Uint8Array>;

/** Address space, not memory. LMDB's own small default is outgrown by mapping the file again and again. */
const MAP_BYTES = 2 ** 30;
/** Enough for LMDB's table of 126 readers. */
const LOCK_FILE_BYTES = 16 * 1024;
const ANY_KEY = Buffer.of(0);
/** Rising keys in the newest table need no search. After this many puts, a write tries again whether it has such keys. */
const APPEND_INTERVAL = 64;
const APPEND = { append: true };

const writtenKey = new ScratchBytes(2 * 1024);
/** Where a value is joined with its checksum. */
const writtenValue = new ScratchBytes(64 * 1024);
const SHORT_VALUE_BYTES = 128;
const shortValue = new ScratchBytes(SHORT_VALUE_BYTES);

/** The file beside an LMDB file in which LMDB keeps track of readers. It holds no data. */
export function lockPathOf(path: string): string {
  return `${path}-lock`;
}

function openDatabase(path: string, durable: boolean): Database {
  // LMDB would map a lock file that has no blocks yet, and touching that on a full disk kills the process.
  if ((statSync(lockPathOf(path), { throwIfNoEntry: false })?.size ?? 0) < LOCK_FILE_BYTES) {
    writeFileSync(lockPathOf(path), Buffer.alloc(LOCK_FILE_BYTES));
  }
  const copyless = { decode: (bytes: Buffer): Buffer => bytes, encode: (bytes: Buffer): Buffer => bytes };
  try {
    return loadLmdb().open({
      path,
      noSubdir: true,
      keyEncoding: 'binary',
      encoder: copyless,
      mapSize: MAP_BYTES,
      noSync: !durable,
      // Overlapping would make a commit readable before it is flushed.
      overlappingSync: false,
    });
  } catch (error) {
    throw lmdbFailure(error as DiskFailure, path);
  }
}

function withChecksum(key: Uint8Array, bytes: Uint8Array, start: number, end: number): Buffer {
  const stored = writtenValue.copy(bytes, start, end, CHECKSUM_BYTES);
  const sum = checksum(bytes, start, end, checksum(key, 0, key.length));
  for (let at = 0; at < CHECKSUM_BYTES; at++) stored[end - start + at] = sum >> (24 - 8 * at);
  return stored;
}

/**
 * One LMDB environment with one database of binary keys. Tables and indexes share it, each under its own
 * key prefix, so LMDB's limit on databases does not limit them. No read but a `snapshot` outlives the call
 * that made it, which lets LMDB reuse pages. Every value is stored with a checksum, and a read of one that
 * does not match it throws XX001.
 */
export class LmdbFile {
  /** Null while the file is closed after a failure. The next use opens it again. */
  private database: Database | null;
  private isClosed = false;
  private readonly snapshots = new Set<Transaction>();

  /** With `durable`, `write` returns only after the flush. Without it, a crash may damage the file. */
  constructor(
    readonly storeName: string,
    readonly path: string,
    private readonly durable: boolean,
  ) {
    this.database = openDatabase(path, durable);
  }

  /** The size of the pages that hold data. The file is larger by the free pages that it will reuse. */
  get usedBytes(): number {
    const { pageSize, treeBranchPageCount, treeLeafPageCount, overflowPages } = this.db.getStats() as PageCounts;
    return (treeBranchPageCount + treeLeafPageCount + overflowPages) * pageSize;
  }

  /** The value is valid until the next read of any file. */
  get(key: Uint8Array): Buffer | undefined {
    try {
      // The key may be a value that was just read, which this read overwrites.
      const keyChecksum = checksum(key, 0, key.length);
      const stored = this.db.getBinaryFast(key);
      return stored && this.checked(keyChecksum, stored);
    } catch (error) {
      throw this.readError(error as DiskFailure);
    }
  }

  counter(key: Uint8Array): number {
    return Number(this.get(key)?.readBigInt64BE(0) ?? 0);
  }

  /** The entries from `low` through `high`. The caller must finish or abandon it before it yields. */
  range(low: Uint8Array, high: Uint8Array, reverse = false): Iterable<Entry> {
    const [start, end] = reverse ? [high, low] : [low, high];
    return this.checkedEntries({ start, end, reverse, inclusiveEnd: true });
  }

  keys(low: Uint8Array, high: Uint8Array): Iterable<Uint8Array> {
    return this.readableDb.getKeys({ start: low, end: high, inclusiveEnd: true });
  }

  snapshot(): FileSnapshot {
    this.refresh();
    const transaction: Transaction = this.db.useReadTransaction();
    this.snapshots.add(transaction);
    return {
      from: (start) => {
        if (!this.snapshots.has(transaction)) throw this.readError({ message: 'its disk failed meanwhile' });
        return this.checkedEntries({ start, transaction });
      },
      release: () => {
        if (this.snapshots.delete(transaction)) transaction.done();
      },
    };
  }

  /** Applies the writes in one transaction. Throws a `DiskFailure`, having changed nothing. */
  write(...all: Writes[]): void {
    try {
      this.db.transactionSync(() => {
        for (const writes of all) this.apply(writes);
      });
    } catch (error) {
      this.closeIfBroken();
      throw lmdbFailure(error as DiskFailure, this.path);
    }
  }

  /** Makes the commits of another thread readable. */
  refresh(): void {
    this.database?.resetReadTxn();
  }

  /** For after another thread's write has failed, and before its next. That thread must not be the first to reopen. */
  reopenIfBroken(): void {
    this.closeIfBroken();
    try {
      this.database ??= openDatabase(this.path, this.durable);
    } catch {
      // The next use tries again, and reports the failure.
    }
  }

  close(): Promise<void> {
    this.isClosed = true;
    return this.letGo();
  }

  /**
   * If it was the file's header that could not be written, LMDB refuses every read, and the lmdb package
   * crashes at the next write or open, until all threads have closed the file.
   */
  private closeIfBroken(): void {
    try {
      this.refresh();
      this.database?.getBinaryFast(ANY_KEY);
    } catch {
      // With no write under way, it is closed by the time that this returns.
      void this.letGo();
    }
  }

  private async letGo(): Promise<void> {
    const { database } = this;
    for (const transaction of this.snapshots) transaction.done();
    this.snapshots.clear();
    this.database = null;
    await database?.close();
  }

  private get db(): Database {
    if (this.database !== null) return this.database;
    if (this.isClosed) throw this.readError({ message: 'it has been closed' });
    this.database = openDatabase(this.path, this.durable);
    return this.database;
  }

  /** Where a read cannot begin, the lmdb package gives an empty range. A look-up, which this makes first, throws. */
  private get readableDb(): Database {
    this.get(ANY_KEY);
    return this.db;
  }

  private apply(writes: Writes): void {
    const { db } = this;
    const batches = bytesOf(writes);
    const totals = new CounterTotals(batches);
    let putsUntilAppend = APPEND_INTERVAL;
    forEachWrite(writes, (kind, keyAt, keyEnd, valueAt, end) => {
      if (kind === PUT) {
        const key = writtenKey.copy(batches, keyAt, keyEnd);
        const value = withChecksum(key, batches, valueAt, end);
        // The package's types lack its result, which is false if the key is not the last in the file.
        if (putsUntilAppend === 0 && (db.putSync(key, value, APPEND) as unknown) === true) return;
        putsUntilAppend = (putsUntilAppend || APPEND_INTERVAL) - 1;
        db.putSync(key, value);
      } else if (kind === REMOVE) db.removeSync(writtenKey.copy(batches, keyAt, keyEnd));
      else totals.add(kind, keyAt, keyEnd, valueAt);
    });
    for (const { kind, key, amount } of totals.all) {
      const value = counterValue(changedCount(kind, this.get(key)?.readBigInt64BE(0) ?? 0n, amount));
      db.putSync(key, withChecksum(key, value, 0, value.length));
    }
  }

  /** `stored` is the lmdb package's one buffer for all reads, and only its `length` says where the value ends. */
  private checked(keyChecksum: number, stored: Buffer): Buffer {
    const { length } = stored;
    if (!isIntact(keyChecksum, stored, 0, length)) {
      throw damagedStore(this.storeName, 'an entry does not match its checksum');
    }
    const end = length - CHECKSUM_BYTES;
    return end <= SHORT_VALUE_BYTES ? shortValue.copy(stored, 0, end) : stored.subarray(0, end);
  }

  private *checkedEntries(range: RangeOptions): Generator<Entry> {
    try {
      const db = range.transaction === undefined ? this.readableDb : this.db;
      for (const { key, value } of db.getRange(range))
        yield { key, value: this.checked(checksum(key, 0, key.length), value) };
    } catch (error) {
      throw this.readError(error as DiskFailure);
    }
  }

  private readError(failure: DiskFailure): SqlError {
    if (failure instanceof SqlError) return failure;
    return new SqlError('58030', `could not read disk store "${this.storeName}": ${failure.message}`);
  }
}
