// EVICTACTION DESTROY. The commit that takes a table over its limit deletes the least recently used rows
// as part of itself. So no snapshot sees the table over its limit, a rollback destroys nothing, and a
// crash cannot bring destroyed rows back.
import type { LruList } from '../../storage/rows/lru-list.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { Version } from '../../storage/versions/version.js';
import type { Transaction } from './transaction.js';

/** By its projected counts. */
export function hasRowsToDestroy({ eviction, counts, resident }: TableStore): boolean {
  if (eviction?.action !== 'destroy' || counts.projectedTotal === 0) return false;
  if (eviction.maxBytes === Number.POSITIVE_INFINITY) return counts.projectedTotal > eviction.maxRows;
  const indexBytes = (resident.indexBytes * counts.projectedTotal) / resident.count;
  return counts.projectedBytes + indexBytes > eviction.maxBytes;
}

/**
 * Deletes rows in a transaction whose own versions are already projected, and returns the deletes.
 * Rows that other transactions hold are passed over.
 */
export function destroyExcess(transaction: Transaction, store: TableStore): Version[] {
  const { versions, counts } = store;
  const lru = store.resident.lru as LruList;
  // New rows join the order only now, so that other commits need not step over them.
  for (const { home, slot } of transaction.versions) {
    if (home === versions && !versions.isDeleted(slot) && !lru.has(slot)) lru.touch(slot);
  }
  const deletes: Version[] = [];
  for (let slot = lru.oldest; slot !== NONE && hasRowsToDestroy(store); ) {
    const newer = lru.newerThan(slot);
    if ((versions.versionOf(slot)?.owner ?? transaction) === transaction) {
      const version = versions.delete(slot, transaction, transaction.command);
      transaction.versions.push(version);
      counts.project(version, 1);
      deletes.push(version);
    }
    slot = newer;
  }
  return deletes;
}
