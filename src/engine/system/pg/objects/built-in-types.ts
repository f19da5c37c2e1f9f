import { type SqlType, TEXT } from '../../../../sql/types/sql-type.js';
import { POSTGRES_TYPES } from '../../../../sql/types/type-identifiers.js';
import { FIRST_TYPE_FUNCTION_OID } from './oids.js';
import type { PgProc, PgType } from './pg-objects.js';

const SCHEMA = 'pg_catalog';
/** The types whose functions PostgreSQL names like `date_in`, and not like `int4in`. */
const SEPARATED = /^(json|date|time|interval|numeric|record|void|uuid)/;

export function builtInTypes(): PgType[] {
  return POSTGRES_TYPES.flatMap(({ name, oid, arrayOid, sizeBytes, type }) => {
    const functionPrefix = SEPARATED.test(name) ? `${name}_` : name;
    const scalar = { schema: SCHEMA, name, oid, arrayOid, sizeBytes, type, functionPrefix };
    if (arrayOid === 0) return [scalar];
    const array: SqlType = { kind: 'array', element: type };
    return [
      scalar,
      { ...scalar, name: `_${name}`, oid: arrayOid, arrayOid: 0, sizeBytes: -1, type: array, functionPrefix: 'array_' },
    ];
  });
}

/** Drivers tell kinds of types apart by the names of these functions. They cannot be called. */
export function typeFunctions(types: readonly PgType[]): PgProc[] {
  const prefixes = new Set(types.map(({ functionPrefix }) => functionPrefix));
  const names = [...prefixes].flatMap((prefix) => ['in', 'out', 'recv', 'send'].map((suffix) => prefix + suffix));
  return names.map((name, at) => ({
    oid: FIRST_TYPE_FUNCTION_OID + at,
    schema: SCHEMA,
    name,
    definition: { kind: 'function', parameters: [], returns: TEXT, returnsNullOnNullInput: true, externalName: name },
  }));
}
