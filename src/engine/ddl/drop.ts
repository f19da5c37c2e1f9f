import { SqlError } from '../../sql/sql-error.js';
import type { QualifiedName } from '../../sql/syntax/tree/node.js';
import type { Drop } from '../../sql/syntax/tree/schema-object.js';
import { dropArchiveStore } from '../archives/archive-store-ddl.js';
import { closeArchive } from '../archives/table-archive-ddl.js';
import { canonicalSchema, DEFAULT_SCHEMA, displayName, SYSTEM_SCHEMAS } from '../catalog/catalog.js';
import type { DiskStoreDefinition, TableDefinition } from '../catalog/definitions.js';
import { tablesColocatedWith } from '../catalog/references.js';
import type { Routine, Table, View } from '../catalog/relation.js';
import type { Task } from '../execution/task.js';
import { TableRules } from '../writes/table-rules.js';
import type { CatalogChange } from './catalog-change.js';
import {
  dropBrokenTriggers,
  dropStrandedKeys,
  dropViews,
  type Removal,
  requireCascade,
  viewsUsing,
} from './dependents.js';
import { findOwner, hasIndexNamed } from './object-names.js';
import { redefineTable, retireTable } from './table-install.js';

const MISSING_CODES: Readonly<Partial<Record<Drop['object'], string>>> = {
  table: '42P01',
  view: '42P01',
  schema: '3F000',
  function: '42883',
  procedure: '42883',
};

function skipMissing(change: CatalogChange, { object, ifExists }: Drop, name: QualifiedName): void {
  const message = `${object === 'diskStore' ? 'disk store' : object === 'hdfsStore' ? 'HDFS store' : object} "${displayName(name)}" does not exist`;
  change.skipOrThrow(ifExists, new SqlError(MISSING_CODES[object] ?? '42704', message, { position: name.position }));
}

/** They leave the catalog together, so they may depend on each other. */
function* dropRelations(change: CatalogChange, relations: readonly (Table | View)[], cascade: boolean): Task {
  for (const relation of relations) if (relation.kind === 'table') change.claim(relation);
  for (const relation of relations) change.catalog = change.catalog.withoutRelation(relation);
  for (const relation of relations) {
    const removal = { action: `drop ${relation.kind} ${relation.definition.name}`, cascade };
    dropViews(change, viewsUsing(change.catalog, 'relation', relation.definition), removal);
    if (relation.kind === 'view') continue;
    const [colocated] = tablesColocatedWith(change.catalog, relation);
    if (colocated !== undefined) {
      throw new SqlError(
        '2BP01',
        `cannot ${removal.action} because table ${colocated.definition.name} is colocated with it`,
        {
          hint: 'Drop that table first.',
        },
      );
    }
    yield* dropStrandedKeys(change, relation, null, removal);
    yield* closeArchive(change, relation.definition, cascade);
    retireTable(change, relation);
  }
}

function findRelations(change: CatalogChange, statement: Drop): (Table | View)[] {
  const found = new Set<Table | View>();
  for (const name of statement.names) {
    const relation = change.catalog.findRelation(name, change.searchPath);
    if (relation === undefined) skipMissing(change, statement, name);
    else if (relation.kind === statement.object) found.add(relation);
    else throw new SqlError('42809', `"${name.name}" is not a ${statement.object}`, { position: name.position });
  }
  return [...found];
}

function* dropIndex(change: CatalogChange, table: Table, name: string, removal: Removal): Task {
  const { definition } = change.claim(table);
  const indexes = definition.indexes.filter((index) => index.name !== name || index.origin !== 'index');
  if (indexes.length === definition.indexes.length) {
    throw new SqlError(
      '2BP01',
      `cannot drop index ${name} because a constraint on table ${definition.name} requires it`,
      {
        hint: 'Use ALTER TABLE … DROP CONSTRAINT.',
      },
    );
  }
  yield* redefineTable(change, table, yield* dropStrandedKeys(change, table, { ...definition, indexes }, removal));
}

function dropRoutine(change: CatalogChange, { definition }: Routine, removal: Removal): void {
  dropViews(change, viewsUsing(change.catalog, 'routine', definition), removal);
  change.catalog = change.catalog.withRoutine(definition, null);
  for (const table of change.catalog.tables()) {
    try {
      new TableRules(change.catalog, table, true);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      const message = `cannot ${removal.action} because the definition of table ${table.definition.name} uses it`;
      throw new SqlError('2BP01', message);
    }
  }
}

