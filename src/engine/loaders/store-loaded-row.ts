import { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import type { ClusterHost } from '../cluster/cluster-host.js';
import type { Execution } from '../execution/execution.js';
import type { Task } from '../execution/task.js';
import { quietAudience } from '../transactions/change-log.js';
import { TableGate } from '../transactions/table-gate.js';
import { lacksParent } from '../writes/foreign-key-checks.js';
import { RowWriter } from '../writes/row-writer.js';
import { TableRules } from '../writes/table-rules.js';

/** The server is short of memory or disk, the row's bucket is moving, or another transaction has one of its keys. */
const PASSING = /^(53|40|55P03)/;
const LOCK_TIMEOUT_MS = 1;

function insertHere(execution: Execution, rules: TableRules, row: Row): boolean {
  const writer = new RowWriter(execution, rules, quietAudience(execution.transaction, rules.table.store, true));
  writer.makeRoom();
  return writer.tryInsert(row) === null && writer.orphans.length === 0;
}

/** For a row whose keys other members must vouch for. */
function* insertInCluster(cluster: ClusterHost, execution: Execution, rules: TableRules, row: Row): Task<boolean> {
  execution.scope.settings.lockTimeoutMs = LOCK_TIMEOUT_MS;
  for (const parent of rules.parents) if (yield* lacksParent(execution, parent, row)) return false;
  const quiet = new TableRules(rules.catalog, rules.table, true);
  const [outcome] = yield* cluster
    .writer(execution, quiet)
    .insert([row], { arbiters: [quiet.uniqueKeys[0]], locks: false });
  if (outcome instanceof SqlError) throw outcome;
  return outcome === null;
}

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
    const { cluster } = scope.services;
    const concernsOthers =
      rules.uniqueKeys.length > 1 || rules.parents.length > 0 || cluster?.loads.isMissedEverywhere(rules.table);
    const isInserted =
      cluster !== null && concernsOthers
        ? yield* insertInCluster(cluster, execution, rules, row)
        : insertHere(execution, rules, row);
    if (!isInserted) return;
    mustRollBack = false;
    const wait = scope.services.committer.commit(transaction);
    if (wait !== null) yield wait;
  } catch (error) {
    if (!(error instanceof SqlError && PASSING.test(error.code))) throw error;
  } finally {
    if (mustRollBack) transaction.rollback();
  }
}
