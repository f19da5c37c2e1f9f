import type { TableStore } from '../../storage/table/table-store.js';
import type { Audience } from '../transactions/change-log.js';
import { RowChanges } from '../transactions/row-changes.js';
import type { Transaction } from '../transactions/transaction.js';

/** Deletes rows for eviction or expiry. The disk forgets them, but no trigger fires and no listener is told. */
export class RowDestroyer {
  count = 0;
  private readonly audience: Audience;
  private readonly rows: RowChanges;

  constructor(
    private readonly transaction: Transaction,
    private readonly store: TableStore,
    private readonly tally: 'destroyedRows' | 'expiredRows',
  ) {
    this.audience = { store, isForDisk: true, table: null };
    this.rows = new RowChanges(store, transaction, transaction.command);
  }

  /** Whether the slot has a row that no other transaction holds. */
  canDestroy(slot: number): boolean {
    const { versions } = this.store;
    return !versions.isDeleted(slot) && (versions.versionOf(slot)?.owner ?? this.transaction) === this.transaction;
  }

  /** Returns the size of the row. */
  destroy(slot: number): number {
    const { transaction, store } = this;
    if (store.persistence !== 'none') transaction.changes.add(this.audience, store.resident.rows.read(slot), null);
    this.rows.delete(slot);
    if (this.count++ === 0) {
      const commit = (): void => {
        store[this.tally] += this.count;
      };
      transaction.effects.push({ commit });
    }
    return store.resident.rows.sizeOf(slot);
  }
}
