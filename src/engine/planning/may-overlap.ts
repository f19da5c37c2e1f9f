import type { WriteStatement } from '../../sql/syntax/tree/write.js';
import { forEachNode } from '../../sql/syntax/walk.js';
import { primaryKeyColumns } from '../catalog/definitions.js';
import type { TableRules } from '../writes/table-rules.js';

function hasNode(tree: object | undefined, test: Parameters<typeof forEachNode>[1]): boolean {
  let isFound = false;
  if (tree === undefined) return false;
  forEachNode(tree, (node) => {
    isFound ||= test(node) === true;
  });
  return isFound;
}

/**
 * Whether a write has the same outcome at READ COMMITTED if it starts while an earlier run of it still waits for the
 * disk. The earlier run's rows are locked and unseen until then. So a write may overlap if it meets those rows only
 * where it waits for their locks, and then acts on their newest form.
 */
export function mayOverlap(statement: WriteStatement, rules: TableRules): boolean {
  const { definition, store } = rules.table;
  const onlyAdds = statement.kind === 'insert' && !statement.put && statement.onConflict === undefined;
  const hasSequel = rules.triggers.length > 0 || (rules.children.length > 0 && !onlyAdds) || rules.criteria !== null;
  const losesRows = store.expiry !== null || store.eviction?.action === 'destroy';
  if (hasSequel || losesRows || definition.loader !== undefined || statement.returning.length > 0) return false;
  if (hasNode(statement, (node) => node.kind === 'select' && node.from.length > 0)) return false;
  if (statement.kind === 'insert') return true;
  if (statement.from.length > 0) return false;
  // The rows that it finds must not depend on what the earlier run assigned.
  const assigned = statement.kind === 'update' ? statement.assignments.map(({ column }) => column.name) : [];
  // In a cluster, a write that waited does not follow a row to its new primary key.
  const changesKey = primaryKeyColumns(definition).some((at) => assigned.includes(definition.columns[at].name));
  if (changesKey && store.counts.own !== null) return false;
  const kept = definition.columns.map(({ name }) => name).filter((name) => !assigned.includes(name));
  return !hasNode(
    statement.where,
    (node) => node.kind === 'star' || (node.kind === 'column' && !kept.includes(node.name)),
  );
}
