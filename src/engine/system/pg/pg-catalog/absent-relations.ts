import { INT2VECTOR, NAME, OID, ONE_CHAR, REGTYPE, SCHEMA_NAME } from '../../../../sql/types/catalog-types.js';
import { BIGINT, BOOLEAN, INTEGER, REAL, SMALLINT, type SqlType, TEXT } from '../../../../sql/types/sql-type.js';
import type { SystemTable } from '../../../catalog/relation.js';
import { emptyRelation, OIDS, TEXTS } from '../catalog-relation.js';

/** The relations of things that gridd does not have. Tools join to them even when they describe a plain table. */
export const ABSENT_RELATIONS: readonly SystemTable[] = Object.entries<Record<string, SqlType>>({
  pg_auth_members: { 'roleid member grantor': OID, admin_option: BOOLEAN },
  pg_depend: {
    'classid objid': OID,
    objsubid: INTEGER,
    'refclassid refobjid': OID,
    refobjsubid: INTEGER,
    deptype: ONE_CHAR,
  },
  pg_enum: { 'oid enumtypid': OID, enumsortorder: REAL, enumlabel: NAME },
  pg_extension: { oid: OID, extname: NAME, 'extowner extnamespace': OID, extrelocatable: BOOLEAN, extversion: TEXT },
  pg_foreign_server: { oid: OID, srvname: NAME, 'srvowner srvfdw': OID, srvoptions: TEXTS },
  pg_foreign_table: { 'ftrelid ftserver': OID, ftoptions: TEXTS },
  pg_inherits: { 'inhrelid inhparent': OID, inhseqno: INTEGER, inhdetachpending: BOOLEAN },
  pg_matviews: {
    schemaname: SCHEMA_NAME,
    'matviewname matviewowner tablespace': NAME,
    'hasindexes ispopulated': BOOLEAN,
    definition: TEXT,
  },
  pg_opclass: { 'oid opcmethod': OID, opcname: NAME, 'opcnamespace opcintype': OID, opcdefault: BOOLEAN },
  pg_partitioned_table: {
    partrelid: OID,
    partstrat: ONE_CHAR,
    partnatts: SMALLINT,
    partdefid: OID,
    partattrs: INT2VECTOR,
  },
  pg_policy: {
    oid: OID,
    polname: NAME,
    polrelid: OID,
    polcmd: ONE_CHAR,
    polpermissive: BOOLEAN,
    polroles: OIDS,
    'polqual polwithcheck': TEXT,
  },
  pg_publication: {
    oid: OID,
    pubname: NAME,
    pubowner: OID,
    'puballtables pubinsert pubupdate pubdelete pubtruncate pubviaroot': BOOLEAN,
  },
  pg_publication_namespace: { 'oid pnpubid pnnspid': OID },
  pg_publication_rel: { 'oid prpubid prrelid': OID, prqual: TEXT, prattrs: INT2VECTOR },
  pg_range: { 'rngtypid rngsubtype rngmultitypid rngcollation rngsubopc': OID },
  pg_rewrite: { oid: OID, rulename: NAME, ev_class: OID, 'ev_type ev_enabled': ONE_CHAR, is_instead: BOOLEAN },
  pg_sequence: { 'seqrelid seqtypid': OID, 'seqstart seqincrement seqmax seqmin seqcache': BIGINT, seqcycle: BOOLEAN },
  pg_sequences: {
    schemaname: SCHEMA_NAME,
    'sequencename sequenceowner': NAME,
    data_type: REGTYPE,
    'start_value min_value max_value increment_by': BIGINT,
    cycle: BOOLEAN,
    'cache_size last_value': BIGINT,
  },
  pg_shdescription: { 'objoid classoid': OID, description: TEXT },
  pg_statistic_ext: {
    'oid stxrelid': OID,
    stxname: NAME,
    'stxnamespace stxowner': OID,
    stxstattarget: INTEGER,
    stxkeys: INT2VECTOR,
    stxkind: { kind: 'array', element: ONE_CHAR },
  },
}).map(([name, columns]) => emptyRelation(`pg_catalog.${name}`, columns));
