import { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import type { Execution } from '../execution/execution.js';
import type { Task } from '../execution/task.js';
import { quietAudience } from '../transactions/change-log.js';
import { TableGate } from '../transactions/table-gate.js';
import { RowWriter } from '../writes/row-writer.js';
import type { TableRules } from '../writes/table-rules.js';

/** SQLSTATE classes 53 and 40: the server is short of memory or disk, or the row's bucket is moving. */
const PASSING = /^(53|40)/;

/**
 * Inserts a loaded row and ends the execution's transaction. No listener is told, and no trigger fires.
 * The reader has the row either way, so it is left out if it would wait for a lock, finds no room, or lacks a parent.
 */
export function* storeLoadedRow(execution: Execution, rules: TableRules, row: Row): Task {
  const { transaction, scope } = execution;
  const { store } = rules.table;
  let mustRollBack = true;
  try {
    if (!store.counts.isOwnRow(row) || TableGate.of(store).tryShare(transaction) !== null) return;
    const writer = new RowWriter(execution, rules, quietAudience(transaction, store, true));
    writer.makeRoom();
    if (writer.tryInsert(row) !== null || writer.orphans.length > 0) return;
    mustRollBack = false;
    const wait = scope.services.committer.commit(transaction);
    if (wait !== null) yield wait;
  } catch (error) {
    if (!(error instanceof SqlError && PASSING.test(error.code))) throw error;
  } finally {
    if (mustRollBack) transaction.rollback();
  }
}
