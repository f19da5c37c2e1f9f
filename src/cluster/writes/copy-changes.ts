// Changes as copies take them: a row to put, or a key to remove. No constraint is checked, since the primary has.
import type { Table } from '../../engine/catalog/relation.js';
import type { Execution } from '../../engine/execution/execution.js';
import { PAUSE, type Task } from '../../engine/execution/task.js';
import { rowBytes } from '../../engine/memory/row-bytes.js';
import { type Audience, type LoggedChange, quietAudience } from '../../engine/transactions/change-log.js';
import { RowChanges } from '../../engine/transactions/row-changes.js';
import { TableGate } from '../../engine/transactions/table-gate.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import type { Row } from '../../sql/types/value.js';
import { NONE } from '../../storage/rows/row-store.js';
import { tableById } from '../catalog/catalog-versions.js';
import type { MemberContext } from '../member-context.js';

/** `row` is a whole row, or with `isRemoval` a key. `command` is its statement's number. This is a stored format. */
export type CopyChange = readonly [table: number, bucket: number, isRemoval: boolean, row: Row, command: number];

/** How many flushes one row may wait for, in the hope of the memory that they free. */
const MAX_ROOM_WAITS = 16;

export function addCopyChanges(
  changes: CopyChange[],
  { audience: { store, sharing }, before, after }: LoggedChange,
): void {
  const { keyOrder } = store.resident;
  const command = sharing?.command ?? 0;
  const key = before && keyOrder.keyOfRow(before);
  if (before && key && (after === null || keyOrder.compareKeys(key, keyOrder.keyOfRow(after)) !== 0)) {
    changes.push([store.id, store.counts.bucketOfRow(before), true, key, command]);
  }
  if (after !== null) changes.push([store.id, store.counts.bucketOfRow(after), false, after, command]);
}

/** Waits until the transaction may write to a table whose gate its coordinator has passed. */
export function* enterTable(execution: Execution, { store }: Table): Task {
  const gate = TableGate.of(store);
  const { transaction } = execution;
  for (let holder = gate.tryShare(transaction, true); holder; holder = gate.tryShare(transaction, true))
    yield* execution.waitFor(holder);
}

/** Writes to one table's copies. */
export class CopyWriter {
  private readonly rows: RowChanges;
  private readonly audience: Audience | null;
  private roomWaits = 0;

  constructor(
    private readonly execution: Execution,
    readonly table: Table,
    readonly command: number,
  ) {
    this.rows = new RowChanges(table.store, execution.transaction, command);
    this.audience = quietAudience(execution.transaction, table.store, false);
  }

  *put(row: Row): Task {
    for (let holder = this.tryPut(row); holder !== null; holder = this.tryPut(row))
      yield* this.execution.waitFor(holder);
  }

  /** A row that has the key in another bucket has moved there, and stays. */
  *remove(key: Row, isIn: (bucket: number) => boolean): Task {
    const { store } = this.table;
    store.overflow?.settleIfFarOver();
    let slot = this.locate(key);
    for (; typeof slot !== 'number'; slot = this.locate(key)) yield* this.execution.waitFor(slot);
    if (slot === NONE || store.versions.isDeleted(slot) || !isIn(store.counts.bucketOf(slot))) return;
    if (this.audience !== null)
      this.execution.transaction.changes.add(this.audience, store.resident.rows.read(slot), null);
    this.rows.delete(slot);
  }

  private tryPut(row: Row): Transaction | null {
    const { store } = this.table;
    const { transaction, scope } = this.execution;
    const { budget } = scope.services;
    const sizeBytes = rowBytes(row);
    store.overflow?.settleIfFarOver();
    if (store.overflow?.failure) throw store.overflow.failure;
    if (this.roomWaits > 0 || !budget.hasRoom(sizeBytes)) {
      const flushing = budget.makeRoom(sizeBytes, this.roomWaits < MAX_ROOM_WAITS, store.overflow);
      this.roomWaits = flushing === null ? 0 : this.roomWaits + 1;
      if (flushing !== null) return flushing;
    }
    const slot = this.locate(store.resident.keyOrder.keyOfRow(row));
    if (typeof slot !== 'number') return slot;
    const isThere = slot !== NONE && !store.versions.isDeleted(slot);
    if (this.audience !== null)
      transaction.changes.add(this.audience, isThere ? store.resident.rows.read(slot) : null, row);
    if (isThere) this.rows.update(slot, row);
    else this.rows.insert(row, slot, null);
    store.expiry?.noteStored(row);
    return null;
  }

  /** The key's slot, NONE, or the transaction that holds it. */
  private locate(key: Row): number | Transaction {
    const { probe, versions } = this.table.store;
    const slot = probe.locate(key);
    const holder = slot === NONE ? null : versions.versionOf(slot)?.owner;
    return holder && holder !== this.execution.transaction ? (holder as Transaction) : slot;
  }
}

/** A null version is for changes that were made under this member's own catalog, to tables that it may since have dropped. */
export function* applyCopyChanges(
  { versions }: MemberContext,
  execution: Execution,
  catalogVersion: number | null,
  changes: readonly CopyChange[],
): Task {
  if (catalogVersion !== null && versions.current < catalogVersion) yield* versions.reach(catalogVersion);
  let writer: CopyWriter | undefined;
  for (const [at, [id, bucket, isRemoval, row, command]] of changes.entries()) {
    if (writer?.table.store.id !== id || writer.command !== command) {
      const table = tableById(execution.catalog, id);
      if (table === undefined && catalogVersion === null) continue;
      yield* enterTable(execution, versions.check(table, execution.transaction));
      writer = new CopyWriter(execution, versions.check(table, execution.transaction), command);
    }
    yield* isRemoval ? writer.remove(row, (each) => each === bucket) : writer.put(row);
    if (at % 128 === 127 && execution.sliceIsOver()) yield PAUSE;
  }
}
