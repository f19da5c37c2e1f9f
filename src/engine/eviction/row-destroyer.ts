import type { TableStore } from '../../storage/table/table-store.js';
import { type Audience, quietAudience } from '../transactions/change-log.js';
import { RowChanges } from '../transactions/row-changes.js';
import type { Transaction } from '../transactions/transaction.js';

/** Deletes rows for eviction or expiry. The disk forgets them, but no trigger fires and no listener is told. */
export class RowDestroyer {
  count = 0;
  private readonly audience: Audience | null;
  private readonly rows: RowChanges;

  constructor(
    private readonly transaction: Transaction,
    private readonly store: TableStore,
    private readonly tally: 'destroyedRows' | 'expiredRows' | null,
    /** False inside a statement of a cluster, whose coordinator tells the other copies. */
    tellsCopies = true,
  ) {
    this.audience = quietAudience(transaction, store, tellsCopies);
    this.rows = new RowChanges(store, transaction, transaction.command);
  }

  /** Whether the slot has a row that no other transaction holds, and that is not a spare copy. */
  canDestroy(slot: number): boolean {
    const { versions } = this.store;
    return (
      !versions.isDeleted(slot) &&
      versions.counts.isOwn(slot) &&
      (versions.versionOf(slot)?.owner ?? this.transaction) === this.transaction
    );
  }

  /** Returns the size of the row. */
  destroy(slot: number): number {
    const { transaction, store, tally } = this;
    if (this.audience !== null) transaction.changes.add(this.audience, store.resident.rows.read(slot), null);
    this.rows.delete(slot);
    if (this.count++ === 0 && tally !== null) {
      const commit = (): void => {
        store[tally] += this.count;
      };
      transaction.effects.push({ commit });
    }
    return store.resident.rows.sizeOf(slot);
  }
}
