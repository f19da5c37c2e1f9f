import { SqlError } from '../../sql/sql-error.js';
import type { LruList } from '../../storage/rows/lru-list.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { StorageContext, TableStore } from '../../storage/table/table-store.js';
import type { DiskStores } from '../disks/disk-stores.js';
import type { Committer } from '../transactions/committer.js';
import { TableGate } from '../transactions/table-gate.js';
import type { Transaction } from '../transactions/transaction.js';
import { destroyOldest, projectedBytes } from './destroy-excess.js';

/** After this much from one table, the table with the oldest row is looked for again. */
const STEP_BYTES = 64 * 1024;

const lruOf = (store: TableStore): LruList => store.resident.lru as LruList;

/** LRUHEAPPERCENT: takes the least recently used rows of all such tables, as if they were one. */
export class PressureEviction {
  constructor(
    private readonly storage: StorageContext,
    private readonly committer: Committer,
    private readonly disks: DiskStores,
  ) {}

  /** Memory that the tables hold but no row of theirs needs: free slots and cells, and rows being destroyed. */
  get spareBytes(): number {
    let sizeBytes = 0;
    for (const store of this.storage.yieldingTables) {
      sizeBytes += store.memory.usedBytes - (store.overflows ? store.resident.usedBytes : projectedBytes(store));
    }
    return sizeBytes;
  }

  /** The most that `evict` could free. */
  get heldBytes(): number {
    let sizeBytes = 0;
    for (const store of this.storage.yieldingTables)
      if (lruOf(store).oldest !== NONE) sizeBytes += store.memory.usedBytes;
    return sizeBytes;
  }

  /**
   * Evicts rows of about this size, or all that it can. Returns whether it evicted any. The caller must hold
   * no slot that has no version.
   */
  evict(sizeBytes: number): boolean {
    const exhausted = new Set<TableStore>();
    let freedBytes = 0;
    while (freedBytes < sizeBytes) {
      const candidates = [...this.storage.yieldingTables].filter(
        (store) => lruOf(store).oldest !== NONE && !exhausted.has(store),
      );
      if (candidates.length === 0) break;
      const store = candidates.reduce((a, b) => (lruOf(b).oldestAge > lruOf(a).oldestAge ? b : a));
      const wantedBytes = Math.min(sizeBytes - freedBytes, candidates.length === 1 ? sizeBytes : STEP_BYTES);
      const stepBytes = store.overflows ? overflow(store, wantedBytes) : this.destroy(store, wantedBytes);
      if (stepBytes <= 0) exhausted.add(store);
      else freedBytes += stepBytes;
    }
    return freedBytes > 0;
  }

  /**
   * Writes on their way to disk hold memory, and pin or destroy rows. If there are any, this hurries them,
   * and returns a transaction that ends when they are flushed, so that a writer can wait for it as for a lock.
   */
  flush(): Transaction | null {
    const busy = this.disks.all.filter(
      ({ writer, log }) => writer.queuedBytes + log.checkpointBytes > 0 && writer.failure === null,
    );
    if (busy.length === 0) return null;
    const flushing = this.committer.begin();
    void Promise.allSettled(busy.map(({ writer }) => writer.readable())).then(() => flushing.rollback());
    return flushing;
  }

  private destroy(store: TableStore, sizeBytes: number): number {
    const transaction = this.committer.begin();
    if (TableGate.of(store).tryShare(transaction) !== null) return 0;
    const before = projectedBytes(store);
    destroyOldest(transaction, store, 0, sizeBytes);
    try {
      // If the disk refuses, the rows stay, and the write that needed their room is refused.
      this.committer.commit(transaction)?.catch(() => {});
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
    }
    return before - projectedBytes(store);
  }
}

function overflow({ overflow: rows, resident }: TableStore, sizeBytes: number): number {
  if (rows === null || rows.isPaused) return 0;
  const before = resident.usedBytes;
  rows.failure = null;
  rows.evict(0, sizeBytes);
  return before - resident.usedBytes;
}
