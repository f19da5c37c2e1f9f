// EVICTACTION DESTROY. The commit that takes a table over its limit deletes the least recently used rows
// as part of itself. So no snapshot sees the table over its limit, a rollback destroys nothing, and a
// crash cannot bring destroyed rows back.

import type { LruList } from '../../storage/rows/lru-list.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { EvictionPolicy } from '../../storage/table/table-shape.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { Transaction } from '../transactions/transaction.js';
import { RowDestroyer } from './row-destroyer.js';

/** The size of the rows that the table will have once the commits under way are done, with their index entries. */
export function projectedBytes({ counts, resident }: TableStore): number {
  if (counts.projectedTotal === 0) return 0;
  return counts.projectedBytes + (resident.indexBytes * counts.projectedTotal) / resident.count;
}

export function hasRowsToDestroy(store: TableStore): boolean {
  const { eviction, counts } = store;
  if (eviction?.action !== 'destroy') return false;
  if (counts.projectedTotal > eviction.maxRows) return true;
  return eviction.maxBytes !== Number.POSITIVE_INFINITY && projectedBytes(store) > eviction.maxBytes;
}

/** Destroys the least recently used rows, at least this many and of this size. Rows that others hold are passed over. */
export function destroyOldest(transaction: Transaction, store: TableStore, rowCount: number, sizeBytes: number): void {
  const { resident } = store;
  const lru = resident.lru as LruList;
  const indexBytesPerRow = sizeBytes > 0 ? resident.indexBytes / resident.count : 0;
  const destroyer = new RowDestroyer(transaction, store, 'destroyedRows');
  let freedBytes = 0;
  let slot = lru.oldest;
  for (
    let left = resident.count;
    left > 0 && slot !== NONE && (destroyer.count < rowCount || freedBytes < sizeBytes);
    left--
  ) {
    const newer = lru.newerThan(slot);
    if (destroyer.canDestroy(slot)) freedBytes += destroyer.destroy(slot) + indexBytesPerRow;
    // A spare copy goes when its primary says so. Until then it is put out of the way.
    else if (!store.counts.isOwn(slot)) lru.touch(slot);
    slot = newer;
  }
}

/** For a transaction whose own versions are already projected. */
export function destroyExcess(transaction: Transaction, store: TableStore): void {
  const { versions, counts } = store;
  const lru = store.resident.lru as LruList;
  // New rows join the order only now, so that other commits need not step over them.
  const join = (slot: number): void => {
    if (!versions.isDeleted(slot) && !lru.has(slot)) lru.touch(slot);
  };
  for (const version of transaction.versions) if (version.home === versions) versions.table.forEachSlot(version, join);
  if (!hasRowsToDestroy(store)) return;
  const { maxRows, maxBytes } = store.eviction as EvictionPolicy;
  const ownCount = transaction.versions.length;
  destroyOldest(transaction, store, counts.projectedTotal - maxRows, projectedBytes(store) - maxBytes);
  for (const version of transaction.versions.slice(ownCount)) counts.project(version, 1);
}
