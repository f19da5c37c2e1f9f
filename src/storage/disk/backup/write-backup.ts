import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { type FileHandle, open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { SqlError } from '../../../sql/sql-error.js';
import { createFolder, OWNER_ONLY } from '../create-folder.js';
import { diskErrorCode } from '../disk-error.js';
import type { DiskStore } from '../disk-store.js';
import { DRAFT_SUFFIX, flushPath } from '../store-format.js';
import { type Dump, dumpFileName, MANIFEST_FILE, type Manifest, manifestText } from './manifest.js';
import { type StoreSnapshot, writeDump } from './write-dump.js';

/** A moment that has been chosen already, as a cluster's is. */
export interface FixedMoment extends Omit<Manifest, 'stores'> {
  readonly snapshots: StoreSnapshot[];
}

/** A server's stores, to which DDL may add at any time. */
interface OpenStores {
  readonly all: readonly DiskStore[];
}

/** Returns whether it exists. */
export function requireEmptyFolder(dir: string): boolean {
  try {
    if (!existsSync(dir)) return false;
    if (statSync(dir).isDirectory() && readdirSync(dir).every((name) => name === 'lost+found')) return true;
  } catch (error) {
    throw unwritable(dir, error as Error);
  }
  throw new SqlError('58P02', `${dir} is not an empty folder, and a backup is never written over other files`);
}

function unwritable(dir: string, error: Error): SqlError {
  return new SqlError(diskErrorCode(error), `could not write a backup to ${dir}: ${error.message}`);
}

/**
 * Copies the stores as they are at one moment, while writes go on, into a folder that is missing or empty.
 * A failure removes what was written. The caller must keep the stores open, and take one backup at a time.
 * With `fixed`, its snapshots are copied in place of the stores, and then released.
 */
export async function writeBackup(
  stores: OpenStores,
  dir: string,
  signal: AbortSignal,
  fixed?: FixedMoment,
): Promise<void> {
  const snapshots = fixed?.snapshots ?? [];
  /** Removed unless the backup is finished. */
  const drafts: string[] = [];
  try {
    const exists = requireEmptyFolder(dir);
    // A folder that exists may be a mount point or someone's working folder, so it is filled and not replaced.
    const folder = exists ? dir : `${dir}.${randomBytes(4).toString('hex')}${DRAFT_SUFFIX}`;
    createFolder(folder, OWNER_ONLY);
    if (!exists) drafts.push(folder);
    const create = async <T>(name: string, fill: (file: FileHandle) => Promise<T>): Promise<T> => {
      const file = await open(join(folder, name), 'ax');
      drafts.push(join(folder, name));
      return fill(file).finally(() => file.close());
    };

    if (fixed === undefined) {
      // What the logs still have at the snapshots is read without a pause.
      await Promise.all(stores.all.map(({ log }) => log.catchUp()));
      await takeSnapshots(stores, snapshots);
    }
    const takenAt = fixed?.takenAt ?? new Date().toISOString();
    const dumps: Dump[] = [];
    for (const snapshot of snapshots) {
      dumps.push(await create(dumpFileName(snapshot.mark.storeId), (file) => writeDump(file, snapshot, signal)));
    }
    await create(MANIFEST_FILE + DRAFT_SUFFIX, async (file) => {
      await file.appendFile(manifestText({ takenAt, stores: dumps, cluster: fixed?.cluster }));
      await file.sync();
    });
    signal.throwIfAborted();
    await rename(join(folder, MANIFEST_FILE + DRAFT_SUFFIX), join(folder, MANIFEST_FILE));
    drafts.push(join(folder, MANIFEST_FILE));
    flushPath(folder);
    if (!exists) {
      await rename(folder, dir);
      flushPath(dirname(dir));
    }
    drafts.length = 0;
  } catch (error) {
    throw error instanceof SqlError ? error : unwritable(dir, error as Error);
  } finally {
    for (const { file } of snapshots) file.release();
    await Promise.allSettled(drafts.map((path) => rm(path, { recursive: true, force: true })));
  }
}

/**
 * While no store is being written, each commit has either failed, or not been decided, or is whole in the files,
 * their logs and what they are owed. So the snapshots show one moment, ASYNCHRONOUS commits included, and need no flush.
 */
export async function takeSnapshots(stores: OpenStores, snapshots: StoreSnapshot[]): Promise<void> {
  const paused = new Set<DiskStore>();
  // A store that is created meanwhile may be in the catalog by the time that the default store pauses.
  for (let added = stores.all; added.length > 0; added = stores.all.filter((store) => !paused.has(store))) {
    for (const store of added) paused.add(store);
    await Promise.all(added.map(({ writer }) => writer.pause()));
  }
  try {
    for (const { mark, data, log, writer } of stores.all) {
      const owed: Uint8Array[] = [];
      const file = data.snapshot();
      // From here on, the caller releases it.
      snapshots.push({ mark, file, owed });
      owed.push(log.backlogAfter(file), Buffer.concat(writer.owedWrites()));
    }
  } finally {
    for (const { writer } of paused) writer.resume();
  }
}
