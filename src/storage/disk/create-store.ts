import { renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createFolder, OWNER_ONLY } from './create-folder.js';
import { LmdbFile, lockPathOf } from './lmdb-file.js';
import { createLog } from './log/log-format.js';
import { DATA_FILE, DRAFT_SUFFIX, flushPath, markRecord, type StoreMark, writeMark } from './store-format.js';
import { MARK_RECORD, recordKey } from './store-records.js';
import { WriteBatch } from './write-batch.js';

/** Passes the bytes of write batches to `write`. */
export type StoreContents = (write: (batches: Uint8Array) => void) => void;

/** Makes and flushes a new data file. A crash meanwhile may leave it damaged, so `path` must be a draft's. */
export async function createDataFile(path: string, mark: StoreMark, contents?: StoreContents): Promise<void> {
  let file: LmdbFile | undefined;
  try {
    file = new LmdbFile(mark.name, path, false);
    contents?.(file.write.bind(file));
    const batch = new WriteBatch();
    batch.set(recordKey(MARK_RECORD), Buffer.from(markRecord(mark)));
    file.write(batch.out.written());
  } finally {
    await file?.close();
    rmSync(lockPathOf(path), { force: true });
  }
  flushPath(path);
}

/** Makes a store in a folder that is missing or empty. A crash leaves either all of it or none. */
export async function createStore(dir: string, mark: StoreMark, contents?: StoreContents): Promise<void> {
  const draft = dir + DRAFT_SUFFIX;
  rmSync(draft, { recursive: true, force: true });
  createFolder(draft, OWNER_ONLY);
  try {
    await createDataFile(join(draft, DATA_FILE), mark, contents);
    createLog(draft, mark);
    writeMark(draft, mark);
    renameSync(draft, dir);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  flushPath(dirname(dir));
}

/** A crash leaves either all of the store, or a draft. */
export function removeStore(dir: string): void {
  const draft = dir + DRAFT_SUFFIX;
  rmSync(draft, { recursive: true, force: true });
  renameSync(dir, draft);
  rmSync(draft, { recursive: true });
}
