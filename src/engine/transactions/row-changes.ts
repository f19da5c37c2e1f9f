import type { Row } from '../../sql/types/value.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { Version } from '../../storage/versions/version.js';
import type { Transaction } from './transaction.js';

/** A statement's rows share versions once it has written this many. Each run is as large as all before it. */
const FIRST_RUN_ROWS = 32;
const MAX_RUN_ROWS = 4096;

/** Makes one statement's changes to one table's rows, and gives their versions to its transaction. It checks nothing. */
export class RowChanges {
  private count = 0;
  private run: Version | null = null;

  constructor(
    private readonly store: TableStore,
    private readonly transaction: Transaction,
    private readonly command: number,
  ) {}

  /**
   * `tombstone` is the slot of a deleted row with the same key, or NONE. `left` is the delete of the row's old key,
   * if it is moving. Returns the row's slot.
   */
  insert(row: Row, tombstone: number, left: Version | null): number {
    const { versions, overflow } = this.store;
    const run = tombstone === NONE && left === null ? this.runFor('insert') : null;
    let slot: number;
    if (run !== null) slot = versions.insertInRun(run, row);
    else {
      const version = this.keep(versions.insert(row, tombstone, this.transaction, this.command));
      slot = version.slot;
      version.isIrreplaceable = left !== null;
      if (left !== null) left.movedTo = version;
    }
    // It joins the LRU order when it commits, but takes the room of an older row now.
    overflow?.schedule();
    return slot;
  }

  update(slot: number, row: Row): void {
    const { versions, overflow, resident } = this.store;
    this.keep(versions.update(slot, row, this.transaction, this.command));
    // A row that overflow cannot take rejoins the order when its version is purged.
    if (overflow !== null) resident.lru?.remove(slot);
    else if (resident.lru?.has(slot)) resident.lru.touch(slot);
    overflow?.schedule();
  }

  delete(slot: number): void {
    const { versions } = this.store;
    const run = versions.versionOf(slot) === null ? this.runFor('delete') : null;
    if (run === null) this.leave(slot);
    else versions.deleteInRun(run, slot);
  }

  /** Deletes a row with a version of its own, as one that moves to another key needs. */
  leave(slot: number): Version {
    return this.keep(this.store.versions.delete(slot, this.transaction, this.command));
  }

  private keep(version: Version): Version {
    this.transaction.versions.push(version);
    return version;
  }

  private runFor(kind: 'insert' | 'delete'): Version | null {
    if (++this.count <= FIRST_RUN_ROWS) return null;
    const run = this.run?.kind === kind ? this.run.run : null;
    if (run === null || run.count === run.slots.length) {
      const capacity = Math.min(this.count, MAX_RUN_ROWS);
      this.run = this.keep(this.store.versions.openRun(kind, capacity, this.transaction, this.command));
    }
    return this.run;
  }
}
