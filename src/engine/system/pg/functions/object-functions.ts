// The functions that find objects, and say whether they can be used.

import { type Definition, define } from '../../../../sql/functions/overload.js';
import { SqlError } from '../../../../sql/sql-error.js';
import {
  NAME,
  OID,
  REGCLASS,
  REGNAMESPACE,
  REGPROC,
  REGROLE,
  REGTYPE,
  SCHEMA_NAME,
} from '../../../../sql/types/catalog-types.js';
import { BOOLEAN, INTEGER, type ReferenceAlias, type SqlType, TEXT } from '../../../../sql/types/sql-type.js';
import type { CatalogObjects, ObjectList } from '../objects/catalog-objects.js';
import type { CatalogView } from '../objects/catalog-view.js';
import type { PgObject } from '../objects/pg-objects.js';
import { UTF8_ENCODING } from '../pg-catalog/server-relations.js';
import { defineLookUp } from './define-look-up.js';
import { PRIVILEGE_FUNCTIONS } from './privilege-functions.js';

const REFERENCE_TYPES: Readonly<Record<ReferenceAlias, SqlType>> = {
  regclass: REGCLASS,
  regtype: REGTYPE,
  regproc: REGPROC,
  regnamespace: REGNAMESPACE,
  regrole: REGROLE,
};
const NOT_FOUND_CODES: ReadonlySet<string> = new Set(['42P01', '42704', '42883', '3F000']);

function oidIfAny(view: CatalogView, alias: ReferenceAlias, name: string): number | null {
  try {
    return view.oidOf(alias, name);
  } catch (error) {
    if (error instanceof SqlError && NOT_FOUND_CODES.has(error.code)) return null;
    throw error;
  }
}

function visibility(name: string, listOf: (objects: CatalogObjects) => ObjectList<PgObject>): Definition[] {
  return defineLookUp(name, [OID], BOOLEAN, (view, oid: number) => {
    const list = listOf(view.objects);
    const object = list.withOid(oid);
    return object && view.isVisible(list, object);
  });
}

function currentSchemas(view: CatalogView, includesImplicit: boolean): string[] {
  const path = view.searchPath.map((schema) => view.schemaNames(schema)[0]);
  return includesImplicit && !path.includes('pg_catalog') ? ['pg_catalog', ...path] : path;
}

export const OBJECT_FUNCTIONS: readonly Definition[] = [
  ...Object.entries(REFERENCE_TYPES).flatMap(([alias, type]) =>
    defineLookUp(`to_${alias}`, [TEXT], type, (view, name: string) => oidIfAny(view, alias as ReferenceAlias, name)),
  ),
  ...visibility('pg_table_is_visible', ({ classes }) => classes),
  ...visibility('pg_function_is_visible', ({ procs }) => procs),
  ...visibility('pg_type_is_visible', ({ types }) => types),
  ...defineLookUp('current_schemas', [BOOLEAN], { kind: 'array', element: SCHEMA_NAME }, currentSchemas),
  ...PRIVILEGE_FUNCTIONS,
  define('pg_encoding_to_char', [INTEGER], NAME, (encoding: number) => (encoding === UTF8_ENCODING ? 'UTF8' : '')),
  // There are no publications, temporary schemas or standby servers.
  define('pg_relation_is_publishable pg_is_other_temp_schema', [REGCLASS], BOOLEAN, () => false),
  define('pg_my_temp_schema', [], OID, () => 0),
  define('pg_is_in_recovery', [], BOOLEAN, () => false),
];
