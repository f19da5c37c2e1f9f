// What follows a statement's last row: open keys, then referential actions, then foreign key checks, then triggers.
import type { Row } from '../../sql/types/value.js';
import type { TriggerDefinition } from '../catalog/definitions.js';
import type { Execution } from '../execution/execution.js';
import { PAUSE, type Task } from '../execution/task.js';
import { checkParentsOf, hasChildren, isStillReferenced } from './foreign-key-checks.js';
import { changeChildren } from './referential-action.js';
import type { WrittenRows } from './row-writer.js';

/** What a statement set out to do, which decides the triggers that fire. */
export interface WriteIntent {
  readonly events: readonly TriggerDefinition['event'][];
  readonly assigned: readonly number[];
}

export function needsFinishing(writer: WrittenRows): boolean {
  const { orphans, changes, rules } = writer;
  return writer.hasUnfinishedKeys || orphans.length > 0 || changes.length > 0 || rules.triggers.length > 0;
}

export function* finishWrite(execution: Execution, first: WrittenRows, firstIntent: WriteIntent): Task {
  yield* first.finishKeys();
  if (!execution.scope.settings.checksForeignKeys) return yield* fireTriggers(execution, first, firstIntent);
  // Actions add to this list as it is walked, so a chain of cascades needs no recursion.
  const writes = [{ writer: first, intent: firstIntent }];
  const checks: (() => Task)[] = [];
  for (const { writer } of writes) {
    for (const foreignKey of writer.rules.children) {
      let left = writer.changes.filter(
        ({ before, after }) => before !== null && (after === null || !foreignKey.parent.isSame(before, after)),
      );
      if (left.length === 0) continue;
      const isDelete = left[0].after === null;
      const action = isDelete ? foreignKey.definition.onDelete : foreignKey.definition.onUpdate;
      if (action === 'noAction' || action === 'restrict') {
        const isViolated = action === 'restrict' ? hasChildren : isStillReferenced;
        checks.push(function* (): Task {
          for (const { before } of left) {
            if (yield* isViolated(execution, foreignKey, before as Row)) {
              throw foreignKey.stillReferenced(execution, before as Row);
            }
          }
        });
        continue;
      }
      const event = isDelete && action === 'cascade' ? 'delete' : 'update';
      // A second round is for children that were uncommitted when the first looked for them.
      for (let round = 0; left.length > 0; round++) {
        const outcome = yield* changeChildren(execution, foreignKey, left, action);
        if (round > 0 && outcome.changeCount === 0) throw foreignKey.stillReferenced(execution, left[0].before as Row);
        writes.push({ writer: outcome.writer, intent: { events: [event], assigned: foreignKey.child.columns } });
        const referenced = [];
        for (const change of left) {
          if (yield* isStillReferenced(execution, foreignKey, change.before as Row)) referenced.push(change);
        }
        left = referenced;
      }
    }
  }
  for (const check of checks) yield* check();
  for (const { writer } of writes) {
    for (const foreignKey of writer.orphans.length > 0 ? writer.rules.parents : []) {
      const rows = writer.orphans.flatMap((orphan) => (orphan.foreignKey === foreignKey ? [orphan.row] : []));
      yield* checkParentsOf(execution, foreignKey, rows);
    }
  }
  for (const { writer, intent } of writes.toReversed()) yield* fireTriggers(execution, writer, intent);
}

/** Row triggers fire for each row in turn, in the order of their creation. Statement triggers follow. */
function* fireTriggers(execution: Execution, { rules, changes }: WrittenRows, { events, assigned }: WriteIntent): Task {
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
