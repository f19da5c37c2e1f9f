// Each of these waits for the transactions whose end could change its answer.
import type { Row } from '../../sql/types/value.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { ProbeResult } from '../../storage/table/key-probe.js';
import type { Execution } from '../execution/execution.js';
import { PAUSE, type Task } from '../execution/task.js';
import type { Transaction } from '../transactions/transaction.js';
import type { ForeignKey } from './foreign-key.js';

function* exists(execution: Execution, probe: (asker: Transaction) => ProbeResult<Transaction>): Task<boolean> {
  if (execution.sliceIsOver()) yield PAUSE;
  for (;;) {
    const result = probe(execution.transaction);
    if (typeof result === 'number') return result !== NONE;
    yield* execution.waitFor(result);
  }
}

/** Throws 23503 unless the row has a parent. */
export function* checkParentOf(execution: Execution, foreignKey: ForeignKey, row: Row): Task {
  const { child } = foreignKey;
  if (yield* exists(execution, (asker) => foreignKey.findParentOf(row, asker))) return;
  // A cascade may have changed the row again since.
  if (yield* exists(execution, (asker) => child.find(child.valuesOf(row), asker))) {
    throw foreignKey.missingParent(execution, row);
  }
}

/** Whether the row refers to a parent that is not there. */
export function* lacksParent(execution: Execution, foreignKey: ForeignKey, row: Row): Task<boolean> {
  if (foreignKey.child.valuesOf(row) === null) return false;
  return !(yield* exists(execution, (asker) => foreignKey.findParentOf(row, asker)));
}

export function hasChildren(execution: Execution, foreignKey: ForeignKey, parentRow: Row): Task<boolean> {
  return exists(execution, (asker) => foreignKey.findChildOf(parentRow, asker));
}

/** Whether children refer to a key that a parent row has left, and no other row has taken. */
export function* isStillReferenced(execution: Execution, foreignKey: ForeignKey, parentRow: Row): Task<boolean> {
  const { parent } = foreignKey;
  if (!(yield* hasChildren(execution, foreignKey, parentRow))) return false;
  return !(yield* exists(execution, (asker) => parent.find(parent.valuesOf(parentRow), asker)));
}