function* dropSchema(change: CatalogChange, schema: string, removal: Removal): Task {
  if (schema === DEFAULT_SCHEMA || SYSTEM_SCHEMAS.has(schema)) {
    throw new SqlError('2BP01', `cannot drop schema ${schema} because the server needs it`);
  }
  const { catalog } = change;
  const relations = [...catalog.tables(), ...catalog.views()].filter(({ definition }) => definition.schema === schema);
  const routines = [...catalog.routines.values()].filter(({ definition }) => definition.schema === schema);
  for (const { kind, definition } of relations) requireCascade(change, removal, `${kind} ${definition.name}`);
  for (const { definition } of routines) requireCascade(change, removal, `${definition.kind} ${definition.name}`);
  yield* dropRelations(change, relations, true);
  for (const routine of routines) dropRoutine(change, routine, removal);
  change.catalog = change.catalog.withSchema(schema, false);
}

function dropListener(change: CatalogChange, name: string, removal: Removal): void {
  for (const table of change.catalog.tables()) {
    const { definition } = table;
    if (!definition.listeners.includes(name)) continue;
    requireCascade(change, removal, `the ASYNCEVENTLISTENER clause of table ${definition.name}`);
    const listeners = definition.listeners.filter((other) => other !== name);
    change.catalog = change.catalog.withRelation({ ...change.claim(table), definition: { ...definition, listeners } });
  }
  change.catalog = change.catalog.withListener(name, null);
}

function dropDiskStore(change: CatalogChange, store: DiskStoreDefinition): void {
  const user = change.catalog.tables().find(({ definition }) => definition.diskStore === store.name);
  if (user !== undefined) {
    const message = `cannot drop disk store ${store.name} because table ${user.definition.name} is in it`;
    throw new SqlError('2BP01', message, { hint: 'Drop that table first.' });
  }
  const listener = [...change.catalog.listeners.values()].find(({ diskStore }) => diskStore === store.name);
  if (listener !== undefined) {
    const owner = listener.owner ?? `listener ${listener.name}`;
    const message = `cannot drop disk store ${store.name} because the queue of ${owner} is in it`;
    throw new SqlError('2BP01', message, { hint: `Drop ${owner} first.` });
  }
  change.catalog = change.catalog.withDiskStore(store.name, null);
  change.addEffect({ commit: () => change.services.disks.drop(store) });
}

/** Returns whether the object existed. */
function* dropOne(change: CatalogChange, statement: Drop, written: QualifiedName): Task<boolean> {
  const { catalog, searchPath } = change;
  const { name, position } = written;
  const removal = { action: `drop ${statement.object} ${name}`, cascade: statement.cascade };
  switch (statement.object) {
    case 'index': {
      const table = findOwner(change, written, (definition) => hasIndexNamed(definition, name));
      if (table === undefined && catalog.findRelation(written, searchPath) !== undefined) {
        throw new SqlError('42809', `"${name}" is not an index`, { position });
      }
      if (table !== undefined) yield* dropIndex(change, table, name, removal);
      return table !== undefined;
    }
    case 'trigger': {
      const on = statement.table && catalog.findRelation(statement.table, searchPath);
      const owns = ({ triggers }: TableDefinition): boolean => triggers.some((trigger) => trigger.name === name);
      const table = statement.table === undefined ? findOwner(change, written, owns) : on;
      if (table?.kind !== 'table' || !owns(table.definition)) return false;
      const triggers = table.definition.triggers.filter((trigger) => trigger.name !== name);
      change.catalog = catalog.withRelation({ ...change.claim(table), definition: { ...table.definition, triggers } });
      return true;
    }
    case 'function':
    case 'procedure': {
      const routine = catalog.findRoutine(written, searchPath);
      if (routine === undefined) return false;
      if (routine.definition.kind !== statement.object)
        throw new SqlError('42809', `${name} is not a ${statement.object}`, { position });
      if (SYSTEM_SCHEMAS.has(routine.definition.schema))
        throw new SqlError('42501', `${name} belongs to the system`, { position });
      dropRoutine(change, routine, removal);
      return true;
    }
    case 'schema':
      if (!catalog.schemas.has(canonicalSchema(name)) && !SYSTEM_SCHEMAS.has(name)) return false;
      yield* dropSchema(change, canonicalSchema(name), removal);
      return true;
    case 'listener':
      if (catalog.userListener(name) === undefined) return false;
      dropListener(change, name, removal);
      return true;
    case 'diskStore': {
      const definition = catalog.diskStores.get(name);
      if (definition !== undefined) dropDiskStore(change, definition);
      return definition !== undefined;
    }
    default:
      return dropArchiveStore(change, name);
  }
}

export function* drop(change: CatalogChange, statement: Drop): Task {
  const { object, names, cascade } = statement;
  const before = change.catalog;
  if (object === 'table' || object === 'view') yield* dropRelations(change, findRelations(change, statement), cascade);
  else for (const name of names) if (!(yield* dropOne(change, statement, name))) skipMissing(change, statement, name);
  if (change.catalog === before || object === 'trigger' || object === 'listener') return;
  dropBrokenTriggers(change, { action: `drop ${object} ${names.map(({ name }) => name).join(', ')}`, cascade });
}
