import { SqlError } from '../../sql/sql-error.js';
import { type Grant, PRIVILEGES_BY_OBJECT } from '../../sql/syntax/tree/access.js';
import type { QualifiedName } from '../../sql/syntax/tree/node.js';
import { type Catalog, canonicalSchema, displayName, SYSTEM_SCHEMAS } from '../catalog/catalog.js';
import type { Right } from '../catalog/definitions.js';
import type { CatalogChange } from '../ddl/catalog-change.js';
import { warn } from '../execution/notices.js';
import { needOn, type RightNeed } from './need.js';
import { grantableObjects, PUBLIC, withRights } from './rights.js';
import { noSuchUser } from './user-ddl.js';

const KINDS_IN_SCHEMA = {
  tables: ['table', 'view'],
  functions: ['function'],
  procedures: ['procedure'],
  routines: ['function', 'procedure'],
};

function systemObject(name: QualifiedName): SqlError {
  return new SqlError('42501', `${displayName(name)} belongs to the system, so it takes no grants`, {
    position: name.position,
  });
}

function ownershipOfSchema(catalog: Catalog, { all }: Grant, name: QualifiedName): RightNeed[] {
  const schema = canonicalSchema(name.name);
  if (SYSTEM_SCHEMAS.has(schema)) throw systemObject(name);
  if (!catalog.schemas.has(schema)) {
    throw new SqlError('3F000', `schema "${schema}" does not exist`, { position: name.position });
  }
  if (all === undefined) return [needOn('own', 'schema', schema)];
  return [...grantableObjects(catalog)]
    .filter(([, object]) => object.schema === schema && KINDS_IN_SCHEMA[all].includes(object.kind))
    .map(([key, object]) => ({ right: 'own', key, object: `${object.kind} ${object.name}` }));
}

/** What it takes to give or take the statement's rights: the ownership of each object that it names. */
export function ownershipFor(statement: Grant, catalog: Catalog, searchPath: readonly string[]): RightNeed[] {
  return statement.names.flatMap((name) => {
    if (statement.object === 'schema' || statement.all) return ownershipOfSchema(catalog, statement, name);
    if (SYSTEM_SCHEMAS.has(name.schema ?? '')) throw systemObject(name);
    if (statement.object === 'relation') {
      const relation = catalog.relation(name, searchPath);
      if (relation.kind === 'system') throw systemObject(name);
      return needOn('own', relation.kind, relation.definition);
    }
    const definition = catalog.findRoutine(name, searchPath)?.definition;
    if (definition === undefined) {
      throw new SqlError('42883', `routine ${displayName(name)} does not exist`, { position: name.position });
    }
    if (SYSTEM_SCHEMAS.has(definition.schema)) throw systemObject(name);
    return needOn('own', definition.kind, definition);
  });
}

export function grantOrRevoke(change: CatalogChange, statement: Grant): void {
  const { kind, object, privileges, grantees } = statement;
  const keys = ownershipFor(statement, change.catalog, change.searchPath).map(({ key }) => key);
  if (privileges.includes('usage')) warn(change, 'USAGE has no effect in gridd: every user may look into every schema');
  const written: readonly Right[] = privileges.length === 0 ? PRIVILEGES_BY_OBJECT[object] : privileges;
  const rights: readonly Right[] = written.filter((right) => right !== 'usage');
  for (const grantee of grantees) {
    if (grantee.name !== PUBLIC && !change.catalog.users.has(grantee.name)) throw noSuchUser(grantee);
    change.catalog = withRights(change.catalog, grantee.name, keys, (held) =>
      kind === 'grant' ? [...held, ...rights] : held.filter((right) => !rights.includes(right)),
    );
  }
}
