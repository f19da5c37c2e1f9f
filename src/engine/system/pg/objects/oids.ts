// Where each OID comes from. Those that drivers know by heart are PostgreSQL's own.
import type { Identified } from '../../../catalog/definitions.js';

export const PG_CATALOG_OID = 11;
/** The role that owns whatever no other does. */
export const OWNER_OID = 10;
export const DATABASE_OID = 5;
export const TABLESPACE_OID = 1663;
export const DEFAULT_COLLATION_OID = 100;
export const HEAP_OID = 2;
export const BTREE_OID = 403;
export const INTERNAL_LANGUAGE_OID = 12;
export const JAVASCRIPT_OID = 15;
export const FIRST_TYPE_FUNCTION_OID = 8000;
export const FIRST_SYSTEM_RELATION_OID = 12_000;

export const SYSTEM_SCHEMA_OIDS: ReadonlyMap<string, number> = new Map([
  ['pg_catalog', PG_CATALOG_OID],
  ['information_schema', 13_000],
  ['sys', 13_001],
]);
export const DEFAULT_SCHEMA_OID = 2200;

export const CLASS_OIDS = {
  pg_type: 1247,
  pg_attribute: 1249,
  pg_proc: 1255,
  pg_class: 1259,
  pg_database: 1262,
  pg_attrdef: 2604,
  pg_constraint: 2606,
  pg_index: 2610,
  pg_namespace: 2615,
  pg_trigger: 2620,
} as const;

const FIRST_USER_OID = 16_384;
const FIRST_HASHED_OID = 2 ** 30;

export function oidOf({ objectId }: Identified): number {
  return FIRST_USER_OID + 2 * objectId;
}

/** A key is one object in gridd, and two in PostgreSQL: an index and a constraint. */
export function keyConstraintOid(index: Identified): number {
  return oidOf(index) + 1;
}

/** For objects that have no `objectId`: the FNV-1a hash of a name, moved past the OIDs in `taken`, and added to them. */
export function hashedOid(name: string, taken: Set<number>): number {
  let hash = 0x811c_9dc5;
  for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x0100_0193);
  let oid = FIRST_HASHED_OID + (hash >>> 3);
  while (taken.has(oid)) oid++;
  taken.add(oid);
  return oid;
}
