import { BOOLEAN, TEXT } from '../../sql/types/sql-type.js';
import type { CatalogContext, SystemTable } from '../catalog/relation.js';
import { forEveryone, systemTable } from '../system/system-tables.js';
import { grantableObjects, PUBLIC } from './rights.js';

const USERS = systemTable(
  'sys',
  'users',
  ({ catalog, access }) => [...catalog.users.values()].filter(({ objectId }) => access.maySee(objectId)),
  { name: [TEXT, ({ name }) => name], is_admin: [BOOLEAN, ({ admin }) => admin] },
);

interface GrantRow {
  readonly grantee: string;
  readonly right: string;
  readonly kind: string;
  readonly schema: string;
  readonly name: string | null;
}

function visibleGrants({ catalog, access }: CatalogContext): GrantRow[] {
  const objects = grantableObjects(catalog);
  return [...catalog.grants.values()]
    .filter(({ grantee }) => access.isAdmin || grantee === access.name || grantee === PUBLIC)
    .flatMap(({ grantee, rights }) =>
      Object.entries(rights).flatMap(([key, held]) => {
        const object = objects.get(key);
        return object === undefined ? [] : held.map((right) => ({ ...object, grantee, right }));
      }),
    );
}

const GRANTS = systemTable('sys', 'grants', visibleGrants, {
  grantee: [TEXT, ({ grantee }) => grantee],
  privilege: [TEXT, ({ right }) => (right === 'own' ? 'OWNER' : right.toUpperCase())],
  object_kind: [TEXT, ({ kind }) => kind],
  schema_name: [TEXT, ({ schema }) => schema],
  object_name: [TEXT, ({ name }) => name],
});

/** `sys.users` and `sys.grants`. No table shows a verifier. */
export const ACCESS_TABLES: readonly SystemTable[] = [forEveryone(USERS), forEveryone(GRANTS)];
