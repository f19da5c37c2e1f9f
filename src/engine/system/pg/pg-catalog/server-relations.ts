// What belongs to no schema: the schemas themselves, the database, its users and its settings.
import { NAME, OID, ONE_CHAR, SCHEMA_NAME } from '../../../../sql/types/catalog-types.js';
import { BOOLEAN, INTEGER, TEXT, TIMESTAMPTZ } from '../../../../sql/types/sql-type.js';
import type { SystemTable } from '../../../catalog/relation.js';
import { SETTING_DEFINITIONS } from '../../../settings/setting-definitions.js';
import { type Columns, catalogRelation, NO_PRIVILEGES, OWNER, TEXTS } from '../catalog-relation.js';
import { attributesOf } from '../objects/attributes.js';
import type { CatalogView } from '../objects/catalog-view.js';
import {
  BTREE_OID,
  CLASS_OIDS,
  DATABASE_OID,
  DEFAULT_COLLATION_OID,
  HEAP_OID,
  INTERNAL_LANGUAGE_OID,
  JAVASCRIPT_OID,
  PG_CATALOG_OID,
  TABLESPACE_OID,
} from '../objects/oids.js';

export const UTF8_ENCODING = 6;

const viewer = (view: CatalogView): CatalogView['viewer'][] => [view.viewer];

/** A relation whose rows are always these OIDs and names. */
function fixedRelation(
  name: string,
  rows: readonly (readonly [oid: number, name: string])[],
  nameColumn: string,
  others: Columns<readonly [number, string]>,
): SystemTable {
  return catalogRelation(`pg_catalog.${name}`, () => rows, {
    oid: [OID, ([oid]) => oid],
    [nameColumn]: [NAME, (row) => row[1]],
    ...others,
  });
}

const PG_NAMESPACE = catalogRelation('pg_catalog.pg_namespace', (view) => view.listed(view.objects.schemas), {
  oid: [OID, ({ oid }) => oid],
  nspname: [SCHEMA_NAME, ({ name }) => name],
  nspowner: OWNER,
  nspacl: NO_PRIVILEGES,
});

const PG_DATABASE = catalogRelation('pg_catalog.pg_database', viewer, {
  oid: [OID, DATABASE_OID],
  datname: [NAME, ({ database }) => database],
  datdba: OWNER,
  encoding: [INTEGER, UTF8_ENCODING],
  datlocprovider: [ONE_CHAR, 'c'],
  datistemplate: [BOOLEAN, false],
  datallowconn: [BOOLEAN, true],
  datconnlimit: [INTEGER, -1],
  dattablespace: [OID, TABLESPACE_OID],
  datcollate: [TEXT, 'C'],
  datctype: [TEXT, 'C'],
  daticulocale: [TEXT, null],
  datcollversion: [TEXT, null],
  datacl: NO_PRIVILEGES,
});

const PG_ROLES = catalogRelation('pg_catalog.pg_roles', (view) => view.roles, {
  rolname: [NAME, ({ name }) => name],
  rolsuper: [BOOLEAN, ({ admin }) => admin],
  rolinherit: [BOOLEAN, true],
  rolcreaterole: [BOOLEAN, false],
  rolcreatedb: [BOOLEAN, false],
  rolcanlogin: [BOOLEAN, true],
  rolreplication: [BOOLEAN, false],
  rolconnlimit: [INTEGER, -1],
  rolvaliduntil: [TIMESTAMPTZ, null],
  rolbypassrls: [BOOLEAN, false],
  rolconfig: [TEXTS, null],
  oid: [OID, ({ oid }) => oid],
});

const PG_USER = catalogRelation('pg_catalog.pg_user', (view) => view.roles, {
  usename: [NAME, ({ name }) => name],
  usesysid: [OID, ({ oid }) => oid],
  usecreatedb: [BOOLEAN, false],
  usesuper: [BOOLEAN, ({ admin }) => admin],
  userepl: [BOOLEAN, false],
  usebypassrls: [BOOLEAN, false],
});

const PG_SETTINGS = catalogRelation('pg_catalog.pg_settings', () => [...SETTING_DEFINITIONS.values()], {
  name: [TEXT, ({ name }) => name],
  setting: [TEXT, ({ name }, view) => view.viewer.settings.show(name)],
  context: [TEXT, ({ normalize }) => (normalize === undefined ? 'internal' : 'user')],
  boot_val: [TEXT, ({ initial }) => initial],
});

function descriptions(
  view: CatalogView,
): (readonly [object: number, classOid: number, column: number, text?: string])[] {
  const { classes, procs } = view.objects;
  const { pg_class: ofClass, pg_proc: ofProc } = CLASS_OIDS;
  return [
    ...classes.all.map(({ oid, comment }) => [oid, ofClass, 0, comment] as const),
    ...attributesOf(classes.all).map(
      ({ owner, number, column }) => [owner.oid, ofClass, number, column.comment] as const,
    ),
    ...procs.all.map(({ oid, comment }) => [oid, ofProc, 0, comment] as const),
  ].filter((row) => row[3] !== undefined);
}

const PG_DESCRIPTION = catalogRelation('pg_catalog.pg_description', descriptions, {
  objoid: [OID, (row) => row[0]],
  classoid: [OID, (row) => row[1]],
  objsubid: [INTEGER, (row) => row[2]],
  description: [TEXT, (row) => row[3]],
});

export const SERVER_RELATIONS: readonly SystemTable[] = [
  PG_NAMESPACE,
  PG_DATABASE,
  PG_ROLES,
  PG_USER,
  PG_SETTINGS,
  PG_DESCRIPTION,
  fixedRelation(
    'pg_am',
    [
      [HEAP_OID, 'heap'],
      [BTREE_OID, 'btree'],
    ],
    'amname',
    { amtype: [ONE_CHAR, ([oid]) => (oid === HEAP_OID ? 't' : 'i')] },
  ),
  fixedRelation(
    'pg_language',
    [
      [INTERNAL_LANGUAGE_OID, 'internal'],
      [JAVASCRIPT_OID, 'javascript'],
    ],
    'lanname',
    { lanowner: OWNER },
  ),
  fixedRelation('pg_tablespace', [[TABLESPACE_OID, 'pg_default']], 'spcname', {
    spcowner: OWNER,
    spcacl: NO_PRIVILEGES,
    spcoptions: [TEXTS, null],
  }),
  fixedRelation(
    'pg_collation',
    [
      [DEFAULT_COLLATION_OID, 'default'],
      [950, 'C'],
      [951, 'POSIX'],
    ],
    'collname',
    {
      collnamespace: [OID, PG_CATALOG_OID],
      collowner: OWNER,
      collencoding: [INTEGER, -1],
    },
  ),
];
