import { validateStore } from '../../engine/disks/validate-store.js';
import { inOneLine } from './in-one-line.js';
import { chooseStores, chosenStores, requireStopped } from './store-choice.js';

/** It takes no lock, so that it changes nothing and works on a disk that is full or read-only. */
export function validateStores(words: readonly string[], dir: string): Promise<void> {
  return inOneLine(() => {
    const choice = chooseStores(words, dir);
    try {
      for (const store of chosenStores(choice)) {
        const tables = validateStore(store);
        console.log(`disk store "${store.mark.name}" in ${store.dir} is sound`);
        for (const { name, rowCount } of tables)
          console.log(`  ${name}: ${rowCount} ${rowCount === 1 ? 'row' : 'rows'}`);
      }
    } finally {
      // A server that has started meanwhile would make a sound store look damaged.
      requireStopped(choice.serverDir);
    }
  });
}
