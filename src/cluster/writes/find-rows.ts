// Locking and looking for rows on their primaries, outside a write.
import type { Table } from '../../engine/catalog/relation.js';
import type { Execution } from '../../engine/execution/execution.js';
import type { LockedRow } from '../../engine/execution/execution-context.js';
import type { Task } from '../../engine/execution/task.js';
import { TableRules } from '../../engine/writes/table-rules.js';
import type { Row } from '../../sql/types/value.js';
import type { MemberContext } from '../member-context.js';
import { KeySearch, rowsOf } from './key-search.js';
import { OperationSender } from './operation-sender.js';
import { haveSameValues } from './same-values.js';

type Wait = 'wait' | 'nowait' | 'skip';

/** A row from an archive has only its declared columns. */
export function storedForm(execution: Execution, rules: TableRules, row: Row): Row {
  if (row.length >= rules.table.store.layout.columns.length) return row;
  const stored = row.slice(0, rules.table.definition.columns.length);
  rules.complete(execution, stored, null);
  return stored;
}

export function* lockRow(
  context: MemberContext,
  execution: Execution,
  table: Table,
  seen: Row,
  wait: Wait,
): Task<LockedRow | null> {
  const { store, definition } = table;
  const sender = new OperationSender(context, execution, table);
  const rules = TableRules.of(execution.catalog, table);
  const bucket = store.counts.bucketOfRow(storedForm(execution, rules, seen));
  const results = yield* sender.send([
    { bucket, operation: { kind: 'lock', key: store.resident.keyOrder.keyOfRow(seen), bucket, wait } },
  ]);
  const [row] =
    results[0] === 'gone' ? yield* new KeySearch(execution, rules, sender).follow([seen], wait) : rowsOf(results);
  return row === undefined ? null : { row, changed: !haveSameValues(row, seen, definition.columns.length) };
}

export function* hasKeys(
  context: MemberContext,
  execution: Execution,
  table: Table,
  index: number,
  keys: readonly Row[],
): Task<boolean[]> {
  const search = new KeySearch(
    execution,
    TableRules.of(execution.catalog, table),
    new OperationSender(context, execution, table),
  );
  const results = yield* search.find(keys.map((key) => ({ kind: 'find', index, key, wants: 'any' })));
  return results.map((answers) => answers.includes('found'));
}
