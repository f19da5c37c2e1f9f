// What follows a statement's last row: open keys, then foreign keys with their actions, then triggers.
import { findCast } from '../../sql/types/cast.js';
import type { Row } from '../../sql/types/value.js';
import { NONE } from '../../storage/rows/row-store.js';
import type { ProbeResult } from '../../storage/table/key-probe.js';
import type { ReferentialAction, TriggerDefinition } from '../catalog/definitions.js';
import type { Execution } from '../execution/execution.js';
import { forEachRow } from '../execution/table-rows.js';
import { PAUSE, type Task } from '../execution/task.js';
import { writeConflict } from '../transactions/row-locator.js';
import { TableGate } from '../transactions/table-gate.js';
import type { Transaction } from '../transactions/transaction.js';
import type { ForeignKey } from './foreign-key.js';
import { type RowChange, RowWriter } from './row-writer.js';
import { TableRules } from './table-rules.js';

/** What a statement set out to do, which decides the triggers that fire. */
export interface WriteIntent {
  readonly events: readonly TriggerDefinition['event'][];
  readonly assigned: readonly number[];
}

export function needsFinishing(writer: RowWriter): boolean {
  const { orphans, changes, rules } = writer;
  return writer.hasUnfinishedKeys || orphans.length > 0 || changes.length > 0 || rules.triggers.length > 0;
}

export function* finishWrite(execution: Execution, writer: RowWriter, intent: WriteIntent): Task {
  yield* writer.finishKeys();
  for (const foreignKey of writer.rules.children) {
    const { onDelete, onUpdate } = foreignKey.definition;
    const left = writer.changes.filter(
      ({ before, after }) => before !== null && (after === null || !foreignKey.parent.isSame(before, after)),
    );
    if (left.length > 0)
      yield* releaseParents(execution, foreignKey, left, left[0].after === null ? onDelete : onUpdate);
  }
  for (const { foreignKey, row } of writer.orphans) yield* checkParentOf(execution, foreignKey, row);
  yield* fireTriggers(execution, writer, intent);
}

/** Whether a probe finds a row, once no other transaction's end could change that. */
function* exists(execution: Execution, probe: () => ProbeResult<Transaction>): Task<boolean> {
  if (execution.sliceIsOver()) yield PAUSE;
  for (;;) {
    const result = probe();
    if (typeof result === 'number') return result !== NONE;
    yield* execution.waitFor(result);
  }
}

export function* checkParentOf(execution: Execution, foreignKey: ForeignKey, row: Row): Task {
  const { transaction } = execution;
  if (yield* exists(execution, () => foreignKey.findParentOf(row, transaction))) return;
  // A cascade may have changed the row again since.
  if (yield* exists(execution, () => foreignKey.child.find(foreignKey.child.valuesOf(row), transaction))) {
    throw foreignKey.missingParent(execution, row);
  }
}

/** Deals with the children of parent rows that were deleted or given another key. */
function* releaseParents(
  execution: Execution,
  foreignKey: ForeignKey,
  left: readonly RowChange[],
  action: ReferentialAction,
): Task {
  const { transaction } = execution;
  const hasAction = action !== 'noAction' && action !== 'restrict';
  for (let remaining = left; remaining.length > 0; ) {
    const changeCount = hasAction ? yield* changeChildren(execution, foreignKey, remaining, action) : 0;
    const referenced: RowChange[] = [];
    for (const change of remaining) {
      const before = change.before as Row;
      if (!(yield* exists(execution, () => foreignKey.findChildOf(before, transaction)))) continue;
      const replacement = (): ProbeResult<Transaction> =>
        foreignKey.parent.find(foreignKey.parent.valuesOf(before), transaction);
      if (action !== 'restrict' && (yield* exists(execution, replacement))) continue;
      if (!hasAction || (remaining !== left && changeCount === 0)) throw foreignKey.stillReferenced(execution, before);
      referenced.push(change);
    }
    // These children were uncommitted when the action looked for them.
    remaining = referenced;
  }
}

function* changeChildren(
  execution: Execution,
  foreignKey: ForeignKey,
  left: readonly RowChange[],
  action: ReferentialAction,
): Task<number> {
  const gate = TableGate.of(foreignKey.child.table.store);
  for (let holder = gate.tryShare(execution.transaction); holder; holder = gate.tryShare(execution.transaction)) {
    yield* execution.waitFor(holder);
  }
  // One snapshot for all the parents, so that a child moved to another's old key is not moved twice.
  return yield* execution.withLatest((nested) => applyAction(nested, foreignKey, left, action));
}

function* applyAction(
  execution: Execution,
  foreignKey: ForeignKey,
  left: readonly RowChange[],
  action: ReferentialAction,
): Task<number> {
  const { catalog, snapshot, transaction } = execution;
  const { child, parent } = foreignKey;
  const { store, definition } = child.table;
  const writer = new RowWriter(execution, TableRules.of(catalog, catalog.table(definition)));
  const isDelete = action === 'cascade' && left[0].after === null;
  const casts = child.columns.map((column, pair) =>
    findCast(parent.table.definition.columns[parent.columns[pair]].type, definition.columns[column].type, 'assignment'),
  );
  const newRow = (old: Row, parentRow: Row | null): Row => {
    const row = old.slice();
    child.columns.forEach((column, pair) => {
      const value = action === 'cascade' ? (parentRow as Row)[parent.columns[pair]] : null;
      if (action === 'setDefault') row[column] = writer.rules.defaults[column](execution);
      else row[column] = value === null ? null : (casts[pair]?.(value, execution) ?? value);
    });
    writer.rules.complete(execution, row, old);
    return row;
  };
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
      const row = isDelete ? null : newRow(old, after);
      if (row === null || !child.isSame(old, row)) changeCount++;
      yield* row === null ? writer.delete(slot, old) : writer.update(slot, old, row);
    });
    if (execution.sliceIsOver()) yield PAUSE;
  }
  yield* finishWrite(execution, writer, { events: [isDelete ? 'delete' : 'update'], assigned: child.columns });
  return changeCount;
}

/** Row triggers fire for each row in turn, in the order of their creation. Statement triggers follow. */
function* fireTriggers(execution: Execution, { rules, changes }: RowWriter, { events, assigned }: WriteIntent): Task {
  const rowTriggers = rules.triggers.filter(({ definition }) => definition.forEachRow);
  for (const { before, after } of rowTriggers.length > 0 ? changes : []) {
    const event = before === null ? 'insert' : after === null ? 'delete' : 'update';
    for (const trigger of rowTriggers)
      if (trigger.firesOn(event, assigned)) yield* trigger.fire(execution, before, after);
    if (execution.sliceIsOver()) yield PAUSE;
  }
  for (const trigger of rules.triggers) {
    if (trigger.definition.forEachRow || !events.some((event) => trigger.firesOn(event, assigned))) continue;
    yield* trigger.fire(execution, null, null);
  }
}
