import { open, type RootDatabase, type Transaction } from 'lmdb';
import { ADD, forEachWrite, PUT, REMOVE } from './write-batch.js';

export interface Entry {
  readonly key: Uint8Array;
  /** Valid until the next read of any file. Only its `length` says where it ends. */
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

/** Address space, not memory. LMDB's own small default is outgrown by mapping the file again and again. */
const MAP_BYTES = 2 ** 30;

/**
 * One LMDB environment with one database of binary keys. Tables and indexes share it, each under its own
 * key prefix, so LMDB's limit on databases does not limit them. No read but a `snapshot` outlives the call
 * that made it, which lets LMDB reuse pages.
 */
export class LmdbFile {
  private readonly db: RootDatabase<Buffer, Uint8Array>;

  /** With `durable`, `write` returns only after the flush. Without it, a crash may damage the file. */
  constructor(path: string, durable: boolean) {
    const copyless = { decode: (bytes: Buffer): Buffer => bytes, encode: (bytes: Buffer): Buffer => bytes };
    this.db = open({
      path,
      noSubdir: true,
      keyEncoding: 'binary',
      encoder: copyless,
      mapSize: MAP_BYTES,
      noSync: !durable,
      // Overlapping would make a commit readable before it is flushed.
      overlappingSync: false,
    });
  }

  /** The size of the pages that hold data. The file is larger by the free pages that it will reuse. */
  get usedBytes(): number {
    const { pageSize, treeBranchPageCount, treeLeafPageCount, overflowPages } = this.db.getStats() as PageCounts;
    return (treeBranchPageCount + treeLeafPageCount + overflowPages) * pageSize;
  }

  /** The value is valid until the next read of any file. */
  get(key: Uint8Array): Buffer | undefined {
    return this.db.getBinaryFast(key);
  }

  counter(key: Uint8Array): number {
    return Number(this.get(key)?.readBigInt64BE(0) ?? 0);
  }

  /** The entries from `low` through `high`. The caller must finish or abandon it before it yields. */
  range(low: Uint8Array, high: Uint8Array, reverse = false): Iterable<Entry> {
    const [start, end] = reverse ? [high, low] : [low, high];
    return this.db.getRange({ start, end, reverse, inclusiveEnd: true });
  }

  keys(low: Uint8Array, high: Uint8Array): Iterable<Uint8Array> {
    return this.db.getKeys({ start: low, end: high, inclusiveEnd: true });
  }

  snapshot(): FileSnapshot {
    this.refresh();
    const transaction: Transaction = this.db.useReadTransaction();
    return { from: (start) => this.db.getRange({ start, transaction }), release: () => transaction.done() };
  }

  /** Applies the bytes of write batches in one transaction. */
  write(batches: Uint8Array): void {
    const { db } = this;
    // Many commits of a group change the same few counters, so each is written once.
    const counters = new Map<string, bigint>();
    db.transactionSync(() => {
      forEachWrite(batches, (kind, key, value) => {
        if (kind === PUT) db.putSync(key, value);
        else if (kind === REMOVE) db.removeSync(key);
        else {
          const name = key.toString('latin1');
          const count = counters.get(name) ?? this.get(key)?.readBigInt64BE(0) ?? 0n;
          const amount = value.readBigInt64BE(0);
          counters.set(name, kind === ADD ? count + amount : amount > count ? amount : count);
        }
      });
      for (const [name, count] of counters) {
        const value = Buffer.allocUnsafe(8);
        value.writeBigInt64BE(count);
        db.putSync(Buffer.from(name, 'latin1'), value);
      }
    });
  }

  /** Makes the commits of another thread readable. */
  refresh(): void {
    this.db.resetReadTxn();
  }

  close(): Promise<void> {
    return this.db.close();
  }
}
