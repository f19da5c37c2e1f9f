import type { TableStore } from '../../storage/table/table-store.js';
import type { Transaction } from '../transactions/transaction.js';
import { RowDestroyer } from './row-destroyer.js';

/**
 * EVICT INCOMING for one statement's rows, in a table whose archive is read. The archive has a row only from its
 * commit on, so until then the row stays, and its transaction can find it.
 */
export class EvictionAtCommit {
  private readonly slots: number[] = [];

  constructor(
    private readonly transaction: Transaction,
    private readonly store: TableStore,
  ) {}

  destroy(slot: number): void {
    if (this.slots.push(slot) === 1) this.transaction.effects.push({ beforeCommit: () => this.destroyAll() });
  }

  private destroyAll(): void {
    const destroyer = new RowDestroyer(this.transaction, this.store, 'destroyedRows', false);
    for (const slot of this.slots) if (destroyer.canDestroy(slot)) destroyer.destroy(slot);
  }
}
