// A write meets an evicted row by putting it back in the table, as part of its own transaction. From then on the
// row is locked, checked and changed as any other.
import type { Row } from '../../sql/types/value.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { RowRef } from '../../storage/table/table-store.js';
import { Snapshot } from '../../storage/versions/snapshot.js';
import type { Version } from '../../storage/versions/version.js';
import type { Table } from '../catalog/relation.js';
import type { Execution } from '../execution/execution.js';
import { awaited, type Task } from '../execution/task.js';
import type { Transaction } from '../transactions/transaction.js';
import { RowWriter } from '../writes/row-writer.js';
import { TableRules } from '../writes/table-rules.js';
import type { ArchiveReader } from './archive-contract.js';
import { changesOf, readerOf } from './read-archive.js';

const restorations = new WeakSet<Version>();

/** Whether the version only put an evicted row back, so that it does not count as a change. */
export function isRestoration(version: Version): boolean {
  return restorations.has(version);
}

/** Whether only the archive can tell if the key has a row; or the transaction whose end will decide that. */
function isAbsent({ transaction }: Execution, table: Table, key: Row): boolean | Transaction {
  const { store, definition } = table;
  const [newest] = changesOf(table, key);
  if (newest?.owner) return newest.owner === transaction ? false : (newest.owner as Transaction);
  const found = store.probe.find(store.index(definition.indexes[0].id), key, transaction);
  return typeof found === 'number' ? found === NONE : found;
}

/** Returns whether every key is settled, or else a transaction to wait for. */
function* attempt(
  execution: Execution,
  table: Table,
  reader: ArchiveReader,
  keys: readonly Row[],
): Task<boolean | Transaction> {
  const absent: Row[] = [];
  for (const key of keys) {
    const state = isAbsent(execution, table, key);
    if (typeof state !== 'boolean') return state;
    if (state) absent.push(key);
  }
  if (absent.length === 0) return true;
  const { timeline } = execution.scope.services.storage;
  // While this is held, a row that is written and evicted again leaves a version that tells of it.
  const point = timeline.hold();
  try {
    // A member's own timeline may lack the commits that a bucket had before it came here.
    const throughStamp = timeline.isShared ? Number.POSITIVE_INFINITY : point.durableStamp;
    const rows = yield* awaited(reader.find(table.definition, absent, throughStamp));
    const snapshot = new Snapshot(point, null, 0);
    const rules = TableRules.of(execution.catalog, table);
    const { store, definition } = table;
    const audience = definition.persistent ? { store, isForDisk: true, table: null } : null;
    for (const [at, key] of absent.entries()) {
      const state = isAbsent(execution, table, key);
      if (typeof state !== 'boolean') return state;
      if (!state) continue;
      const [newest] = changesOf(table, key);
      if (point.expired || (newest !== undefined && !snapshot.sees(newest))) return false;
      const row = rows[at];
      if (row === null) continue;
      rules.complete(execution, row, null);
      // Where the key does not decide the bucket, every member is asked, and the row's own answers.
      if (!store.counts.isOwnRow(row)) continue;
      // A writer of its own keeps the row from sharing its version with others.
      const holder = new RowWriter(execution, rules, audience).tryInsert(row);
      if (holder !== null) return holder;
      const [inserted] = changesOf(table, key);
      restorations.add(inserted);
    }
    return true;
  } finally {
    timeline.release(point);
  }
}

/** Puts back the evicted rows that have these primary keys. No listener is told, and no trigger fires. */
export function* restoreRows(execution: Execution, table: Table, keys: readonly Row[]): Task {
  const reader = readerOf(execution, table);
  if (reader === null) return;
  for (;;) {
    const outcome = yield* attempt(execution, table, reader, keys);
    if (outcome === true) return;
    if (outcome !== false) yield* execution.waitFor(outcome);
  }
}

/**
 * For a row that the statement's snapshot saw and the table now lacks. Gives its slot, locked, or NONE if it has been
 * deleted or the statement has changed it already. It may differ from what the snapshot saw.
 */
export function* restoreRow(execution: Execution, table: Table, ref: RowRef): Task<number> {
  const { transaction, snapshot } = execution;
  const { store } = table;
  const key = typeof ref === 'number' ? store.resident.keyOrder.keyOfSlot(ref) : ref;
  const [newest] = changesOf(table, key);
  if (newest?.owner === transaction && !isRestoration(newest)) return NONE;
  for (;;) {
    yield* restoreRows(execution, table, [key]);
    const slot = store.probe.locate(key);
    if (slot === NONE || store.versions.isDeleted(slot)) return NONE;
    const holder = store.versions.versionOf(slot)?.owner as Transaction | null | undefined;
    if (!holder) transaction.versions.push(store.versions.lock(slot, transaction, snapshot.command));
    if (!holder || holder === transaction) return slot;
    yield* execution.waitFor(holder);
  }
}
