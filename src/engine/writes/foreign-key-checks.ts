// Each of these waits for the transactions whose end could change its answer.
import type { Row } from '../../sql/types/value.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { Execution } from '../execution/execution.js';
import { PAUSE, type Task } from '../execution/task.js';
import type { ForeignKey, KeySide } from './foreign-key.js';

/** How many keys a cluster is asked for at once. */
const STEP_KEYS = 1024;

function* exists(execution: Execution, side: KeySide, values: Row | null): Task<boolean> {
  if (execution.sliceIsOver()) yield PAUSE;
  const { cluster } = execution.scope.services;
  if (cluster !== null && values !== null) {
    return (yield* cluster.hasKeys(execution, side.table, side.index.id, [side.indexKey(values)]))[0];
  }
  for (;;) {
    const result = side.find(values, execution.transaction);
    if (typeof result === 'number') return result !== NONE;
    yield* execution.waitFor(result);
  }
}

/** Throws 23503 unless the row has a parent. */
export function* checkParentOf(execution: Execution, foreignKey: ForeignKey, row: Row): Task {
  const { child, parent } = foreignKey;
  if (yield* exists(execution, parent, foreignKey.parentValuesOf(row))) return;
  // A cascade may have changed the row again since.
  if (yield* exists(execution, child, child.valuesOf(row))) throw foreignKey.missingParent(execution, row);
}

/** The rows that may lack a parent. A cluster finds most parents in one round; a single server leaves all the rows in. */
export function* withoutFoundParents(
  execution: Execution,
  foreignKey: ForeignKey,
  rows: readonly Row[],
): Task<readonly Row[]> {
  const { cluster } = execution.scope.services;
  if (cluster === null) return rows;
  const { parent } = foreignKey;
  const found = new Set<Row>();
  const sought = rows.filter((row) => foreignKey.parentValuesOf(row) !== null);
  for (let start = 0; start < sought.length; start += STEP_KEYS) {
    const step = sought.slice(start, start + STEP_KEYS);
    const keys = step.map((row) => parent.indexKey(foreignKey.parentValuesOf(row) as Row));
    const answers = yield* cluster.hasKeys(execution, parent.table, parent.index.id, keys);
    for (const [at, row] of step.entries()) if (answers[at]) found.add(row);
  }
  return rows.filter((row) => !found.has(row));
}

export function* checkParentsOf(execution: Execution, foreignKey: ForeignKey, rows: readonly Row[]): Task {
  for (const row of yield* withoutFoundParents(execution, foreignKey, rows))
    yield* checkParentOf(execution, foreignKey, row);
}

/** Whether the row refers to a parent that is not there. */
export function* lacksParent(execution: Execution, foreignKey: ForeignKey, row: Row): Task<boolean> {
  if (foreignKey.child.valuesOf(row) === null) return false;
  return !(yield* exists(execution, foreignKey.parent, foreignKey.parentValuesOf(row)));
}

export function hasChildren(execution: Execution, foreignKey: ForeignKey, parentRow: Row): Task<boolean> {
  return exists(execution, foreignKey.child, foreignKey.childValuesOf(parentRow));
}

/** Whether children refer to a key that a parent row has left, and no other row has taken. */
export function* isStillReferenced(execution: Execution, foreignKey: ForeignKey, parentRow: Row): Task<boolean> {
  const { parent } = foreignKey;
  if (!(yield* hasChildren(execution, foreignKey, parentRow))) return false;
  return !(yield* exists(execution, parent, parent.valuesOf(parentRow)));
}
