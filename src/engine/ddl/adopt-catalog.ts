// Taking over definitions that DDL made on another member. The rows are not checked: that member has done so.
import type { Catalog, SchemaObject } from '../catalog/catalog.js';
import { type StoredObject, storedObjects } from '../catalog/catalog-store.js';
import type { TableDefinition } from '../catalog/definitions.js';
import type { Table } from '../catalog/relation.js';
import { awaited, type Task, uninterruptible } from '../execution/task.js';
import { recoverRoutine } from '../recovery.js';
import type { CatalogChange } from './catalog-change.js';
import { openTable, retireTable, updateInPlace } from './table-install.js';

/** By the name of its record, each object that is new or different, and null for each that is gone. */
export type CatalogDifference = readonly (readonly [name: string, object: StoredObject | null])[];

export function catalogDifference(
  before: ReadonlyMap<string, StoredObject>,
  after: ReadonlyMap<string, StoredObject>,
): CatalogDifference {
  const differs = ([name, { definition }]: [string, StoredObject]): boolean => {
    const old = before.get(name)?.definition;
    return old !== definition && JSON.stringify(old) !== JSON.stringify(definition);
  };
  const gone = [...before.keys()].filter((name) => !after.has(name)).map((name) => [name, null] as const);
  return [...gone, ...[...after].filter(differs)];
}

function without(catalog: Catalog, { kind, definition }: StoredObject): Catalog {
  switch (kind) {
    case 'schema':
      return catalog.withSchema(definition, false);
    case 'table':
    case 'view':
      return catalog.withoutRelation(catalog.relation(definition as SchemaObject, []));
    case 'routine':
      return catalog.withRoutine(definition, null);
    case 'listener':
      return catalog.withListener(definition.name, null);
    case 'archiveStore':
      return catalog.withArchiveStore(definition.name, null);
    case 'diskStore':
      return catalog.withDiskStore(definition.name, null);
    case 'user':
      return catalog.withUser(definition.name, null);
    case 'grants':
      return catalog.withGrants(definition.grantee, null);
  }
}

function* adoptTable(change: CatalogChange, definition: TableDefinition, old: Table | undefined): Task<Table> {
  if (old === undefined) return openTable(change, definition);
  const { loader } = old.definition;
  if (loader !== undefined && loader.id !== definition.loader?.id) {
    change.addEffect({ commit: () => change.services.loaders.release(loader) });
  }
  const kept = loader !== undefined && loader.id === definition.loader?.id ? { ...definition, loader } : definition;
  return yield* updateInPlace(change, old, kept);
}

function* adopt(change: CatalogChange, object: StoredObject, oldTables: Map<number, Table>): Task<Catalog> {
  const { catalog, services } = change;
  const { kind, definition } = object;
  switch (kind) {
    case 'schema':
      return catalog.withSchema(definition, true);
    case 'view':
      return catalog.withRelation({ kind, definition });
    case 'table': {
      const old = oldTables.get(definition.id);
      oldTables.delete(definition.id);
      return catalog.withRelation(yield* adoptTable(change, definition, old));
    }
    case 'routine':
      return catalog.withRoutine(definition, yield* awaited(recoverRoutine(definition, services)));
    case 'listener':
      return catalog.withListener(definition.name, definition);
    case 'archiveStore':
      return catalog.withArchiveStore(definition.name, definition);
    case 'diskStore':
      change.addEffect({ undo: () => services.disks.drop(definition) });
      yield uninterruptible(services.disks.create(definition, true));
      return catalog.withDiskStore(definition.name, definition);
    case 'user':
      return catalog.withUser(definition.name, definition);
    case 'grants':
      return catalog.withGrants(definition.grantee, definition);
  }
}

/** The transaction must hold the catalog's lock, and have claimed the tables that change. */
export function* adoptCatalog(change: CatalogChange, difference: CatalogDifference): Task {
  const { services } = change;
  const present = storedObjects(change.catalog);
  // By id, so that a table keeps its rows when it is renamed.
  const oldTables = new Map<number, Table>();
  for (const [name] of difference) {
    const old = present.get(name);
    if (old === undefined) continue;
    if (old.kind === 'table') oldTables.set(old.definition.id, change.catalog.table(old.definition));
    if (old.kind === 'diskStore') change.addEffect({ commit: () => services.disks.drop(old.definition) });
    change.catalog = without(change.catalog, old);
  }
  const added = difference.flatMap(([, object]) => object ?? []);
  for (const object of added.toSorted((a, b) => Number(b.kind === 'diskStore') - Number(a.kind === 'diskStore'))) {
    change.catalog = yield* adopt(change, object, oldTables);
  }
  for (const table of oldTables.values()) retireTable(change, table);
  if (difference.some(([name]) => name.startsWith('user/'))) {
    const checkLogins = (): void => {
      for (const connection of services.connections.values()) connection.checkLogin();
    };
    change.addEffect({ commit: () => queueMicrotask(checkLogins) });
  }
}
