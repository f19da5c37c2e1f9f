import { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { ProbeResult } from '../../storage/table/key-probe.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { Version } from '../../storage/versions/version.js';
import { readsArchive } from '../catalog/definitions.js';
import { EvictionAtCommit } from '../eviction/evict-at-commit.js';
import { RowDestroyer } from '../eviction/row-destroyer.js';
import type { Execution } from '../execution/execution.js';
import type { Task } from '../execution/task.js';
import { PendingLoads } from '../loaders/pending-loads.js';
import { rowBytes } from '../memory/row-bytes.js';
import type { Audience } from '../transactions/change-log.js';
import { RowChanges } from '../transactions/row-changes.js';
import { RowLocator } from '../transactions/row-locator.js';
import type { Transaction } from '../transactions/transaction.js';
import { uniqueViolation } from './constraint-errors.js';
import type { ForeignKey } from './foreign-key.js';
import type { TableRules, UniqueKey } from './table-rules.js';

export interface RowChange {
  readonly before: Row | null;
  readonly after: Row | null;
}

/** What is left to do once a statement has written its last row. */
export interface WrittenRows {
  readonly rules: TableRules;
  /** Kept only if triggers or foreign keys will need them. */
  readonly changes: readonly RowChange[];
  /** Rows whose parent has not been found. */
  readonly orphans: readonly { readonly foreignKey: ForeignKey; readonly row: Row }[];
  readonly hasUnfinishedKeys: boolean;
  /** Settles the unique keys that updates left open. */
  finishKeys(): Task;
}

/** How many flushes one row may wait for, in the hope of the memory that they free, before it is refused. */
const MAX_ROOM_WAITS = 16;

function isHolder(result: ProbeResult<Transaction>): result is Transaction {
  return typeof result !== 'number';
}

/**
 * One statement's changes to one table, a row at a time. A `try` method makes its change and returns null,
 * or changes nothing and returns the transaction to wait for. Rows must be complete (`TableRules.complete`),
 * and belong to the writer afterwards.
 *
 * A new row is checked for uniqueness at once. An update is checked when the statement ends, as the
 * standard says, so that `SET id = id + 1` does not depend on the order of the rows.
 */
export class RowWriter implements WrittenRows {
  readonly locator: RowLocator;
  /** How many of its rows have met the criteria of EVICT INCOMING. */
  evictedCount = 0;
  readonly changes: RowChange[] = [];
  readonly orphans: { readonly foreignKey: ForeignKey; readonly row: Row }[] = [];
  private readonly duplicates: { readonly key: UniqueKey; readonly slot: number; readonly row: Row }[] = [];
  /** Rows that have left their primary key, and whose new one was still taken. */
  private readonly homeless: { readonly row: Row; readonly left: Version }[] = [];
  private readonly store: TableStore;
  private readonly rows: RowChanges;
  /** For EVICT INCOMING. */
  private readonly incoming: RowDestroyer | EvictionAtCommit | null;
  private readonly transaction: Transaction;
  private readonly loads: PendingLoads | null;
  private roomWaits = 0;

  constructor(
    private readonly execution: Execution,
    readonly rules: TableRules,
    private readonly audience: Audience | null = rules.audience,
  ) {
    this.loads = rules.table.definition.loader === undefined ? null : PendingLoads.of(rules.table);
    this.store = rules.table.store;
    this.transaction = execution.transaction;
    this.locator = new RowLocator(this.store, this.transaction, execution.snapshot);
    this.rows = new RowChanges(this.store, this.transaction, execution.snapshot.command);
    const { criteria } = rules.table.definition;
    const evictsIncoming = criteria !== undefined && criteria.schedule === undefined;
    if (!evictsIncoming) this.incoming = null;
    else if (readsArchive(rules.table.definition)) this.incoming = new EvictionAtCommit(this.transaction, this.store);
    else this.incoming = new RowDestroyer(this.transaction, this.store, 'destroyedRows', false);
  }

  /** The row in `slot`, which `row` is about to replace; or `row` itself, where nothing would tell the two apart. */
  replacedBy(row: Row, slot: number): Row {
    const { triggers, parents, children } = this.rules;
    const { audience, store } = this;
    // The disk looks at an old row's key and bucket, and at its index entries if the table overflows.
    const isAsked =
      audience !== null &&
      (audience.table !== null || store.overflows || store.counts.bucketOf(slot) !== store.counts.bucketOfRow(row));
    return isAsked || triggers.length + parents.length + children.length > 0 ? store.resident.rows.read(slot) : row;
  }

  /** The row, other than the one in `except`, that has this row's value of a unique key. */
  findConflict({ index }: UniqueKey, row: Row, except: number = NONE): ProbeResult<Transaction> {
    const key = index.order.keyOfRow(row, index.columnCount);
    return key.includes(null) ? NONE : this.store.probe.find(index, key, this.transaction, except);
  }

  /** Call it between rows, with no slot in hand. Lets eviction catch up. */
  makeRoom(): void {
    this.store.overflow?.settleIfFarOver();
  }

  tryInsert(row: Row): Transaction | null {
    const holder = this.admit(row, NONE) ?? this.tryPlace(row, null);
    if (holder === null) this.note(null, row);
    return holder;
  }

  /** `slot` came from the locator, and holds `before`. */
  tryUpdate(slot: number, before: Row, row: Row): Transaction | null {
    const { rules, store } = this;
    const holder = this.admit(row, slot) ?? this.checkChildren(before, row) ?? this.checkParents(before, row);
    if (holder !== null) return holder;
    const { keyOrder } = store.resident;
    if (keyOrder.compareSlot(slot, keyOrder.keyOfRow(row)) !== 0) return this.tryMove(slot, before, row);
    for (let i = rules.hasPrimaryKey ? 1 : 0; i < rules.uniqueKeys.length; i++) {
      const key = rules.uniqueKeys[i];
      if (key.index.order.compareSlot(slot, key.index.order.keyOfRow(row, key.index.columnCount)) === 0) continue;
      const conflict = this.findConflict(key, row, slot);
      if (isHolder(conflict)) return conflict;
      if (conflict !== NONE) this.duplicates.push({ key, slot, row });
    }
    this.rows.update(slot, row);
    this.record(before, row);
    this.evictIfIncoming(slot, row);
    this.note(before, row);
    return null;
  }

  tryDelete(slot: number, before: Row): Transaction | null {
    const holder = this.checkChildren(before, null);
    if (holder !== null) return holder;
    this.store.expiry?.useTable(Date.now(), true);
    this.rows.delete(slot);
    this.record(before, null);
    // A row that was in memory costs little more once deleted, but a cold one had to come back.
    const { overflow } = this.store;
    if (overflow !== null) this.execution.scope.services.budget.admitDelete(rowBytes(before), overflow);
    this.note(before, null);
    return null;
  }

  /** Updates a row, or deletes it if `row` is null. Returns null if that is done, or else the task that waits to do it. */
  change(slot: number, before: Row, row: Row | null): Task | null {
    const holder = this.tryChange(slot, before, row);
    return holder && this.changeAfter(holder, slot, before, row);
  }

  private tryChange(slot: number, before: Row, row: Row | null): Transaction | null {
    return row === null ? this.tryDelete(slot, before) : this.tryUpdate(slot, before, row);
  }

  /** It holds the row through each wait. */
  private *changeAfter(firstHolder: Transaction, slot: number, before: Row, row: Row | null): Task {
    for (let holder: Transaction | null = firstHolder; holder; holder = this.tryChange(slot, before, row)) {
      this.locator.lock(slot);
      yield* this.execution.waitFor(holder);
    }
  }

  get hasUnfinishedKeys(): boolean {
    return this.homeless.length > 0 || this.duplicates.length > 0;
  }

  *finishKeys(): Task {
    const { execution } = this;
    for (const { row, left } of this.homeless.splice(0)) {
      for (let holder = this.tryPlace(row, left); holder !== null; holder = this.tryPlace(row, left)) {
        yield* execution.waitFor(holder);
      }
    }
    for (const { key, slot, row } of this.duplicates.splice(0)) {
      let conflict = this.findConflict(key, row, slot);
      for (; isHolder(conflict); conflict = this.findConflict(key, row, slot)) yield* execution.waitFor(conflict);
      if (conflict !== NONE) throw uniqueViolation(execution, this.rules.table.definition, key.definition, row);
    }
  }

  /** Makes room for a row, or refuses it. `slot` has the row that it replaces, or is NONE. */
  private admit(row: Row, slot: number): Transaction | null {
    const { layout, resident, overflow, eviction } = this.store;
    const { budget } = this.execution.scope.services;
    const { name, maxPartBytes = Number.POSITIVE_INFINITY } = this.rules.table.definition;
    const sizeBytes = layout.cellsAt.length === 0 ? layout.rowBytes : rowBytes(row);
    if (overflow?.failure) throw overflow.failure;
    if (Number.isFinite(maxPartBytes) && eviction === null) {
      const addedBytes = slot === NONE ? sizeBytes : sizeBytes - rowBytes(resident.rows.read(slot));
      if (addedBytes > 0 && resident.usedBytes + addedBytes > maxPartBytes) {
        throw new SqlError('53200', `table "${name}" has reached its MAXPARTSIZE of ${maxPartBytes / 2 ** 20} MB`, {
          hint: 'Delete rows, or give the table an EVICTION BY clause.',
        });
      }
    }
    if (!resident.rows.cells.hasRoomFor(layout.cellsAt.length)) {
      throw new SqlError('54000', `table "${name}" has as many values in memory as one table can`);
    }
    if (this.roomWaits === 0 && budget.hasRoom(sizeBytes)) return null;
    if (slot !== NONE) this.locator.lock(slot);
    const holder = budget.makeRoom(sizeBytes, this.roomWaits < MAX_ROOM_WAITS, overflow);
    this.roomWaits = holder === null ? 0 : this.roomWaits + 1;
    this.execution.checkSnapshot();
    return holder;
  }

  /** The slot of a deleted row with the new row's primary key, NONE, or the transaction that holds such a slot. */
  private findTombstone(row: Row): ProbeResult<Transaction> {
    const { store } = this;
    // In a cluster, a row that moves to another bucket keeps its row id, and may meet its own spare copy.
    const isShared = store.counts.own !== null;
    if (!this.rules.hasPrimaryKey && !isShared) return NONE;
    const key = store.resident.keyOrder.keyOfRow(row);
    const slot = isShared ? store.probe.locate(key) : store.resident.find(key);
    if (slot === NONE) return NONE;
    const holder = store.versions.versionOf(slot)?.owner ?? this.transaction;
    if (holder !== this.transaction) return holder as Transaction;
    // The key was found to be free, so a row that still has it has expired, or is a spare copy.
    if (!store.versions.isDeleted(slot)) {
      new RowDestroyer(this.transaction, store, store.counts.isOwn(slot) ? 'expiredRows' : null, false).destroy(slot);
    }
    return slot;
  }

  private tryPlace(row: Row, left: Version | null): Transaction | null {
    const { uniqueKeys, hasPrimaryKey, table } = this.rules;
    const { resident, overflow } = this.store;
    // One probe settles the usual case, in which no row has the key, not even a deleted one.
    const isNewKey = hasPrimaryKey && overflow === null && resident.find(resident.keyOrder.keyOfRow(row)) === NONE;
    for (let i = isNewKey ? 1 : 0; i < uniqueKeys.length; i++) {
      const conflict = this.findConflict(uniqueKeys[i], row);
      if (isHolder(conflict)) return conflict;
      if (conflict !== NONE) throw uniqueViolation(this.execution, table.definition, uniqueKeys[i].definition, row);
    }
    const tombstone = this.checkParents(null, row) ?? (isNewKey ? NONE : this.findTombstone(row));
    if (isHolder(tombstone)) return tombstone;
    const slot = this.rows.insert(row, tombstone, left);
    this.record(null, row);
    this.evictIfIncoming(slot, row);
    return null;
  }

  /** A change of the primary key is recorded as an update if it can be replayed as one, else as a delete and an insert. */
  private tryMove(slot: number, before: Row, row: Row): Transaction | null {
    let isTaken = false;
    for (const key of this.rules.uniqueKeys) {
      const conflict = this.findConflict(key, row, slot);
      if (isHolder(conflict)) return conflict;
      isTaken ||= conflict !== NONE;
    }
    const tombstone = isTaken ? NONE : this.findTombstone(row);
    if (isHolder(tombstone)) return tombstone;
    const left = this.rows.leave(slot);
    this.record(before, isTaken ? null : row);
    if (isTaken) {
      this.execution.reserve(rowBytes(row));
      this.homeless.push({ row, left });
    } else {
      this.evictIfIncoming(this.rows.insert(row, tombstone, left), row);
    }
    this.note(before, row);
    return null;
  }

  private evictIfIncoming(slot: number, row: Row): void {
    if (this.incoming === null || this.rules.criteria?.evaluate(this.execution, row) !== true) return;
    this.incoming.destroy(slot);
    this.evictedCount++;
  }

  private checkParents(before: Row | null, row: Row): Transaction | null {
    for (const foreignKey of this.rules.parents) {
      if (foreignKey.child.valuesOf(row) === null || (before !== null && foreignKey.child.isSame(before, row)))
        continue;
      const parent = foreignKey.findParentOf(row, this.transaction);
      if (isHolder(parent)) return parent;
      if (parent === NONE) this.orphans.push({ foreignKey, row });
    }
    return null;
  }

  private checkChildren(before: Row, row: Row | null): Transaction | null {
    for (const foreignKey of this.rules.children) {
      if (row !== null && foreignKey.parent.isSame(before, row)) continue;
      const child = foreignKey.findChildOf(before, this.transaction);
      if (isHolder(child)) return child;
    }
    return null;
  }

  private record(before: Row | null, after: Row | null): void {
    if (this.audience !== null) this.transaction.changes.add(this.audience, before, after);
    if (after !== null) this.loads?.noteWrite(after);
  }

  private note(before: Row | null, after: Row | null): void {
    const { triggers, children } = this.rules;
    if (triggers.length === 0 && (children.length === 0 || before === null)) return;
    this.execution.reserve(2 * rowBytes((before ?? after) as Row));
    this.changes.push({ before, after });
  }
}
