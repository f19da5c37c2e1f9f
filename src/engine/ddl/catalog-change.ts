import { type Notice, SqlError } from '../../sql/sql-error.js';
import type { QualifiedName } from '../../sql/syntax/tree/node.js';
import { type Catalog, canonicalSchema, type SchemaObject, SYSTEM_SCHEMAS } from '../catalog/catalog.js';
import type { CatalogStore } from '../catalog/catalog-store.js';
import { referencesTo } from '../catalog/references.js';
import type { Table } from '../catalog/relation.js';
import type { EngineServices } from '../engine-services.js';
import type { Execution } from '../execution/execution.js';
import { readOnlyError } from '../execution/run-plan.js';
import type { Task } from '../execution/task.js';
import { TableGate } from '../transactions/table-gate.js';
import type { Effect, Transaction } from '../transactions/transaction.js';

/** The transaction that may change each server's catalog. */
const catalogHolders = new WeakMap<CatalogStore, Transaction>();

/** Unwinds a change that must first wait for a table. */
class TableInUse extends Error {
  constructor(readonly tables: readonly Table[]) {
    super('the table is in use');
  }
}

/** One DDL statement's work on its transaction's own catalog. */
export class CatalogChange {
  readonly services: EngineServices;
  readonly searchPath: readonly string[];
  readonly notices: Notice[] = [];

  constructor(readonly execution: Execution) {
    this.services = execution.scope.services;
    this.searchPath = execution.scope.settings.searchPath;
  }

  get catalog(): Catalog {
    return this.execution.catalog;
  }

  set catalog(catalog: Catalog) {
    this.execution.transaction.catalog = catalog;
  }

  notice(notice: Notice): void {
    this.notices.push(notice);
  }

  /** The outcome of IF EXISTS or IF NOT EXISTS: a notice if it was written, and otherwise the error. */
  skipOrThrow(isOptional: boolean, error: SqlError): void {
    if (!isOptional) throw error;
    this.notice({ severity: 'NOTICE', code: error.code, message: `${error.message}, skipping` });
  }

  addEffect(effect: Effect): void {
    this.execution.transaction.effects.push(effect);
  }

  newId(): number {
    return this.services.catalogs.newId();
  }

  /** Where a new object goes. */
  placeOf({ schema, name, position }: QualifiedName): SchemaObject {
    const chosen =
      schema === undefined ? this.execution.scope.settings.creationSchema(this.catalog) : canonicalSchema(schema);
    if (chosen === undefined) throw new SqlError('3F000', 'no schema has been selected to create in', { position });
    if (SYSTEM_SCHEMAS.has(chosen))
      throw new SqlError('42501', `schema "${chosen}" belongs to the system`, { position });
    if (!this.catalog.schemas.has(chosen)) {
      throw new SqlError('3F000', `schema "${chosen}" does not exist`, { position, hint: 'Use CREATE SCHEMA.' });
    }
    return { schema: chosen, name };
  }

  /**
   * Shuts writers out of a table until the transaction ends, and out of the tables that foreign keys join to it,
   * since their writers use its indexes. Call it before long work: if it must wait, the statement starts again.
   */
  claim(table: Table): Table {
    const { catalog } = this;
    const parents = table.definition.foreignKeys.flatMap(({ parent }) => catalog.findRelation(parent, []) ?? []);
    const { transaction } = this.execution;
    const joined = [table, ...parents, ...referencesTo(catalog, table).map(({ child }) => child)];
    const tables = joined.filter((each) => each.kind === 'table');
    if (this.services.cluster !== null) {
      const committed = new Set(this.services.catalogs.current.storedTables().map(({ store }) => store));
      const open = tables.filter(({ store }) => committed.has(store) && !TableGate.of(store).isSealedBy(transaction));
      if (open.length > 0) throw new TableInUse(open);
    }
    for (const each of tables) if (TableGate.of(each.store).tryClaim(transaction)) throw new TableInUse([each]);
    return table;
  }
}

/** Takes this server's lock on the catalog, until the transaction ends. */
export function* lockCatalog(execution: Execution): Task {
  const { transaction, scope } = execution;
  const { catalogs } = scope.services;
  for (let holder = catalogHolders.get(catalogs); holder; holder = catalogHolders.get(catalogs)) {
    if (holder === transaction) return;
    yield* execution.waitFor(holder);
  }
  catalogHolders.set(catalogs, transaction);
  const unlock = (): void => void catalogHolders.delete(catalogs);
  transaction.effects.push({ commit: unlock, undo: unlock });
}

export function catalogHolder({ catalogs }: EngineServices): Transaction | undefined {
  return catalogHolders.get(catalogs);
}

/** Claims tables on this server, and waits until their writers have ended. */
export function* outlastWriters(execution: Execution, tables: readonly Table[]): Task {
  const { transaction } = execution;
  for (const { store } of tables) {
    const gate = TableGate.of(store);
    for (let holder = gate.tryClaim(transaction); holder; holder = gate.tryClaim(transaction))
      yield* execution.waitFor(holder);
  }
}

/**
 * Runs DDL as part of a transaction. One transaction at a time may change the catalog. A statement that has
 * to wait for a table's writers gives the catalog up meanwhile, so that it holds up no one else's DDL.
 */
export function* changeCatalog(execution: Execution, command: string, work: (change: CatalogChange) => Task): Task {
  const { transaction } = execution;
  const shared = execution.scope.services.cluster?.catalog;
  if (transaction.readOnly) throw readOnlyError(command);
  for (;;) {
    const mark = transaction.mark();
    try {
      yield* shared?.lock(execution) ?? lockCatalog(execution);
      const change = new CatalogChange(execution);
      yield* work(change);
      if (shared !== undefined) {
        shared.complete(change);
        yield* shared.publish(execution);
      }
      for (const notice of change.notices) execution.notice(notice);
      return;
    } catch (error) {
      if (!(error instanceof TableInUse)) throw error;
      transaction.rollbackTo(mark);
      yield* shared?.claim(execution, error.tables) ?? outlastWriters(execution, error.tables);
    }
  }
}
