// Tables, views and indexes, and their columns.
import { INT2VECTOR, NAME, OID, OIDVECTOR, ONE_CHAR, SCHEMA_NAME } from '../../../../sql/types/catalog-types.js';
import { BOOLEAN, INTEGER, REAL, SMALLINT, TEXT } from '../../../../sql/types/sql-type.js';
import { typeModifier, typeOid, typeSizeBytes } from '../../../../sql/types/type-identifiers.js';
import { typeFamily } from '../../../../sql/types/type-name.js';
import type { SystemTable } from '../../../catalog/relation.js';
import { catalogRelation, NO_PRIVILEGES, schemaOid, TEXTS } from '../catalog-relation.js';
import { attributesOf, type PgAttribute } from '../objects/attributes.js';
import type { CatalogView } from '../objects/catalog-view.js';
import { indexText, viewText } from '../objects/definition-text.js';
import { BTREE_OID, DEFAULT_COLLATION_OID, HEAP_OID, hashedOid } from '../objects/oids.js';
import type { PgClass, PgIndex } from '../objects/pg-objects.js';

const classes = (view: CatalogView): readonly PgClass[] => view.listed(view.objects.classes);
const indexes = (view: CatalogView): PgIndex[] => classes(view).filter((each) => each.kind === 'index');

function relationKind({ kind, schema }: PgClass): string {
  if (kind === 'index') return 'i';
  return kind === 'view' || schema === 'information_schema' ? 'v' : 'r';
}

function accessMethod(object: PgClass): number {
  return object.kind === 'index' ? BTREE_OID : relationKind(object) === 'r' ? HEAP_OID : 0;
}

function rowCount(object: PgClass, view: CatalogView): number {
  if (object.kind === 'index') return rowCount(object.table, view);
  if (object.kind !== 'table') return -1;
  return Math.fround(view.viewer.services.cluster?.estimateRows(object.relation) ?? object.relation.store.counts.total);
}

function hasIndex(object: PgClass): boolean {
  return object.kind === 'table' && object.relation.definition.indexes.some(({ origin }) => origin !== 'foreignKey');
}

/** PostgreSQL enforces foreign keys with triggers, and psql looks for them only where this is true. */
function hasTriggers(object: PgClass, view: CatalogView): boolean {
  if (object.kind !== 'table') return false;
  return object.relation.definition.triggers.length > 0 || view.objects.linkedTables.has(object);
}

function gridOptions(object: PgClass): string[] | null {
  if (object.kind !== 'table') return null;
  const { distribution, persistent } = object.relation.definition;
  return [`distribution=${distribution.kind}`, `persistent=${Boolean(persistent)}`];
}

const PG_CLASS = catalogRelation('pg_catalog.pg_class', classes, {
  oid: [OID, ({ oid }) => oid],
  relname: [NAME, ({ name }) => name],
  relnamespace: [OID, schemaOid],
  reltype: [OID, 0],
  reloftype: [OID, 0],
  relowner: [OID, (object, view) => view.ownerOf(object).oid],
  relam: [OID, accessMethod],
  relfilenode: [OID, 0],
  reltablespace: [OID, 0],
  relpages: [INTEGER, 0],
  reltuples: [REAL, rowCount],
  relallvisible: [INTEGER, 0],
  reltoastrelid: [OID, 0],
  relhasindex: [BOOLEAN, hasIndex],
  relisshared: [BOOLEAN, false],
  relpersistence: [ONE_CHAR, 'p'],
  relkind: [ONE_CHAR, relationKind],
  relnatts: [SMALLINT, ({ columns }) => columns.length],
  relchecks: [SMALLINT, (each) => (each.kind === 'table' ? each.relation.definition.checks.length : 0)],
  relhasrules: [BOOLEAN, false],
  relhastriggers: [BOOLEAN, hasTriggers],
  relhassubclass: [BOOLEAN, false],
  relrowsecurity: [BOOLEAN, false],
  relforcerowsecurity: [BOOLEAN, false],
  relispopulated: [BOOLEAN, true],
  relreplident: [ONE_CHAR, ({ kind }) => (kind === 'table' ? 'd' : 'n')],
  relispartition: [BOOLEAN, false],
  relrewrite: [OID, 0],
  relacl: NO_PRIVILEGES,
  reloptions: [TEXTS, gridOptions],
  relpartbound: [TEXT, null],
});

