import { open, type RootDatabase } from 'lmdb';
import { forEachWrite } from './write-batch.js';

export interface Entry {
  readonly key: Uint8Array;
  /** Valid until the next read of any file. */
  readonly value: Buffer;
}

/**
 * One LMDB environment with one database of binary keys. Tables and indexes share it, each under its own
 * key prefix, so LMDB's limit on databases does not limit them. No read outlives the call that made it,
 * which lets LMDB reuse pages.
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
      noSync: !durable,
      // Overlapping would make a commit readable before it is flushed.
      overlappingSync: false,
    });
  }

  /** The value is valid until the next read of any file. */
  get(key: Uint8Array): Buffer | undefined {
    return this.db.getBinaryFast(key);
  }

  /** The entries from `low` through `high`. The caller must finish or abandon it before it yields. */
  range(low: Uint8Array, high: Uint8Array, reverse = false): Iterable<Entry> {
    const [start, end] = reverse ? [high, low] : [low, high];
    return this.db.getRange({ start, end, reverse, inclusiveEnd: true });
  }

  /** Applies the bytes of a write batch in one transaction. */
  write(batch: Uint8Array): void {
    const { db } = this;
    const apply = (key: Uint8Array, value: Uint8Array | null): void => {
      if (value === null) db.removeSync(key);
      else db.putSync(key, value as Buffer);
    };
    db.transactionSync(() => forEachWrite(batch, apply));
  }

  /** Makes the commits of another thread readable. */
  refresh(): void {
    this.db.resetReadTxn();
  }

  close(): Promise<void> {
    return this.db.close();
  }
}
