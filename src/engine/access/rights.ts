// Reading and changing the grants of a catalog.
import type { Catalog } from '../catalog/catalog.js';
import { ACCESS_FORMAT, type Identified, type Right, type UserDefinition } from '../catalog/definitions.js';

/** The grantee that stands for every user. */
export const PUBLIC = 'public';

/** An object's id outlasts renaming and is never used again. A schema has only its name. */
export function grantKey(object: Identified | string): string {
  return typeof object === 'string' ? `schema/${object}` : String(object.objectId);
}

function grantedTo(catalog: Catalog, grantee: string, key: string): readonly Right[] {
  return catalog.grants.get(grantee)?.rights[key] ?? [];
}

/** An ADMIN has every right, and so has an object's owner. */
export function hasRight(
  catalog: Catalog,
  user: Pick<UserDefinition, 'name' | 'admin'>,
  right: Right,
  key: string,
): boolean {
  if (user.admin) return true;
  const own = grantedTo(catalog, user.name, key);
  return own.includes(right) || own.includes('own') || grantedTo(catalog, PUBLIC, key).includes(right);
}

/** Only what was made by a user who was no ADMIN has an owner. The rest belongs to the ADMIN users together. */
export function ownerOf(catalog: Catalog, object: Identified): UserDefinition | undefined {
  const key = grantKey(object);
  return [...catalog.users.values()].find(({ name }) => grantedTo(catalog, name, key).includes('own'));
}

export function withRights(
  catalog: Catalog,
  grantee: string,
  keys: readonly string[],
  change: (held: readonly Right[], key: string) => readonly Right[],
): Catalog {
  const rights = { ...catalog.grants.get(grantee)?.rights };
  for (const key of keys) {
    const held = [...new Set(change(rights[key] ?? [], key))];
    if (held.length > 0) rights[key] = held;
    else delete rights[key];
  }
  const isEmpty = Object.keys(rights).length === 0;
  return catalog.withGrants(grantee, isEmpty ? null : { format: ACCESS_FORMAT, grantee, rights });
}

/** Everything that can be granted on, by its key. */
export function grantableObjects(catalog: Catalog): Map<string, { kind: string; schema: string; name: string | null }> {
  const objects = [
    ...[...catalog.tables(), ...catalog.views()].map(({ kind, definition }) => ({ ...definition, kind })),
    ...Array.from(catalog.routines.values(), ({ definition }) => definition),
  ];
  return new Map<string, { kind: string; schema: string; name: string | null }>([
    ...Array.from(catalog.schemas, (schema) => [grantKey(schema), { kind: 'schema', schema, name: null }] as const),
    ...objects.map((object) => [grantKey(object), object] as const),
  ]);
}

/** The catalog without the grants on objects that it no longer has. */
export function withoutStaleGrants(catalog: Catalog): Catalog {
  if (catalog.grants.size === 0) return catalog;
  const live = grantableObjects(catalog);
  let result = catalog;
  for (const { grantee, rights } of catalog.grants.values()) {
    const stale = Object.keys(rights).filter((key) => !live.has(key));
    if (stale.length > 0) result = withRights(result, grantee, stale, () => []);
  }
  return result;
}
