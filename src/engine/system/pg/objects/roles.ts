import { ownerOf } from '../../../access/rights.js';
import type { Catalog } from '../../../catalog/catalog.js';
import { OWNER_OID, oidOf } from './oids.js';
import type { PgClass } from './pg-objects.js';

export interface PgRole {
  readonly oid: number;
  readonly name: string;
  readonly admin: boolean;
}

/**
 * The users, after the one who is shown as the owner of whatever has none: the oldest ADMIN, or, while no user
 * exists, whoever asks.
 */
export function rolesOf({ users }: Catalog, viewerName: string): PgRole[] {
  const sorted = [...users.values()].sort((a, b) => Number(b.admin) - Number(a.admin) || a.objectId - b.objectId);
  if (sorted.length === 0) return [{ oid: OWNER_OID, name: viewerName, admin: true }];
  return sorted.map((user, at) => ({ oid: at === 0 ? OWNER_OID : oidOf(user), name: user.name, admin: user.admin }));
}

export function owningRole(catalog: Catalog, roles: readonly PgRole[], object: PgClass): PgRole {
  const { relation } = object.kind === 'index' ? object.table : object;
  const owner = relation.kind === 'system' ? undefined : ownerOf(catalog, relation.definition);
  return roles.find(({ name }) => name === owner?.name) ?? roles[0];
}
