import { createHash } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import type { Entry, FileSnapshot } from '../lmdb-file.js';
import type { StoreMark } from '../store-format.js';
import { WriteBatch } from '../write-batch.js';
import { BLOCK_HEADER_BYTES, type Dump } from './manifest.js';

/** A store at one moment. */
export interface StoreSnapshot {
  readonly mark: StoreMark;
  readonly file: FileSnapshot;
  /** The commits that were on their way to the file: those in the log, and then those that were not flushed yet. */
  readonly owed: readonly Uint8Array[];
}

/** A block is read without a pause, so it is kept to a few milliseconds' work. */
const BLOCK_BYTES = 1024 * 1024;
const BLOCK_ENTRIES = 2000;

/** Each block is valid until the next is asked for. */
function* blocksOf({ file, owed }: StoreSnapshot): Generator<Uint8Array> {
  const batch = new WriteBatch();
  for (let from: Uint8Array | null = Buffer.of(0); from !== null; ) {
    const entries: Iterable<Entry> = file.from(from);
    let count = 0;
    from = null;
    batch.out.length = 0;
    for (const { key, value } of entries) {
      batch.set(key, value);
      if (++count < BLOCK_ENTRIES && batch.sizeBytes < BLOCK_BYTES) continue;
      from = Buffer.concat([key, Buffer.of(0)]);
      break;
    }
    yield batch.out.written();
  }
  yield* owed;
}

/** Writes and flushes one store's file of a backup. */
export async function writeDump(target: FileHandle, snapshot: StoreSnapshot, signal: AbortSignal): Promise<Dump> {
  const hash = createHash('sha256');
  const header = Buffer.alloc(BLOCK_HEADER_BYTES);
  let sizeBytes = 0;
  for (const block of blocksOf(snapshot)) {
    header.writeUInt32BE(block.length);
    for (const bytes of [header, block]) {
      hash.update(bytes);
      sizeBytes += bytes.length;
      await target.appendFile(bytes);
    }
    signal.throwIfAborted();
  }
  snapshot.file.release();
  await target.sync();
  const { storeId, name } = snapshot.mark;
  return { storeId, name, sizeBytes, sha256: hash.digest('hex') };
}
