// Bringing a table's rows and indexes into line with a new definition, in a way that a rollback can undo.
import type { Row } from '../../sql/types/value.js';
import { buildIndex } from '../../storage/table/index-build.js';
import { type IndexDefinition, primaryKeyColumns, type TableDefinition } from '../catalog/definitions.js';
import type { Table } from '../catalog/relation.js';
import { evictionPolicyOf } from '../catalog/storage-shape.js';
import { Execution, NO_BINDINGS } from '../execution/execution.js';
import { forEachRow, scanCursor } from '../execution/table-rows.js';
import { PAUSE, type Task } from '../execution/task.js';
import { rowBytes } from '../memory/row-bytes.js';
import { TableGate } from '../transactions/table-gate.js';
import { duplicatedKey } from '../writes/constraint-errors.js';
import { ForeignKey } from '../writes/foreign-key.js';
import { checkParentOf, checkParentsOf } from '../writes/foreign-key-checks.js';
import { RowWriter } from '../writes/row-writer.js';
import { TableRules } from '../writes/table-rules.js';
import type { CatalogChange } from './catalog-change.js';
import { checkUniqueInCluster, copyClusterRows, forEachClusterPage } from './cluster-rows.js';
import { disposeIndex, disposeStore, openStore } from './table-lifetime.js';
import { withForeignKeyIndexes } from './table-parts.js';

/** How the rows of a table become those of its new definition. */
export interface Rewrite {
  /** For each new column, where it was before, or -1. */
  readonly oldPositions: readonly number[];
  /** Makes the new row's declared columns. Null leaves the table empty. */
  readonly convert: ((rules: TableRules) => (execution: Execution, old: Row) => Row) | null;
  readonly restartsIdentities?: boolean;
}

const LOAD_STEP_ROWS = 2048;
const LOAD_STEP_BYTES = 2 * 1024 * 1024;

/** An empty table, which is not yet in the catalog. */
export function openTable(change: CatalogChange, definition: TableDefinition): Table {
  const store = openStore(change.services, change.catalog.diskStores, definition);
  change.addEffect({ undo: () => disposeStore(change.services, store) });
  return { kind: 'table', definition, store };
}

export function retireTable(change: CatalogChange, { store, definition: { loader } }: Table): void {
  if (loader !== undefined) change.addEffect({ commit: () => change.services.loaders.release(loader) });
  change.addEffect({ commit: () => disposeStore(change.services, store) });
}

/** Visits every row of a claimed table, as it is now. */
export function forEachCurrentRow(change: CatalogChange, table: Table, visit: (row: Row) => Task | undefined): Task {
  const { store } = table;
  const { cluster } = change.services;
  if (cluster !== null) {
    return forEachClusterPage(change.execution, cluster, table, function* (rows): Task {
      for (const row of rows) yield* visit(row) ?? [];
    });
  }
  return change.execution.withLatest((latest) => forEachRow(latest, store, scanCursor(store, latest.snapshot), visit));
}

/** Throws unless the table's rows meet its NOT NULL and CHECK constraints, and the foreign keys that `before` lacks. */
function* validateRows(change: CatalogChange, table: Table, before: TableDefinition): Task {
  const { catalog, execution } = change;
  const { columns, checks, foreignKeys } = table.definition;
  const added = foreignKeys.filter(({ name }) => !before.foreignKeys.some((key) => key.name === name));
  const hasNewRule =
    checks.length > before.checks.length || columns.some(({ notNull }, i) => notNull && !before.columns[i]?.notNull);
  const isRewritten = table.definition.id !== before.id;
  const keys = (isRewritten ? foreignKeys : added).map((key) => new ForeignKey(catalog, table, key));
  if (keys.length === 0 && (isRewritten || !hasNewRule)) return;
  const rules = new TableRules(catalog, table, true);
  const { cluster } = change.services;
  if (cluster !== null) {
    return yield* forEachClusterPage(execution, cluster, table, function* (rows): Task {
      for (const row of rows) rules.check(execution, row);
      for (const key of execution.scope.settings.checksForeignKeys ? keys : [])
        yield* checkParentsOf(execution, key, rows);
    });
  }
  yield* forEachCurrentRow(change, table, function* (row): Task {
    rules.check(execution, row);
    for (const key of keys) {
      key.parent.table.store.overflow?.settleIfFarOver();
      if (execution.scope.settings.checksForeignKeys && key.child.valuesOf(row) !== null)
        yield* checkParentOf(execution, key, row);
    }
  });
}

