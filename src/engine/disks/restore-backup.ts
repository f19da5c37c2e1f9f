import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import type { Manifest } from '../../storage/disk/backup/manifest.js';
import { readDump } from '../../storage/disk/backup/read-dump.js';
import { createStore } from '../../storage/disk/create-store.js';
import { type DiskFailure, diskError } from '../../storage/disk/disk-error.js';
import { defaultStoreFolder, localStoreFolder, localStoresFolder } from './store-folders.js';

/**
 * Makes the stores of a checked backup in a folder that has none. All of them lie under that folder and have a new
 * server id, so the restored server and the original can never take each other's stores for their own.
 * `amendment` is a write batch for the default store.
 */
export async function restoreBackup(
  backupDir: string,
  manifest: Manifest,
  serverDir: string,
  amendment?: Uint8Array,
): Promise<void> {
  const serverId = randomUUID();
  // The default store comes last: no server starts on named stores without it.
  for (const dump of manifest.stores.toSorted((a, b) => b.storeId - a.storeId)) {
    const { storeId, name } = dump;
    const dir = storeId === 0 ? defaultStoreFolder(serverDir) : localStoreFolder(serverDir, { id: storeId, name });
    try {
      await createStore(dir, { serverId, storeId, name }, (write) => {
        readDump(backupDir, dump, write);
        if (storeId === 0 && amendment !== undefined) write(amendment);
      });
    } catch (error) {
      rmSync(localStoresFolder(serverDir), { recursive: true, force: true });
      throw diskError(name, error as DiskFailure);
    }
  }
}
