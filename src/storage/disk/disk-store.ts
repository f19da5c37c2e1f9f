import { mkdirSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { diskError } from './disk-error.js';
import { GroupWriter } from './group-writer.js';
import { prefixOf } from './key-codec.js';
import { LmdbFile } from './lmdb-file.js';
import { claimFormat, DATA_FILE, flushPath } from './store-format.js';
import { WriteBatch } from './write-batch.js';

const OVERFLOW_FILE = 'overflow.mdb';
/** The id under which named records are kept. No table or index has it. */
const RECORDS_ID = 0;
/** Few enough keys that reading them does not hold up other work. */
const ERASE_STEP = 2000;
const LAST_KEY = Buffer.alloc(5, 0xff);

export function recordKey(name: string): Buffer {
  return Buffer.concat([prefixOf(RECORDS_ID), Buffer.from(name)]);
}

/**
 * A folder with two LMDB files. The data file has the persistent tables and the named records, and every
 * write to it is flushed. The overflow file has the evicted rows of other tables; it is never flushed, and
 * is deleted at every start and stop.
 */
export class DiskStore {
  readonly data: LmdbFile;
  readonly writer: GroupWriter;
  private overflowFile: LmdbFile | null = null;
  private readonly erasures = new Set<Promise<void>>();
  private isClosing = false;

  constructor(readonly dir: string) {
    mkdirSync(dir, { recursive: true });
    claimFormat(dir);
    this.removeOverflowFile();
    this.data = new LmdbFile(join(dir, DATA_FILE), true);
    flushPath(dir);
    flushPath(dirname(dir));
    this.writer = new GroupWriter(join(dir, DATA_FILE), this.data);
  }

  get overflow(): LmdbFile {
    this.overflowFile ??= new LmdbFile(join(this.dir, OVERFLOW_FILE), false);
    return this.overflowFile;
  }

  readRecord(name: string): string | undefined {
    const bytes = this.data.get(recordKey(name));
    return bytes?.toString('utf8', 0, bytes.length);
  }

  /** The text of every record whose name starts with `prefix`, in the order of their names. */
  readRecords(prefix: string): string[] {
    const low = recordKey(prefix);
    const entries = this.data.range(low, Buffer.concat([low, LAST_KEY]));
    return Array.from(entries, ({ value }) => value.toString('utf8', 0, value.length));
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

  /** One step of long work on either file. It resolves in a later turn of the event loop. */
  async write(persistent: boolean, fill: (batch: WriteBatch) => void): Promise<void> {
    if (persistent) return this.writer.write(fill);
    const batch = new WriteBatch();
    fill(batch);
    try {
      this.overflow.write(batch.out.written());
    } catch (error) {
      throw diskError(error as Error);
    }
    return setImmediate();
  }

  /** Removes all the entries of a table or index, a few at a time. Closing the store ends it early. */
  erase(id: number, persistent: boolean): Promise<void> {
    const erasure = this.eraseInSteps(id, persistent).finally(() => this.erasures.delete(erasure));
    this.erasures.add(erasure);
    return erasure;
  }

  async close(): Promise<void> {
    this.isClosing = true;
    await Promise.allSettled(this.erasures);
    await this.writer.close();
    await this.data.close();
    await this.overflowFile?.close();
    this.removeOverflowFile();
  }

  private async eraseInSteps(id: number, persistent: boolean): Promise<void> {
    // Writes that are on their way may still add entries.
    if (persistent) await this.writer.write(() => {});
    const file = persistent ? this.data : this.overflow;
    while (!this.isClosing) {
      const keys: Uint8Array[] = [];
      for (const { key } of file.range(prefixOf(id), Buffer.concat([prefixOf(id), LAST_KEY]))) {
        if (keys.push(key) === ERASE_STEP) break;
      }
      if (keys.length === 0) return;
      await this.write(persistent, (batch) => {
        for (const key of keys) batch.set(key, null);
      });
    }
  }

  private removeOverflowFile(): void {
    for (const name of [OVERFLOW_FILE, `${OVERFLOW_FILE}-lock`]) rmSync(join(this.dir, name), { force: true });
  }
}
