import type { DurableWrite, Summary } from '../../storage/disk/group-writer.js';
import type { TableImage } from '../../storage/disk/table-image.js';
import type { WriteBatch } from '../../storage/disk/write-batch.js';
import type { StorageContext, TableStore } from '../../storage/table/table-store.js';
import type { CatalogStore } from '../catalog/catalog-store.js';
import { uninterruptible } from '../execution/task.js';
import type { ListenerHost } from '../listener-host.js';
import type { Reservation } from './change-record.js';
import { destroyExcess, hasRowsToDestroy } from './destroy-eviction.js';
import type { HybridClock } from './hybrid-clock.js';
import { TableGate } from './table-gate.js';
import { Transaction, versionsOf } from './transaction.js';

/** The stamp of rows that every snapshot sees. */
const ALWAYS = 0;

/**
 * Ends transactions. A commit's one change record goes to the disk and to the listeners. Its rows stay
 * locked and unseen until the flush, so no client reads what a crash could take back.
 */
export class Committer {
  constructor(
    private readonly storage: StorageContext,
    private readonly clock: HybridClock,
    private readonly catalogs: CatalogStore,
    private readonly listeners: ListenerHost,
    private readonly onFault: (error: unknown) => void,
  ) {}

  begin(): Transaction {
    return new Transaction('read committed', false, this.storage.timeline, this.storage.memory);
  }

  /**
   * Returns null if the commit is complete, or else the wait for its flush. A commit that fails is rolled back.
   * `isLoad` is for filling a table that no one else can see yet: its rows are older than every snapshot.
   */
  commit(transaction: Transaction, isLoad = false): Promise<void> | null {
    transaction.releasePoint();
    const hasWork = transaction.versions.length > 0 || transaction.changes.length > 0 || transaction.catalog !== null;
    if (!hasWork && !transaction.stores.some(hasRowsToDestroy)) {
      transaction.finish();
      return null;
    }
    for (const version of transaction.versions) versionsOf(version).counts.project(version, 1);
    const stamp = isLoad ? ALWAYS : this.clock.tick();
    let reservation: Reservation | null = null;
    try {
      for (const store of transaction.stores) {
        if (store.eviction?.action === 'destroy') this.destroy(transaction, store);
      }
      const { changes } = transaction;
      if (changes.some(({ table }) => table.listeners.length > 0)) {
        reservation = this.listeners.reserve({ stamp, changes });
      }
    } catch (error) {
      this.abandon(transaction);
      throw error;
    }
    if (
      transaction.catalog === null &&
      !transaction.versions.some(({ home, kind }) => home.durable && kind !== 'lock')
    ) {
      this.publish(transaction, stamp, false, reservation);
      return null;
    }
    return uninterruptible(
      new Promise((resolve, reject) => {
        const write: DurableWrite = {
          addTo: (batch, summaries) => this.encode(transaction, stamp, batch, summaries),
          settle: (error) => {
            try {
              if (error === null) this.publish(transaction, stamp, true, reservation);
              else {
                reservation?.abandon();
                this.abandon(transaction);
              }
            } catch (fault) {
              this.onFault(fault);
            }
            if (error === null) resolve();
            else reject(error);
          },
        };
        this.storage.disk.writer.submit(write);
      }),
    );
  }

  /** Destroys what a table has over its limit, where the commit that added it could not. */
  private trim(store: TableStore): void {
    if (!hasRowsToDestroy(store)) return;
    const transaction = this.begin();
    if (TableGate.of(store).tryShare(transaction) !== null) return;
    // If the disk refuses, the rows stay until the next commit.
    this.commit(transaction)?.catch(() => {});
  }

  private destroy(transaction: Transaction, store: TableStore): void {
    const deletes = destroyExcess(transaction, store);
    if (deletes.length === 0) return;
    transaction.effects.push({
      commit: () => {
        store.destroyedRows += deletes.length;
      },
    });
    if (!store.versions.durable) return;
    for (const { slot } of deletes) {
      transaction.destroyed.push({ store, before: store.resident.rows.read(slot), after: null });
    }
  }

  private encode(transaction: Transaction, stamp: number, batch: WriteBatch, summaries: Set<Summary>): void {
    let lastStore: TableStore | null = null;
    const { changes, destroyed } = transaction;
    for (const { store, before, after } of destroyed.length === 0 ? changes : [...changes, ...destroyed]) {
      if (store === null) continue;
      // Only rows that can go cold need index entries on disk.
      const indexes = store.overflows ? store.resident.secondaryIndexes : [];
      (store.image as TableImage).change(batch, indexes, before, after, stamp);
      if (store !== lastStore) summaries.add(store.counters);
      lastStore = store;
    }
    if (transaction.catalog !== null) this.catalogs.writeChanges(batch, transaction.catalog, summaries);
    summaries.add(this.catalogs);
  }

  private publish(transaction: Transaction, stamp: number, isDurable: boolean, reservation: Reservation | null): void {
    let publishedStamp = stamp;
    if (stamp !== ALWAYS && isDurable) {
      publishedStamp = this.clock.tick();
      this.storage.timeline.advance(publishedStamp, stamp);
    } else if (stamp !== ALWAYS) {
      this.storage.timeline.advance(stamp);
    }
    for (const version of transaction.versions) {
      versionsOf(version).publish(version, version.home.durable ? stamp : publishedStamp);
    }
    const { catalog } = transaction;
    if (catalog !== null) {
      const hasNewListeners = catalog.listeners !== this.catalogs.current.listeners;
      this.catalogs.current = catalog;
      if (hasNewListeners) this.listeners.configure([...catalog.listeners.values()]);
    }
    reservation?.publish();
    transaction.finish();
    for (const store of transaction.stores) {
      if (store.isClosed) continue;
      store.overflow?.settleIfFarOver();
      if (isDurable) this.trim(store);
    }
  }

  private abandon(transaction: Transaction): void {
    for (const version of transaction.versions) versionsOf(version).counts.project(version, -1);
    transaction.rollback();
  }
}
