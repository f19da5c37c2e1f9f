import { findCast } from '../../sql/types/cast.js';
import type { Row } from '../../sql/types/value.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { ReferentialAction } from '../catalog/definitions.js';
import type { Execution } from '../execution/execution.js';
import { forEachRow } from '../execution/table-rows.js';
import { PAUSE, type Task } from '../execution/task.js';
import { writeConflict } from '../transactions/row-locator.js';
import { TableGate } from '../transactions/table-gate.js';
import type { ForeignKey } from './foreign-key.js';
import { applyRoutedAction } from './routed-action.js';
import { type RowChange, RowWriter, type WrittenRows } from './row-writer.js';
import { TableRules } from './table-rules.js';

export interface ActionOutcome {
  /** It has the children's changes, whose own foreign keys and triggers are still to be dealt with. */
  readonly writer: WrittenRows;
  /** How many children no longer have their old key. */
  readonly changeCount: number;
}

/** How an action that keeps a child changes it. */
export interface ChildChange {
  readonly takesDefaults: boolean;
  apply(old: Row, parentRow: Row | null): Row;
}

/** Null where the children are deleted. */
function childChange(
  execution: Execution,
  { child, parent }: ForeignKey,
  rules: TableRules,
  left: readonly RowChange[],
  action: ReferentialAction,
): ChildChange | null {
  if (action === 'cascade' && left[0].after === null) return null;
  const { columns } = child.table.definition;
  const casts = child.columns.map((column, pair) =>
    findCast(parent.table.definition.columns[parent.columns[pair]].type, columns[column].type, 'assignment'),
  );
  const apply = (old: Row, parentRow: Row | null): Row => {
    const row = old.slice();
    child.columns.forEach((column, pair) => {
      const value = action === 'cascade' ? (parentRow as Row)[parent.columns[pair]] : null;
      if (action === 'setDefault') row[column] = rules.defaults[column](execution);
      else row[column] = value === null ? null : (casts[pair]?.(value, execution) ?? value);
    });
    rules.complete(execution, row, old);
    return row;
  };
  return { takesDefaults: action === 'setDefault', apply };
}

/** Runs a foreign key's action on the children of parent rows that were deleted or given another key. */
export function* changeChildren(
  execution: Execution,
  foreignKey: ForeignKey,
  left: readonly RowChange[],
  action: ReferentialAction,
): Task<ActionOutcome> {
  const gate = TableGate.of(foreignKey.child.table.store);
  for (let holder = gate.tryShare(execution.transaction); holder; holder = gate.tryShare(execution.transaction)) {
    yield* execution.waitFor(holder);
  }
  const { cluster } = execution.scope.services;
  if (cluster !== null) {
    const { child } = foreignKey;
    const parents = left.flatMap(({ before, after }) => {
      const values = foreignKey.childValuesOf(before as Row);
      return values === null ? [] : [{ key: child.indexKey(values), after }];
    });
    const rules = TableRules.of(execution.catalog, execution.catalog.table(child.table.definition));
    return yield* execution.withLatest((nested) =>
      applyRoutedAction(
        nested,
        cluster,
        { child, rules, change: childChange(nested, foreignKey, rules, left, action) },
        parents,
      ),
    );
  }
  // One snapshot for all the parents, so that a child moved to another's old key is not moved twice.
  return yield* execution.withLatest((nested) => applyAction(nested, foreignKey, left, action));
}

function* applyAction(
  execution: Execution,
  foreignKey: ForeignKey,
  left: readonly RowChange[],
  action: ReferentialAction,
): Task<ActionOutcome> {
  const { catalog, snapshot, transaction } = execution;
  const { child } = foreignKey;
  const { store, definition } = child.table;
  const writer = new RowWriter(execution, TableRules.of(catalog, catalog.table(definition)));
  const change = childChange(execution, foreignKey, writer.rules, left, action);
  let changeCount = 0;
  for (const { before, after } of left) {
    const values = foreignKey.childValuesOf(before as Row);
    if (values === null) continue;
    const cursor = store.range(child.index.id, { equal: child.indexKey(values) }, false, snapshot);
    yield* forEachRow(execution, store, cursor, function* (seen, ref): Task {
      writer.makeRoom();
      let slot = writer.locator.find(ref);
      for (; typeof slot !== 'number'; slot = writer.locator.find(ref)) yield* execution.waitFor(slot);
      const old = slot === NONE ? null : store.resident.rows.read(slot);
      if (old === null || !child.isSame(old, seen)) return;
      const newest = store.versions.versionOf(slot);
      if (transaction.point !== null && newest?.owner === null) {
        if (newest.stamp > transaction.point.horizon(store.versions.durable)) throw writeConflict();
      }
      const row = change?.apply(old, after) ?? null;
      if (row === null || !child.isSame(old, row)) changeCount++;
      yield* writer.change(slot, old, row) ?? [];
    });
    if (execution.sliceIsOver()) yield PAUSE;
  }
  yield* writer.finishKeys();
  return { writer, changeCount };
}
