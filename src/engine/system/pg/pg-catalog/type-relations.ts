// Types and routines.

import { MAX_NAME_LENGTH } from '../../../../sql/syntax/limits.js';
import { NAME, OID, OIDVECTOR, ONE_CHAR, REGPROC, VOID } from '../../../../sql/types/catalog-types.js';
import { BOOLEAN, INTEGER, SMALLINT, type SqlType, TEXT } from '../../../../sql/types/sql-type.js';
import { elementOid, typeOid } from '../../../../sql/types/type-identifiers.js';
import { type TypeFamily, typeFamily } from '../../../../sql/types/type-name.js';
import type { SystemTable } from '../../../catalog/relation.js';
import { catalogRelation, NO_PRIVILEGES, OIDS, OWNER, schemaOid, TEXTS } from '../catalog-relation.js';
import type { CatalogView } from '../objects/catalog-view.js';
import { DEFAULT_COLLATION_OID, INTERNAL_LANGUAGE_OID, JAVASCRIPT_OID, PG_CATALOG_OID } from '../objects/oids.js';
import type { PgProc, PgType } from '../objects/pg-objects.js';

const CATEGORIES: Readonly<Record<TypeFamily, string>> = {
  boolean: 'B',
  number: 'N',
  text: 'S',
  bytes: 'U',
  datetime: 'D',
  time: 'D',
  interval: 'T',
  uuid: 'U',
  json: 'U',
  array: 'A',
  record: 'P',
  unknown: 'X',
};
const MODE_CODES = { in: 'i', out: 'o', inout: 'b' } as const;

function isPseudoType({ name }: PgType): boolean {
  return name === 'void' || name.endsWith('record');
}

function typeFunction(suffix: string): (type: PgType, view: CatalogView) => number | undefined {
  return ({ schema, functionPrefix }, view) => view.objects.procs.named({ schema, name: functionPrefix + suffix })?.oid;
}

const PG_TYPE = catalogRelation('pg_catalog.pg_type', (view) => view.objects.types.all, {
  oid: [OID, ({ oid }) => oid],
  typname: [NAME, ({ name }) => name],
  typnamespace: [OID, PG_CATALOG_OID],
  typowner: OWNER,
  // JDBC takes the longest name from here.
  typlen: [SMALLINT, ({ name, sizeBytes }) => (name === 'name' ? MAX_NAME_LENGTH + 1 : sizeBytes)],
  typbyval: [BOOLEAN, ({ sizeBytes }) => sizeBytes > 0 && sizeBytes <= 8],
  typtype: [ONE_CHAR, (each) => (isPseudoType(each) ? 'p' : 'b')],
  typcategory: [
    ONE_CHAR,
    (each) => (isPseudoType(each) ? 'P' : each.name === 'char' ? 'Z' : CATEGORIES[typeFamily(each.type)]),
  ],
  typisdefined: [BOOLEAN, true],
  typdelim: [ONE_CHAR, ','],
  typrelid: [OID, 0],
  typelem: [OID, ({ oid }) => elementOid(oid) ?? 0],
  typarray: [OID, ({ arrayOid }) => arrayOid],
  typinput: [REGPROC, typeFunction('in')],
  typoutput: [REGPROC, typeFunction('out')],
  typreceive: [REGPROC, typeFunction('recv')],
  typsend: [REGPROC, typeFunction('send')],
  typstorage: [ONE_CHAR, ({ sizeBytes }) => (sizeBytes < 0 ? 'x' : 'p')],
  typnotnull: [BOOLEAN, false],
  typbasetype: [OID, 0],
  typtypmod: [INTEGER, -1],
  typndims: [INTEGER, 0],
  typcollation: [OID, ({ type }) => (typeFamily(type) === 'text' ? DEFAULT_COLLATION_OID : 0)],
  typdefaultbin: [TEXT, null],
  typdefault: [TEXT, null],
  typacl: NO_PRIVILEGES,
});

function inputTypes({ definition }: PgProc): number[] {
  return definition.parameters.filter(({ mode }) => mode !== 'out').map(({ type }) => typeOid(type));
}

function hasOutputs({ definition }: PgProc): boolean {
  return definition.parameters.some(({ mode }) => mode !== 'in');
}

function resultType(proc: PgProc): SqlType {
  return proc.definition.returns ?? (hasOutputs(proc) ? { kind: 'record', fields: [] } : VOID);
}

const PG_PROC = catalogRelation('pg_catalog.pg_proc', (view) => view.listed(view.objects.procs), {
  oid: [OID, ({ oid }) => oid],
  proname: [NAME, ({ name }) => name],
  pronamespace: [OID, schemaOid],
  proowner: OWNER,
  prolang: [OID, ({ schema }) => (schema === 'pg_catalog' ? INTERNAL_LANGUAGE_OID : JAVASCRIPT_OID)],
  provariadic: [OID, 0],
  prokind: [ONE_CHAR, ({ definition }) => definition.kind[0]],
  prosecdef: [BOOLEAN, false],
  proleakproof: [BOOLEAN, false],
  proisstrict: [BOOLEAN, ({ definition }) => definition.returnsNullOnNullInput],
  proretset: [BOOLEAN, false],
  provolatile: [ONE_CHAR, 'v'],
  proparallel: [ONE_CHAR, 'u'],
  pronargs: [SMALLINT, (proc) => inputTypes(proc).length],
  pronargdefaults: [SMALLINT, 0],
  prorettype: [OID, (proc) => typeOid(resultType(proc))],
  proargtypes: [OIDVECTOR, inputTypes],
  proallargtypes: [
    OIDS,
    (proc) => (hasOutputs(proc) ? proc.definition.parameters.map(({ type }) => typeOid(type)) : null),
  ],
  proargmodes: [
    { kind: 'array', element: ONE_CHAR },
    (proc) => (hasOutputs(proc) ? proc.definition.parameters.map(({ mode }) => MODE_CODES[mode]) : null),
  ],
  proargnames: [
    TEXTS,
    ({ definition: { parameters } }) => (parameters.length > 0 ? parameters.map(({ name }) => name) : null),
  ],
  proargdefaults: [TEXT, null],
  prosrc: [TEXT, ({ definition }) => definition.externalName],
  probin: [TEXT, null],
  proconfig: [TEXTS, null],
  proacl: NO_PRIVILEGES,
});

export const TYPE_RELATIONS: readonly SystemTable[] = [PG_TYPE, PG_PROC];
