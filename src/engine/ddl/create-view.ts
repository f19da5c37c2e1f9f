import { SqlError } from '../../sql/sql-error.js';
import type { CreateView } from '../../sql/syntax/tree/schema-object.js';
import { sameType } from '../../sql/types/type-name.js';
import type { SchemaObject } from '../catalog/catalog.js';
import type { Dependency, ViewDefinition } from '../catalog/definitions.js';
import { isSameObject } from '../catalog/references.js';
import { describeView } from '../query/describe-view.js';
import type { CatalogChange } from './catalog-change.js';
import { isRelationName, relationExists } from './object-names.js';

function reaches(change: CatalogChange, dependencies: readonly Dependency[], view: SchemaObject): boolean {
  return dependencies.some((dependency) => {
    const relation = dependency.kind === 'relation' ? change.catalog.findRelation(dependency, []) : undefined;
    return (
      relation?.kind === 'view' &&
      (isSameObject(dependency, view) || reaches(change, relation.definition.dependencies, view))
    );
  });
}

function checkReplacement(change: CatalogChange, old: ViewDefinition, next: ViewDefinition): void {
  if (reaches(change, next.dependencies, old))
    throw new SqlError('42P17', `view "${old.name}" cannot depend on itself`);
  const changed = old.columns.find(
    ({ name, type }, i) => next.columns[i]?.name !== name || !sameType(next.columns[i].type, type),
  );
  if (changed === undefined) return;
  throw new SqlError('42P16', `cannot drop, rename or retype column "${changed.name}" of view "${old.name}"`, {
    hint: 'Drop the view, and create it again.',
  });
}

export function createView(change: CatalogChange, statement: CreateView): void {
  const place = change.placeOf(statement.name);
  const { position } = statement.name;
  const old = change.catalog.findRelation(place, []);
  if (isRelationName(change.catalog, place) && !(statement.orReplace && old?.kind === 'view')) {
    const notView = new SqlError('42809', `"${place.name}" is not a view`, { position });
    change.skipOrThrow(statement.ifNotExists, statement.orReplace ? notView : relationExists(place.name, position));
    return;
  }
  const { columns: results, sql, dependencies } = describeView(change.catalog, change.searchPath, statement.query);
  if (statement.columns.length > results.length) {
    throw new SqlError('42601', 'CREATE VIEW specifies more column names than columns', { position });
  }
  const replaced = old?.kind === 'view' ? old.definition : undefined;
  const columns = results.map(({ name, type }, i) => ({
    ...replaced?.columns[i],
    name: statement.columns[i]?.name ?? name,
    type,
  }));
  const repeated = columns.find(({ name }, i) => columns.findIndex((other) => other.name === name) < i);
  if (repeated !== undefined)
    throw new SqlError('42701', `column "${repeated.name}" specified more than once`, { position });
  const definition = { ...(replaced ?? { objectId: change.newId() }), ...place, columns, sql, dependencies };
  if (replaced !== undefined) checkReplacement(change, replaced, definition);
  change.catalog = change.catalog.withRelation({ kind: 'view', definition });
}
