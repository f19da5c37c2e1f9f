// What DDL does with a table's rows when they lie on the members of a cluster.
import type { Row } from '../../sql/types/value.js';
import type { IndexDefinition } from '../catalog/definitions.js';
import { keyTexts } from '../catalog/key-texts.js';
import type { Table } from '../catalog/relation.js';
import type { ClusterHost } from '../cluster/cluster-host.js';
import type { Execution } from '../execution/execution.js';
import { PAUSE, type Task } from '../execution/task.js';
import { duplicatedKey } from '../writes/constraint-errors.js';
import type { TableRules } from '../writes/table-rules.js';

/** What a key costs in a Set, beside its characters. */
const KEY_BYTES = 64;

export function* forEachClusterPage(
  execution: Execution,
  cluster: ClusterHost,
  table: Table,
  visit: (rows: Row[]) => Task | undefined,
): Task {
  yield* cluster.catalog.publish(execution);
  for (const source of cluster.readTable(execution, table)) {
    for (let rows = yield* source.next(); rows !== null; rows = yield* source.next()) {
      const task = visit(rows);
      if (task !== undefined) yield* task;
      if (execution.sliceIsOver()) yield PAUSE;
    }
  }
}

export function* checkUniqueInCluster(
  execution: Execution,
  cluster: ClusterHost,
  table: Table,
  index: IndexDefinition,
): Task {
  const columns = index.columns.map(({ column }) => column);
  const texts = keyTexts(table.definition.columns, columns);
  const seen = new Set<string>();
  yield* forEachClusterPage(execution, cluster, table, (rows) => {
    for (const row of rows) {
      if (columns.some((column) => row[column] === null)) continue;
      const text = texts.ofRow(row);
      if (seen.has(text)) throw duplicatedKey(execution, table.definition, index, row);
      execution.reserve(KEY_BYTES + text.length);
      seen.add(text);
    }
    return undefined;
  });
}

/** The new table must be in the catalog. Its rows are written as part of the DDL's own transaction. */
export function* copyClusterRows(
  execution: Execution,
  cluster: ClusterHost,
  old: Table,
  rules: TableRules,
  convert: (old: Row) => Row,
): Task {
  const writer = cluster.writer(execution, rules);
  const isNew = (position: number): boolean => !rules.table.store.counters.identities.has(position);
  const numbersRows = rules.table.definition.columns.some(({ identity }, at) => identity !== undefined && isNew(at));
  yield* forEachClusterPage(execution, cluster, old, function* (rows): Task {
    if (numbersRows) yield* cluster.identities.reserve(rules.table, rows.length);
    for (const outcome of yield* writer.insert(rows.map(convert))) if (outcome !== null) throw outcome;
  });
}
