import { SqlError } from '../../sql/sql-error.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { RowRef, TableStore } from '../../storage/table/table-store.js';
import type { Snapshot } from '../../storage/versions/snapshot.js';
import type { Version } from '../../storage/versions/version.js';
import type { Transaction } from './transaction.js';

export function writeConflict(): SqlError {
  return new SqlError('40001', 'could not serialize access due to concurrent update', {
    hint: 'Run the transaction again.',
  });
}

/** Goes from a row as a statement's snapshot saw it to that row as it is now, for a write or a lock. */
export class RowLocator {
  /** The row of the last `find` has been changed by a commit that the snapshot does not see. */
  changed = false;

  constructor(
    private readonly store: TableStore,
    private readonly transaction: Transaction,
    private readonly snapshot: Snapshot,
  ) {}

  /**
   * The row's slot, which no other transaction holds; the transaction to wait for; or NONE if the row is
   * gone, or this statement has changed it already. Unless it is then locked, the slot is good only until a yield.
   */
  find(ref: RowRef): number | Transaction {
    const { store, transaction, snapshot } = this;
    let slot = typeof ref === 'number' ? ref : store.probe.locate(ref);
    let since: Version | null = null;
    this.changed = false;
    while (slot !== NONE) {
      const newest = store.versions.versionOf(slot);
      let firstDelete: Version | null = null;
      let isOwnChange = false;
      for (let version = newest; version !== null && version !== since; version = version.older) {
        if (version.kind === 'lock' || (version.owner !== null && version.owner !== transaction)) continue;
        if (snapshot.sees(version)) break;
        if (version.owner === transaction) isOwnChange = true;
        else this.changed = true;
        if (version.kind === 'delete') firstDelete = version;
      }
      if (this.changed && transaction.isolation === 'repeatable read') throw writeConflict();
      if (firstDelete === null) {
        const holder = newest?.owner ?? transaction;
        return holder !== transaction
          ? (holder as Transaction)
          : isOwnChange || store.probe.hasExpired(slot)
            ? NONE
            : slot;
      }
      // A change of the primary key moved the row to another slot.
      since = firstDelete.owner === null ? firstDelete.movedTo : null;
      slot = since?.slot ?? NONE;
    }
    return NONE;
  }

  /** Holds a slot that `find` returned until the transaction ends. */
  lock(slot: number): void {
    const { store, transaction } = this;
    if (store.versions.versionOf(slot)?.owner === transaction) return;
    transaction.versions.push(store.versions.lock(slot, transaction, this.snapshot.command));
  }
}