const PG_ATTRIBUTE = catalogRelation('pg_catalog.pg_attribute', (view) => attributesOf(classes(view)), {
  attrelid: [OID, ({ owner }) => owner.oid],
  attname: [NAME, ({ column }) => column.name],
  atttypid: [OID, ({ column }) => typeOid(column.type)],
  attstattarget: [INTEGER, -1],
  attlen: [SMALLINT, ({ column }) => typeSizeBytes(column.type)],
  attnum: [SMALLINT, ({ number }) => number],
  attndims: [INTEGER, ({ column }) => Number(column.type.kind === 'array')],
  atttypmod: [INTEGER, ({ column }) => typeModifier(column.type)],
  attstorage: [ONE_CHAR, ({ column }) => (typeSizeBytes(column.type) < 0 ? 'x' : 'p')],
  attcompression: [ONE_CHAR, ''],
  attnotnull: [BOOLEAN, ({ column }) => column.notNull === true || column.identity !== undefined],
  atthasdef: [BOOLEAN, ({ column }) => column.defaultSql !== undefined],
  atthasmissing: [BOOLEAN, false],
  attidentity: [ONE_CHAR, ({ column: { identity } }) => (identity === undefined ? '' : identity.always ? 'a' : 'd')],
  attgenerated: [ONE_CHAR, ''],
  attisdropped: [BOOLEAN, false],
  attislocal: [BOOLEAN, true],
  attinhcount: [INTEGER, 0],
  attcollation: [OID, ({ column }) => (typeFamily(column.type) === 'text' ? DEFAULT_COLLATION_OID : 0)],
  attacl: NO_PRIVILEGES,
  attoptions: [TEXTS, null],
  attfdwoptions: [TEXTS, null],
});

function defaults(view: CatalogView): (PgAttribute & { readonly oid: number })[] {
  const taken = new Set<number>();
  return attributesOf(classes(view))
    .filter(({ column }) => column.defaultSql !== undefined)
    .map((each) => ({ ...each, oid: hashedOid(`${each.owner.oid} ${each.column.name}`, taken) }));
}

const PG_ATTRDEF = catalogRelation('pg_catalog.pg_attrdef', defaults, {
  oid: [OID, ({ oid }) => oid],
  adrelid: [OID, ({ owner }) => owner.oid],
  adnum: [SMALLINT, ({ number }) => number],
  adbin: [TEXT, ({ column }) => column.defaultSql],
});

/** The bits of `indoption` for DESC and NULLS FIRST. */
const DESCENDING = 3;

const PG_INDEX = catalogRelation('pg_catalog.pg_index', indexes, {
  indexrelid: [OID, ({ oid }) => oid],
  indrelid: [OID, ({ table }) => table.oid],
  indnatts: [SMALLINT, ({ columns }) => columns.length],
  indnkeyatts: [SMALLINT, ({ columns }) => columns.length],
  indisunique: [BOOLEAN, ({ definition }) => definition.unique],
  indnullsnotdistinct: [BOOLEAN, false],
  indisprimary: [BOOLEAN, ({ definition }) => definition.origin === 'primaryKey'],
  indisexclusion: [BOOLEAN, false],
  indimmediate: [BOOLEAN, true],
  indisclustered: [BOOLEAN, false],
  indisvalid: [BOOLEAN, true],
  indcheckxmin: [BOOLEAN, false],
  indisready: [BOOLEAN, true],
  indislive: [BOOLEAN, true],
  indisreplident: [BOOLEAN, false],
  indkey: [INT2VECTOR, ({ definition }) => definition.columns.map(({ column }) => column + 1)],
  indcollation: [OIDVECTOR, ({ columns }) => columns.map(() => 0)],
  indclass: [OIDVECTOR, ({ columns }) => columns.map(() => 0)],
  indoption: [INT2VECTOR, ({ definition }) => definition.columns.map((key) => (key.descending ? DESCENDING : 0))],
  indexprs: [TEXT, null],
  indpred: [TEXT, null],
});

const PG_TABLES = catalogRelation(
  'pg_catalog.pg_tables',
  (view) => classes(view).filter((each) => relationKind(each) === 'r'),
  {
    schemaname: [SCHEMA_NAME, ({ schema }) => schema],
    tablename: [NAME, ({ name }) => name],
    tableowner: [NAME, (object, view) => view.ownerOf(object).name],
    tablespace: [NAME, null],
    hasindexes: [BOOLEAN, hasIndex],
    hasrules: [BOOLEAN, false],
    hastriggers: [BOOLEAN, hasTriggers],
    rowsecurity: [BOOLEAN, false],
  },
);

const PG_VIEWS = catalogRelation(
  'pg_catalog.pg_views',
  (view) => classes(view).filter((each) => each.kind === 'view'),
  {
    schemaname: [SCHEMA_NAME, ({ schema }) => schema],
    viewname: [NAME, ({ name }) => name],
    viewowner: [NAME, (object, view) => view.ownerOf(object).name],
    definition: [TEXT, viewText],
  },
);

const PG_INDEXES = catalogRelation('pg_catalog.pg_indexes', indexes, {
  schemaname: [SCHEMA_NAME, ({ schema }) => schema],
  tablename: [NAME, ({ table }) => table.name],
  indexname: [NAME, ({ name }) => name],
  tablespace: [NAME, null],
  indexdef: [TEXT, (index, view) => indexText(view, index)],
});

export const CLASS_RELATIONS: readonly SystemTable[] = [
  PG_CLASS,
  PG_ATTRIBUTE,
  PG_ATTRDEF,
  PG_INDEX,
  PG_TABLES,
  PG_VIEWS,
  PG_INDEXES,
];
