// What depends on an object that is being dropped: it goes too with CASCADE, and otherwise stops the statement.
import { SqlError } from '../../sql/sql-error.js';
import type { Catalog, SchemaObject } from '../catalog/catalog.js';
import type { Dependency, TableDefinition, TriggerDefinition } from '../catalog/definitions.js';
import { isSameObject, referencesTo } from '../catalog/references.js';
import type { Table, View } from '../catalog/relation.js';
import type { Task } from '../execution/task.js';
import { uniqueIndexOn } from '../writes/foreign-key.js';
import { Trigger } from '../writes/trigger.js';
import type { CatalogChange } from './catalog-change.js';
import { redefineTable } from './table-install.js';

/** What is being dropped or changed, as in "drop table t", and whether CASCADE was written. */
export interface Removal {
  readonly action: string;
  readonly cascade: boolean;
}

export function requireCascade(change: CatalogChange, { action, cascade }: Removal, dependent: string): void {
  if (!cascade) {
    throw new SqlError('2BP01', `cannot ${action} because ${dependent} depends on it`, {
      hint: action.startsWith('drop') ? 'Drop that first, or use CASCADE.' : 'Drop that first.',
    });
  }
  change.notice({ severity: 'NOTICE', code: '00000', message: `drop cascades to ${dependent}` });
}

/** With `column`, only the views that use that column. */
export function viewsUsing(catalog: Catalog, kind: Dependency['kind'], object: SchemaObject, column?: string): View[] {
  const matches = (dependency: Dependency): boolean =>
    dependency.kind === kind &&
    isSameObject(dependency, object) &&
    (column === undefined || dependency.columns.includes(column));
  return catalog.views().filter(({ definition }) => definition.dependencies.some(matches));
}

export function dropViews(change: CatalogChange, views: readonly View[], removal: Removal): void {
  for (const view of views) {
    if (change.catalog.findRelation(view.definition, []) === undefined) continue;
    requireCascade(change, removal, `view ${view.definition.name}`);
    change.catalog = change.catalog.withoutRelation(view);
    dropViews(change, viewsUsing(change.catalog, 'relation', view.definition), removal);
  }
}

/**
 * Drops the foreign keys that refer to a table and would find no unique key in its next definition, which is
 * null if it is being dropped. Returns that definition, less any such keys of its own.
 */
export function* dropStrandedKeys<Next extends TableDefinition | null>(
  change: CatalogChange,
  table: Table,
  next: Next,
  removal: Removal,
): Task<Next> {
  let result = next;
  for (const { child, foreignKey } of referencesTo(change.catalog, table)) {
    const positions = foreignKey.parentColumns.map(
      (name) => next?.columns.findIndex((column) => column.name === name) ?? -1,
    );
    if (next !== null && uniqueIndexOn(next, positions) !== undefined) continue;
    const isOwn = isSameObject(child.definition, table.definition);
    if (isOwn && !result?.foreignKeys.some(({ name }) => name === foreignKey.name)) continue;
    requireCascade(change, removal, `constraint ${foreignKey.name} on table ${child.definition.name}`);
    const without = (definition: TableDefinition): TableDefinition => ({
      ...definition,
      foreignKeys: definition.foreignKeys.filter(({ name }) => name !== foreignKey.name),
    });
    const current = change.catalog.table(child.definition);
    if (isOwn) result = without(result as TableDefinition) as Next;
    else yield* redefineTable(change, current, without(current.definition));
  }
  return result;
}

function compiles(
  change: CatalogChange,
  catalog: Catalog,
  table: TableDefinition,
  trigger: TriggerDefinition,
): boolean {
  try {
    new Trigger(table, trigger).compile(change.execution.scope, catalog);
    return true;
  } catch (error) {
    if (error instanceof SqlError) return false;
    throw error;
  }
}

/** A trigger may name anything, so its dependencies are found by compiling it against the changed catalog. */
export function dropBrokenTriggers(change: CatalogChange, removal: Removal): void {
  const { catalog } = change;
  for (const table of catalog.tables()) {
    const { definition } = table;
    const broken = definition.triggers.filter((trigger) => !compiles(change, catalog, definition, trigger));
    if (broken.length === 0) continue;
    for (const { name } of broken) requireCascade(change, removal, `trigger ${name} on table ${definition.name}`);
    const triggers = definition.triggers.filter((trigger) => !broken.includes(trigger));
    change.catalog = change.catalog.withRelation({ ...change.claim(table), definition: { ...definition, triggers } });
  }
}
