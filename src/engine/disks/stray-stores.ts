import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { removeStore } from '../../storage/disk/create-store.js';
import type { DiskStore } from '../../storage/disk/disk-store.js';
import { DRAFT_SUFFIX, readMark } from '../../storage/disk/store-format.js';
import { NEXT_ID_KEY } from '../catalog/catalog-store.js';
import { localStoreFolder, localStoresFolder } from './store-folders.js';

const STORE_FOLDER_NAME = /^\w+-\d+$/;

/**
 * Removes what a crash left of a CREATE or DROP DISKSTORE. It looks only in the server's own folder of stores,
 * since a copy of the server may be using any other. A store that is newer than the whole catalog stays for
 * now: the default store may be an old copy that was put back by mistake.
 */
export function removeStrayStores(serverDir: string, main: DiskStore, liveIds: ReadonlySet<number>): void {
  const parent = localStoresFolder(serverDir);
  const nextId = main.data.counter(NEXT_ID_KEY);
  for (const name of existsSync(parent) ? readdirSync(parent) : []) {
    const dir = join(parent, name);
    try {
      if (name.endsWith(DRAFT_SUFFIX) && STORE_FOLDER_NAME.test(name.slice(0, -DRAFT_SUFFIX.length))) {
        rmSync(dir, { recursive: true });
      }
      const mark = readMark(dir, name);
      if (mark?.serverId !== main.mark.serverId || liveIds.has(mark.storeId) || mark.storeId >= nextId) continue;
      if (dir === localStoreFolder(serverDir, { id: mark.storeId, name: mark.name })) removeStore(dir);
    } catch {
      // It is not this server's store, or cannot be removed. Either way it does no harm.
    }
  }
}