function* checkUnique(execution: Execution, { definition, store }: Table, index: IndexDefinition): Task {
  const { order, columnCount } = store.index(index.id);
  let previous: Row | null = null;
  yield* forEachRow(execution, store, store.range(index.id, { equal: [] }, false, execution.snapshot), (row) => {
    const key = order.keyOfRow(row, columnCount);
    if (previous !== null && !key.includes(null) && order.compareKeys(previous, key) === 0) {
      throw duplicatedKey(execution, definition, index, row);
    }
    previous = key;
    return undefined;
  });
}

function* addIndex(change: CatalogChange, table: Table, definition: IndexDefinition): Task {
  const { execution, services } = change;
  const { store } = table;
  const index = store.resident.newIndex(definition);
  change.addEffect({ undo: () => disposeIndex(services, store, index) });
  for (const wait of buildIndex(store, index)) {
    services.budget.admitWrite(0);
    if (wait !== null) yield wait;
    else if (execution.sliceIsOver()) yield PAUSE;
  }
}

function* checkAddedKeys({ execution, services }: CatalogChange, table: Table, before: TableDefinition): Task {
  for (const index of table.definition.indexes) {
    if (!index.unique || before.indexes.some(({ id }) => id === index.id)) continue;
    if (services.cluster !== null) yield* checkUniqueInCluster(execution, services.cluster, table, index);
    else yield* execution.withLatest((latest) => checkUnique(latest, table, index));
  }
}

/** For a change that leaves the stored form of the rows alone. It checks no row. */
export function* updateInPlace(change: CatalogChange, old: Table, definition: TableDefinition): Task<Table> {
  const { services } = change;
  const { store } = old;
  const table: Table = { kind: 'table', definition, store };
  const has = ({ indexes }: TableDefinition, { id }: IndexDefinition): boolean =>
    indexes.some((index) => index.id === id);
  for (const dropped of old.definition.indexes.filter((index) => !has(definition, index))) {
    const index = store.index(dropped.id);
    change.addEffect({ commit: () => disposeIndex(services, store, index) });
  }
  for (const added of definition.indexes) if (!has(old.definition, added)) yield* addIndex(change, table, added);
  if (definition.eviction !== old.definition.eviction) {
    const setLimit = (source: TableDefinition): void => {
      store.eviction = evictionPolicyOf(source);
      store.overflow?.schedule();
    };
    setLimit(definition);
    change.addEffect({ undo: () => setLimit(old.definition) });
    // A commit destroys the excess rows of the tables that its transaction has open.
    TableGate.of(store).tryShare(change.execution.transaction);
  }
  return table;
}

/** Commits rows to a table that no one else can see yet, so that they can be evicted while the rest are copied. */
function* loadRows(change: CatalogChange, rules: TableRules, rows: readonly Row[]): Task {
  const { committer } = change.services;
  const transaction = committer.begin();
  TableGate.of(rules.table.store).tryShare(transaction);
  const execution = new Execution(change.execution.scope, transaction, NO_BINDINGS, 0, 'nothing');
  function* insertAll(): Task {
    const writer = new RowWriter(execution, rules);
    for (const row of rows) {
      writer.makeRoom();
      for (let holder = writer.tryInsert(row); holder; holder = writer.tryInsert(row)) yield* execution.waitFor(holder);
    }
  }
  try {
    yield* execution.within(insertAll());
  } catch (error) {
    transaction.rollback();
    throw error;
  }
  const wait = committer.commit(transaction, true);
  if (wait !== null) yield wait;
}

