import type { Row } from '../../sql/types/value.js';
import type { ClusterHost } from '../cluster/cluster-host.js';
import type { RowEdit } from '../cluster/routed-writer.js';
import type { Execution } from '../execution/execution.js';
import type { Task } from '../execution/task.js';
import { rowBytes } from '../memory/row-bytes.js';
import type { ForeignKey } from './foreign-key.js';
import type { ActionOutcome, ChildChange } from './referential-action.js';
import type { RowChange } from './row-writer.js';
import type { TableRules } from './table-rules.js';

const STEP_ROWS = 256;

/** A foreign key's action in a cluster. All children are locked before any is changed, so none is moved twice. */
export function* applyRoutedAction(
  execution: Execution,
  cluster: ClusterHost,
  { child, rules, change }: { child: ForeignKey['child']; rules: TableRules; change: ChildChange | null },
  parents: readonly { readonly key: Row; readonly after: RowChange['after'] }[],
): Task<ActionOutcome> {
  const writer = cluster.writer(execution, rules);
  const edits: RowEdit[] = [];
  for (let start = 0; start < parents.length; start += STEP_ROWS) {
    const step = parents.slice(start, start + STEP_ROWS);
    const found = yield* writer.lockMatching(
      child.index.id,
      step.map(({ key }) => key),
    );
    for (const [at, children] of found.entries()) {
      for (const before of children) {
        execution.reserve(2 * rowBytes(before));
        if (change?.takesDefaults) yield* cluster.identities.reserve(rules.table, 1);
        edits.push({ before, after: change?.apply(before, step[at].after) ?? null });
      }
    }
  }
  for (let start = 0; start < edits.length; start += STEP_ROWS)
    yield* writer.edit(edits.slice(start, start + STEP_ROWS));
  yield* writer.finishKeys();
  const changeCount = edits.filter(({ before, after }) => after === null || !child.isSame(before, after)).length;
  return { writer, changeCount };
}
