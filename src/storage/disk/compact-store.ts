import { renameSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createDataFile, type StoreContents } from './create-store.js';
import { type DiskFailure, diskError } from './disk-error.js';
import { type ClosedStore, readStore } from './read-store.js';
import { DATA_FILE, DRAFT_SUFFIX, flushPath } from './store-format.js';
import { WriteBatch } from './write-batch.js';

export interface Compaction {
  readonly bytesBefore: number;
  readonly bytesAfter: number;
}

const STEP_BYTES = 8 * 1024 * 1024;

/**
 * Copies the entries whose id `keeps` into a new data file with full pages, which then takes the old one's
 * place in one step. It has what the log had, too. A crash or a failure leaves the store as it was.
 */
export async function compactStore(store: ClosedStore, keeps: (id: number) => boolean): Promise<Compaction> {
  const path = join(store.dir, DATA_FILE);
  const draft = path + DRAFT_SUFFIX;
  const bytesBefore = statSync(path).size;
  const contents: StoreContents = (write) => {
    const batch = new WriteBatch();
    readStore(store, (key, value) => {
      if (keeps(key.readUInt32BE(0))) batch.set(key, value);
      if (batch.sizeBytes < STEP_BYTES) return;
      write(batch.out.written());
      batch.out.length = 0;
    });
    write(batch.out.written());
  };
  try {
    rmSync(draft, { force: true });
    await createDataFile(draft, store.mark, contents);
    if (statSync(draft).size < bytesBefore) renameSync(draft, path);
    flushPath(store.dir);
  } catch (error) {
    throw diskError(store.mark.name, error as DiskFailure);
  } finally {
    rmSync(draft, { force: true });
  }
  return { bytesBefore, bytesAfter: statSync(path).size };
}
