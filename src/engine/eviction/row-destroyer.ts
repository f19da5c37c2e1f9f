import type { TableStore } from '../../storage/table/table-store.js';
import type { Version } from '../../storage/versions/version.js';
import type { Audience } from '../transactions/change-log.js';
import type { Transaction } from '../transactions/transaction.js';

/** Deletes rows for eviction or expiry. The disk forgets them, but no trigger fires and no listener is told. */
export class RowDestroyer {
  count = 0;
  private readonly audience: Audience;

  constructor(
    private readonly transaction: Transaction,
    private readonly store: TableStore,
    private readonly tally: 'destroyedRows' | 'expiredRows',
  ) {
    this.audience = { store, isForDisk: true, table: null };
  }

  /** Whether the slot has a row that no other transaction holds. */
  canDestroy(slot: number): boolean {
    const { versions } = this.store;
    return !versions.isDeleted(slot) && (versions.versionOf(slot)?.owner ?? this.transaction) === this.transaction;
  }

  destroy(slot: number): Version {
    const { transaction, store } = this;
    if (store.persistence !== 'none') transaction.changes.add(this.audience, store.resident.rows.read(slot), null);
    const version = store.versions.delete(slot, transaction, transaction.command);
    transaction.versions.push(version);
    if (this.count++ === 0) {
      const commit = (): void => {
        store[this.tally] += this.count;
      };
      transaction.effects.push({ commit });
    }
    return version;
  }
}
