// What DDL a user who is no ADMIN may run. Whatever is not named here is refused.

import type { QualifiedName } from '../../sql/syntax/tree/node.js';
import type { Drop } from '../../sql/syntax/tree/schema-object.js';
import type { DdlStatement } from '../../sql/syntax/tree/statement.js';
import { forEachNode } from '../../sql/syntax/walk.js';
import { type Catalog, SYSTEM_SCHEMAS } from '../catalog/catalog.js';
import type { Right } from '../catalog/definitions.js';
import type { Table, View } from '../catalog/relation.js';
import type { CatalogChange } from '../ddl/catalog-change.js';
import { hasIndexNamed } from '../ddl/object-names.js';
import { DEAD_LETTER_TABLE } from '../listener-host.js';
import { ownershipFor } from './grant-ddl.js';
import { type Need, needOn } from './need.js';
import { needsOfDependencies } from './needs.js';
import { grantKey, withRights } from './rights.js';

/** None for what does not exist, which the statement reports itself. */
function onRelation({ catalog, searchPath }: CatalogChange, right: Right, name: QualifiedName): Need[] {
  const relation = catalog.findRelation(name, searchPath);
  return relation === undefined || relation.kind === 'system'
    ? []
    : [needOn(right, relation.kind, relation.definition)];
}

/** The ownership of each table that has an index of this name in the schemas that are searched. */
function onIndex({ catalog, searchPath }: CatalogChange, { schema, name }: QualifiedName): Need[] {
  return catalog
    .tables()
    .filter(
      ({ definition }) =>
        hasIndexNamed(definition, name) && (schema !== undefined || searchPath.includes(definition.schema)),
    )
    .map(({ definition }) => needOn('own', 'table', definition));
}

/** What a table's definition reaches for outside itself. */
function needsOfParts(change: CatalogChange, statement: DdlStatement): Need[] {
  const needs: Need[] = [];
  forEachNode(statement, (node) => {
    if (node.kind === 'foreignKey') needs.push(...onRelation(change, 'references', node.parent));
    if (node.kind === 'hdfsStore') needs.push({ action: 'archive a table' });
    if (node.kind === 'setListeners') needs.push({ action: 'attach listeners' });
    if ((node.kind === 'persistent' || node.kind === 'lruEviction') && node.diskStore !== undefined) {
      needs.push({ action: 'choose a disk store' });
    }
    if (node.kind !== 'call') return;
    // A stored expression has a search path of its own, so every function of the name counts.
    for (const { definition } of change.catalog.routines.values()) {
      if (definition.name !== node.name || SYSTEM_SCHEMAS.has(definition.schema)) continue;
      needs.push(needOn('execute', definition.kind, definition));
    }
  });
  return needs;
}

function needsOfDrop(change: CatalogChange, { object, names }: Drop, command: string): Need[] {
  if (object === 'index') return names.flatMap((name) => onIndex(change, name));
  if (object === 'table' || object === 'view') return names.flatMap((name) => onRelation(change, 'own', name));
  return [{ action: `run ${command}` }];
}

function needsOfDdl(change: CatalogChange, statement: DdlStatement, command: string): Need[] {
  const { catalog, searchPath, execution } = change;
  switch (statement.kind) {
    case 'createTable': {
      const { name, as, clauses } = statement;
      const creation = needOn('create', 'schema', change.placeOf(name).schema);
      execution.scope.access.require([creation]);
      return [
        ...needsOfParts(change, statement),
        ...(clauses.listeners === undefined ? [] : [{ action: 'attach listeners' }]),
        ...(clauses.colocateWith === undefined ? [] : onRelation(change, 'references', clauses.colocateWith)),
        ...(as === undefined ? [] : execution.scope.plan({ statement: as.query, catalog, searchPath }).needs),
      ];
    }
    case 'createView':
      return [needOn('create', 'schema', change.placeOf(statement.name).schema)];
    case 'alterTable':
      return [...onRelation(change, 'own', statement.name), ...needsOfParts(change, statement)];
    case 'createIndex':
      return onRelation(change, 'own', statement.table);
    case 'truncate':
      return statement.tables.flatMap((name) => onRelation(change, 'truncate', name));
    case 'comment':
      if (statement.object === 'function' || statement.object === 'procedure') break;
      return statement.object === 'index' ? onIndex(change, statement.name) : onRelation(change, 'own', statement.name);
    case 'drop':
      return needsOfDrop(change, statement, command);
    case 'grant':
    case 'revoke':
      return ownershipFor(statement, catalog, searchPath);
    case 'alterUser': {
      const { user } = execution.scope;
      if (statement.admin === undefined && (statement.name?.name ?? user) === user) return [];
      return [{ action: 'alter a user, other than by changing their own password' }];
    }
  }
  return [{ action: `run ${command}` }];
}

/** Call it before the statement does anything. */
export function checkDdl(change: CatalogChange, statement: DdlStatement, command: string): void {
  const { access } = change.execution.scope;
  if (!access.isAdmin) access.require(needsOfDdl(change, statement, command));
}

function relationsByKey(catalog: Catalog): Map<string, Table | View> {
  return new Map([...catalog.tables(), ...catalog.views()].map((each) => [grantKey(each.definition), each]));
}

/**
 * Call it once the statement has changed the catalog from `before`. It gives the user what they have made, and
 * refuses if the change has spread to what is not theirs, as CASCADE can.
 */
export function settleDdl(change: CatalogChange, statement: DdlStatement, before: Catalog): void {
  const { access } = change.execution.scope;
  if (access.isAdmin) return;
  const [old, now] = [relationsByKey(before), relationsByKey(change.catalog)];
  const made = [...now.keys()].filter((key) => !old.has(key));
  if (made.length > 0) change.catalog = withRights(change.catalog, access.name, made, () => ['own']);
  const right = statement.kind === 'truncate' ? 'truncate' : 'own';
  for (const [key, { kind, definition }] of old) {
    if (now.get(key)?.definition !== definition) access.require([needOn(right, kind, definition)]);
  }
  for (const [key, relation] of now) {
    if (old.get(key)?.definition === relation.definition) continue;
    if (relation.definition.name === DEAD_LETTER_TABLE) access.requireAdmin(`use the name ${DEAD_LETTER_TABLE}`);
    if (relation.kind !== 'view') continue;
    access.require(needsOfDependencies(relation.definition.dependencies, change.catalog));
  }
}
