import { restoreRows } from '../../engine/archives/restore-rows.js';
import type { Catalog } from '../../engine/catalog/catalog.js';
import { readsArchive } from '../../engine/catalog/definitions.js';
import type { Table } from '../../engine/catalog/relation.js';
import { Execution, NO_BINDINGS } from '../../engine/execution/execution.js';
import { PAUSE, type Task } from '../../engine/execution/task.js';
import { TableGate } from '../../engine/transactions/table-gate.js';
import { TableRules } from '../../engine/writes/table-rules.js';
import { Snapshot } from '../../storage/versions/snapshot.js';
import type { OperationsRequest } from '../calls/methods.js';
import { reroute } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { nameOf } from '../placement/route.js';
import type { LocalRead } from '../reads/read-here.js';
import { enterTable } from './copy-changes.js';
import { PrimaryRows } from './primary-rows.js';
import { holdsAnything, type OperationResult, type RowOperation } from './row-operations.js';

const rulesByTable = new WeakMap<Table, TableRules>();

/** Foreign keys, triggers and listeners are the coordinator's business. */
function plainRules(catalog: Catalog, table: Table): TableRules {
  const rules = rulesByTable.get(table) ?? new TableRules(catalog, table, true);
  rulesByTable.set(table, rules);
  return rules;
}

function* runEach(
  { keyLocks }: MemberContext,
  execution: Execution,
  table: Table,
  rows: PrimaryRows,
  operations: readonly RowOperation[],
  afterEach: (() => void) | null,
): Task<OperationResult[]> {
  if (readsArchive(table.definition)) {
    const keys = operations.flatMap((each) => {
      if (each.kind === 'insert') return [table.store.resident.keyOrder.keyOfRow(each.row)];
      return each.kind === 'find' && each.restores ? [each.key] : [];
    });
    yield* restoreRows(execution, table, keys);
  }
  const results: OperationResult[] = [];
  for (const operation of operations) {
    if (operation.kind === 'reserve') yield* keyLocks.lock(execution, operation.name);
    const result = operation.kind === 'reserve' ? 'done' : yield* rows.run(operation);
    afterEach?.();
    if (results.push(result) % 128 === 0 && execution.sliceIsOver()) yield PAUSE;
  }
  return results;
}

/** Runs operations on the primary of their buckets. A reroute means that none has had any effect. */
export function* runOperations(
  context: MemberContext,
  outer: Execution,
  table: Table,
  { buckets, command, operations }: Pick<OperationsRequest, 'buckets' | 'command' | 'operations'>,
  at: LocalRead['at'],
): Task<OperationResult[]> {
  const { holdings, membership, changed, services } = context;
  const { transaction } = outer;
  const { store } = table;
  const holds = operations.some(holdsAnything);
  const holding = holdings.ofStore(store);
  let checked: Uint8Array | null = null;
  const checkPrimary = (): void => {
    if (holding.primary === checked) return;
    checked = holding.primary;
    const lacked = buckets.find((bucket) => holding.primary[bucket] !== 1);
    if (lacked !== undefined || !membership.isServing)
      throw reroute(`bucket ${lacked ?? buckets[0]} of table ${nameOf(table)} has moved`);
  };
  const readers = TableGate.of(store).readers.enter();
  try {
    if (holds) {
      yield* enterTable(outer, table);
      context.versions.check(table, transaction);
      if (!(yield* changed.until(() => holding.isOpenTo(transaction, buckets), context.patienceMs)))
        throw reroute(`the buckets of table ${nameOf(table)} are being handed over`);
    }
    checkPrimary();
    if (holds) holding.claim(transaction, buckets);
    const point = at?.pin.pointAt(at.stamp) ?? services.storage.timeline.glance();
    const execution = new Execution(
      outer.scope,
      transaction,
      NO_BINDINGS,
      outer.depth,
      new Snapshot(point, transaction, command),
    );
    const rows = new PrimaryRows(execution, plainRules(outer.catalog, table), at !== null);
    // A search claims nothing, so its buckets may have moved while it waited.
    return yield* execution.within(runEach(context, execution, table, rows, operations, holds ? null : checkPrimary));
  } finally {
    readers.leave();
  }
}