/** Copies the rows into a new store. Statements that are reading the old one keep it until they end. */
function* rewriteRows(change: CatalogChange, old: Table, draft: TableDefinition, rewrite: Rewrite): Task<Table> {
  const id = change.newId();
  const indexes = draft.indexes.map((index) => ({ ...index, id: index.origin === 'primaryKey' ? id : change.newId() }));
  const table = openTable(change, { ...draft, id, indexes });
  const { execution, services } = change;
  const { cluster } = services;
  retireTable(change, old);
  if (cluster !== null) yield* cluster.identities.level(old);
  for (const [position, oldPosition] of rewrite.oldPositions.entries()) {
    const used = old.store.counters.identities.get(oldPosition);
    if (used !== undefined && !rewrite.restartsIdentities) table.store.counters.identities.set(position, used);
  }
  if (rewrite.convert !== null) {
    const rules = new TableRules(change.catalog, table, true);
    const declared = rewrite.convert(rules);
    const convert = (oldRow: Row): Row => {
      const row = declared(execution, oldRow);
      rules.complete(execution, row, null);
      if (old.store.expiry !== null) table.store.expiry?.copyTimes(row, old.store.expiry, oldRow);
      return row;
    };
    if (cluster === null) yield* copyRows(change, old, rules, convert);
    else {
      change.catalog = change.catalog.withoutRelation(old).withRelation(table);
      yield* copyClusterRows(execution, cluster, old, rules, convert);
    }
    Object.assign(table.store.counters.times, old.store.counters.times);
  }
  if (cluster !== null) yield* cluster.identities.level(table);
  return table;
}

function* copyRows(change: CatalogChange, old: Table, rules: TableRules, convert: (old: Row) => Row): Task {
  let rows: Row[] = [];
  let sizeBytes = 0;
  yield* forEachCurrentRow(change, old, (oldRow) => {
    const row = convert(oldRow);
    sizeBytes += rowBytes(row);
    if (rows.push(row) < LOAD_STEP_ROWS && sizeBytes < LOAD_STEP_BYTES) return undefined;
    const full = rows;
    [rows, sizeBytes] = [[], 0];
    return loadRows(change, rules, full);
  });
  yield* loadRows(change, rules, rows);
}

function needsRewrite(
  { execution }: CatalogChange,
  { definition: before, store }: Table,
  after: TableDefinition,
): boolean {
  // The changes that a transaction has logged for the disk have only the old values that the indexes of the time needed.
  const hasLoggedChanges = store.overflow?.image.isPersistent && execution.transaction.stores.includes(store);
  if (hasLoggedChanges && after.indexes.some(({ id }) => !before.indexes.some((index) => index.id === id))) return true;
  const losesNotNull = after.columns.some(({ notNull }, i) => before.columns[i].notNull && !notNull);
  return losesNotNull || String(primaryKeyColumns(before)) !== String(primaryKeyColumns(after));
}

/**
 * Replaces a claimed table's definition, and checks its rows against the new one. `rewrite` is needed where
 * columns are added, dropped or converted.
 */
export function* redefineTable(change: CatalogChange, old: Table, draft: TableDefinition, rewrite?: Rewrite): Task {
  const definition = withForeignKeyIndexes(change, draft);
  const width = definition.columns.length;
  const copy: Rewrite = {
    oldPositions: [...definition.columns.keys()],
    convert: () => (_, row) => row.slice(0, width),
  };
  const plan = rewrite ?? (needsRewrite(change, old, definition) ? copy : undefined);
  const table = yield* plan === undefined
    ? updateInPlace(change, old, definition)
    : rewriteRows(change, old, definition, plan);
  change.catalog = change.catalog.withoutRelation(old).withRelation(table);
  if (plan === undefined) yield* checkAddedKeys(change, table, old.definition);
  if (plan?.convert !== null) yield* validateRows(change, table, old.definition);
}
