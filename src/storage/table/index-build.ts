import type { Row } from '../../sql/types/value.js';
import type { TableImage } from '../disk/table-image.js';
import { WriteBatch } from '../disk/write-batch.js';
import type { OrderedIndex } from '../indexes/ordered-index.js';
import { KIND_MASK, PLAIN, VERSIONED } from '../rows/row-state.js';
import { MAX_STEP_BYTES } from './row-cursor.js';
import type { TableStore } from './table-store.js';

const STEP_ROWS = 1024;

/**
 * Attaches an index to a table and gives it the entries of the rows that are there, in memory and on disk.
 * It yields between steps: a promise to wait for, or null. No one may write to the table meanwhile.
 */
export function* buildIndex(store: TableStore, index: OrderedIndex): Generator<Promise<void> | null, void, void> {
  const { overflow, resident } = store;
  index.isBuilding = true;
  resident.attachIndex(index);
  if (overflow !== null) overflow.isPaused = true;
  try {
    for (let slot = 0; slot < resident.rows.endSlot; slot++) {
      const kind = resident.rows.state(slot) & KIND_MASK;
      if (kind === PLAIN || kind === VERSIONED) {
        // A row that came back from disk since the last step has its entry already.
        if (overflow !== null) index.remove(slot);
        store.versions.addToIndex(index, slot);
      }
      if (slot % STEP_ROWS === STEP_ROWS - 1) yield null;
    }
    index.isBuilding = false;
    if (overflow !== null) yield* indexImage(index, overflow.image);
  } finally {
    if (overflow !== null) {
      overflow.isPaused = false;
      overflow.schedule();
    }
  }
}

function* indexImage(index: OrderedIndex, image: TableImage): Generator<Promise<void> | null, void, void> {
  // Commits that did not wait for the disk were encoded without this index.
  if (image.isPersistent) yield image.disk.writer.readable();
  for (let after: Uint8Array | null = null; ; ) {
    const rows: Row[] = [];
    let sizeBytes = 0;
    for (const stored of image.rowsAfter(after)) {
      after = stored.key;
      sizeBytes += stored.sizeBytes;
      if (rows.push(stored.row) === 4 * STEP_ROWS || sizeBytes > MAX_STEP_BYTES) break;
    }
    if (rows.length === 0) return;
    const batch = new WriteBatch();
    for (const row of rows) image.addEntry(batch, index, row);
    yield image.disk.write(image.isPersistent, batch);
  }
}
