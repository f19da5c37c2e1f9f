import { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { ProbeResult } from '../../storage/table/key-probe.js';
import type { TableStore } from '../../storage/table/table-store.js';
import type { Version } from '../../storage/versions/version.js';
import type { Execution } from '../execution/execution.js';
import type { Task } from '../execution/task.js';
import { rowBytes } from '../memory/row-bytes.js';
import { RowLocator } from '../transactions/row-locator.js';
import type { Transaction } from '../transactions/transaction.js';
import { uniqueViolation } from './constraint-errors.js';
import type { ForeignKey } from './foreign-key.js';
import type { TableRules, UniqueKey } from './table-rules.js';

export interface RowChange {
  readonly before: Row | null;
  readonly after: Row | null;
}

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
export class RowWriter {
  readonly locator: RowLocator;
  /** Kept only if triggers or foreign keys will need them. */
  readonly changes: RowChange[] = [];
  /** Rows whose parent did not exist when they were written. */
  readonly orphans: { readonly foreignKey: ForeignKey; readonly row: Row }[] = [];
  private readonly duplicates: { readonly key: UniqueKey; readonly slot: number; readonly row: Row }[] = [];
  /** Rows that have left their primary key, and whose new one was still taken. */
  private readonly homeless: { readonly row: Row; readonly left: Version }[] = [];
  private readonly store: TableStore;
  private readonly transaction: Transaction;

  constructor(
    private readonly execution: Execution,
    readonly rules: TableRules,
  ) {
    this.store = rules.table.store;
    this.transaction = execution.transaction;
    this.locator = new RowLocator(this.store, this.transaction, execution.snapshot);
  }

  /** The row, other than the one in `except`, that has this row's value of a unique key. */
  findConflict({ index }: UniqueKey, row: Row, except: number = NONE): ProbeResult<Transaction> {
    const key = index.order.keyOfRow(row, index.columnCount);
    return key.includes(null) ? NONE : this.store.probe.find(index, key, this.transaction, except);
  }

  /** Call it between rows, with no slot in hand. Lets eviction catch up. */
  makeRoom(): void {
    const { overflow } = this.store;
    if (overflow === null) return;
    overflow.settleIfFarOver();
    if (overflow.failure !== null) throw overflow.failure;
  }

  tryInsert(row: Row): Transaction | null {
    this.admit(row);
    const holder = this.tryPlace(row, null);
    if (holder === null) this.note(null, row);
    return holder;
  }

  /** `slot` came from the locator, and holds `before`. */
  tryUpdate(slot: number, before: Row, row: Row): Transaction | null {
    const { rules, store, transaction } = this;
    this.admit(row);
    const holder = this.checkChildren(before, row) ?? this.checkParents(before, row);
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
    transaction.versions.push(store.versions.update(slot, row, transaction, this.execution.snapshot.command));
    this.record(before, row);
    this.note(before, row);
    return null;
  }

  tryDelete(slot: number, before: Row): Transaction | null {
    const holder = this.checkChildren(before, null);
    if (holder !== null) return holder;
    this.remove(slot);
    this.record(before, null);
    this.note(before, null);
    return null;
  }

  /** Updates a row, holding it through any wait. */
  *update(slot: number, before: Row, row: Row, firstHolder: Transaction | null = null): Task {
    for (
      let holder = firstHolder ?? this.tryUpdate(slot, before, row);
      holder;
      holder = this.tryUpdate(slot, before, row)
    ) {
      this.locator.lock(slot);
      yield* this.execution.waitFor(holder);
    }
  }

  *delete(slot: number, before: Row, firstHolder: Transaction | null = null): Task {
    for (let holder = firstHolder ?? this.tryDelete(slot, before); holder; holder = this.tryDelete(slot, before)) {
      this.locator.lock(slot);
      yield* this.execution.waitFor(holder);
    }
  }

  get hasUnfinishedKeys(): boolean {
    return this.homeless.length > 0 || this.duplicates.length > 0;
  }

  /** Settles the unique keys that updates left open. */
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

  private admit(row: Row): void {
    const { layout, resident } = this.store;
    this.execution.scope.services.budget.admitWrite(layout.cellsAt.length === 0 ? layout.rowBytes : rowBytes(row));
    this.execution.checkSnapshot();
    if (!resident.rows.cells.hasRoomFor(layout.cellsAt.length)) {
      throw new SqlError(
        '54000',
        `table "${this.rules.table.definition.name}" has as many values in memory as one table can`,
      );
    }
  }

  /** The slot of a deleted row with the new row's primary key, NONE, or the transaction that holds such a slot. */
  private findTombstone(row: Row): ProbeResult<Transaction> {
    const { store } = this;
    const slot = this.rules.hasPrimaryKey ? store.resident.find(store.resident.keyOrder.keyOfRow(row)) : NONE;
    const holder = slot === NONE ? null : (store.versions.versionOf(slot)?.owner ?? null);
    return holder === null || holder === this.transaction ? slot : (holder as Transaction);
  }

  private tryPlace(row: Row, left: Version | null): Transaction | null {
    for (const key of this.rules.uniqueKeys) {
      const conflict = this.findConflict(key, row);
      if (isHolder(conflict)) return conflict;
      if (conflict !== NONE) throw uniqueViolation(this.execution, this.rules.table.definition, key.definition, row);
    }
    const tombstone = this.checkParents(null, row) ?? this.findTombstone(row);
    if (isHolder(tombstone)) return tombstone;
    this.add(row, tombstone, left);
    this.record(null, row);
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
    const left = this.remove(slot);
    if (isTaken) {
      this.execution.reserve(rowBytes(row));
      this.homeless.push({ row, left });
    } else {
      this.add(row, tombstone, left);
    }
    this.record(before, isTaken ? null : row);
    this.note(before, row);
    return null;
  }

  private add(row: Row, tombstone: number, left: Version | null): void {
    const { store, transaction } = this;
    const version = store.versions.insert(row, tombstone, transaction, this.execution.snapshot.command);
    transaction.versions.push(version);
    if (left !== null) {
      left.movedTo = version;
      version.isMoveTarget = true;
    }
    if (store.overflow !== null) store.overflow.unpin(version.slot);
  }

  private remove(slot: number): Version {
    const version = this.store.versions.delete(slot, this.transaction, this.execution.snapshot.command);
    this.transaction.versions.push(version);
    return version;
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
    if (!this.rules.isRecorded) return;
    const table = this.rules.table.definition;
    const sizeBytes = (before === null ? 0 : rowBytes(before)) + (after === null ? 0 : rowBytes(after));
    this.transaction.record(
      { table, store: table.persistent ? this.store : null, before, after, evicted: false },
      sizeBytes,
    );
  }

  private note(before: Row | null, after: Row | null): void {
    const { triggers, children } = this.rules;
    if (triggers.length === 0 && (children.length === 0 || before === null)) return;
    this.execution.reserve(2 * rowBytes((before ?? after) as Row));
    this.changes.push({ before, after });
  }
}
