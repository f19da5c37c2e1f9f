import { FolderLock } from '../../server/folder/folder-lock.js';
import { compactStore } from '../../storage/disk/compact-store.js';
import { RECORDS_ID } from '../../storage/disk/store-records.js';
import { inOneLine } from './in-one-line.js';
import { chooseStores, chosenStores } from './store-choice.js';

export function compactStores(words: readonly string[], dir: string): Promise<void> {
  return inOneLine(async () => {
    const choice = chooseStores(words, dir);
    const lock = await FolderLock.acquire(choice.serverDir);
    try {
      for (const store of chosenStores(choice)) {
        const { bytesBefore, bytesAfter } = await compactStore(
          store,
          (id) => id === RECORDS_ID || store.liveIds.has(id),
        );
        console.log(`disk store "${store.mark.name}" in ${store.dir}: ${bytesBefore} bytes before, ${bytesAfter} now`);
      }
    } finally {
      lock.release();
    }
  });
}
