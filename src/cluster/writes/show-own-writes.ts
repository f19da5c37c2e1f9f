import type { Table } from '../../engine/catalog/relation.js';
import type { Execution } from '../../engine/execution/execution.js';
import type { Task } from '../../engine/execution/task.js';
import { tableById } from '../catalog/catalog-versions.js';
import type { MemberContext } from '../member-context.js';
import { participantsOf } from '../placement/placement.js';
import { addCopyChanges, applyCopyChanges, type CopyChange } from './copy-changes.js';

const STEP_CHANGES = 1024;

/**
 * A transaction's changes reach spare copies only when it commits. But members read their own copies of replicated
 * tables, so before a statement that reads one, those members are given the changes so far.
 */
export function* showOwnWrites(
  context: MemberContext,
  execution: Execution,
  tables: readonly Table[],
  readers: Set<number>,
): Task {
  if (!tables.some(({ definition }) => definition.distribution.kind === 'replicated')) return;
  const { transaction, catalog } = execution;
  const { membership, holdings, versions } = context;
  const coordinator = context.transactions.coordinate(context, transaction);
  const { shownCounts } = coordinator;
  for (const member of readers.add(membership.number)) {
    const shownCount = shownCounts.get(member) ?? 0;
    const changes: CopyChange[] = [];
    for (const page of transaction.changes.pages(shownCount)) {
      for (const change of page) {
        const { store, sharing } = change.audience;
        if (!sharing?.isOnPrimary || tableById(catalog, store.id)?.definition.distribution.kind !== 'replicated')
          continue;
        const bucket = holdings.placementOf(store)?.buckets[0];
        if (bucket !== undefined && bucket.copies[0] !== member && participantsOf(bucket).includes(member))
          addCopyChanges(changes, change);
      }
    }
    if (member === membership.number) yield* applyCopyChanges(context, execution, versions.current, changes);
    else {
      for (let start = 0; start < changes.length; start += STEP_CHANGES) {
        const branch = yield* coordinator.branchOn(member);
        yield branch.step('copy', { changes: changes.slice(start, start + STEP_CHANGES) });
      }
    }
    shownCounts.set(member, transaction.changes.length);
    transaction.effects.push({ undo: () => shownCounts.set(member, shownCount) });
  }
}
