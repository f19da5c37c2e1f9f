import type { Catalog } from '../../engine/catalog/catalog.js';
import type { CatalogStore } from '../../engine/catalog/catalog-store.js';
import type { Table } from '../../engine/catalog/relation.js';
import type { Task } from '../../engine/execution/task.js';
import type { Transaction } from '../../engine/transactions/transaction.js';
import { reroute } from '../cluster-errors.js';
import type { Signal } from '../signal.js';

/** How much DDL may commit while a statement that began before it still calls on this member. */
const MAX_KEPT_CATALOGS = 32;

const tablesByCatalog = new WeakMap<Catalog, Map<number, Table>>();

export function tableById(catalog: Catalog, id: number): Table | undefined {
  let tables = tablesByCatalog.get(catalog);
  if (tables === undefined) {
    tables = new Map(catalog.storedTables().map((table) => [table.definition.id, table]));
    tablesByCatalog.set(catalog, tables);
  }
  return tables.get(id);
}

export function isIn(catalog: Catalog, table: Table): boolean {
  return tableById(catalog, table.definition.id) === table;
}

/** The cluster's numbers for this member's committed catalogs. Members commit DDL a moment apart. */
export class CatalogVersions {
  /** 0 until the member has compared its catalog with the cluster's. */
  current = 0;
  private readonly kept = new Map<number, Catalog>();

  constructor(
    private readonly catalogs: CatalogStore,
    private readonly changed: Signal,
    private readonly patienceMs: number,
  ) {}

  /** Gives the transaction's catalog this version when it commits. */
  assign(transaction: Transaction, version: number): void {
    transaction.catalog ??= this.catalogs.current;
    transaction.effects.push({
      commit: () => {
        this.current = version;
        this.kept.set(version, this.catalogs.current);
        for (const each of this.kept.keys()) if (each <= version - MAX_KEPT_CATALOGS) this.kept.delete(each);
        this.changed.fire();
      },
    });
  }

  *reach(version: number): Task {
    if (this.current >= version || (yield* this.changed.until(() => this.current >= version, this.patienceMs))) return;
    throw reroute('a member has not caught up with the catalog');
  }

  /** The catalog that another member means by a version, unless the transaction has one of its own. */
  *resolve(version: number, transaction: Transaction): Task<Catalog> {
    if (transaction.catalog !== null) return transaction.catalog;
    if (this.current < version) yield* this.reach(version);
    const catalog = this.kept.get(version);
    if (catalog === undefined) throw reroute('the catalog has changed');
    return catalog;
  }

  /** Throws unless DDL has left the table as it is. */
  check(table: Table | undefined, transaction: Transaction): Table {
    if (table !== undefined && isIn(transaction.catalog ?? this.catalogs.current, table)) return table;
    throw reroute('a table was altered');
  }

  *table(version: number, transaction: Transaction, id: number): Task<Table> {
    return this.check(tableById(yield* this.resolve(version, transaction), id), transaction);
  }
}
