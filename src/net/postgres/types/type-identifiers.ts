import { notSupported } from '../../../sql/sql-error.js';
import type { SqlType, TypeKind } from '../../../sql/types/sql-type.js';

type ScalarKind = Exclude<TypeKind, 'array'>;

/** A row of PostgreSQL's pg_type. A size of -1 means that it varies. */
type PostgresType = readonly [oid: number, arrayOid: number, sizeBytes: number];

const TEXT: PostgresType = [25, 1009, -1];
const BYTEA: PostgresType = [17, 1001, -1];

/** The type that each of ours is shown as. Where several share one, the first is what a client means by it. */
const POSTGRES_TYPES: Record<ScalarKind, PostgresType> = {
  boolean: [16, 1000, 1],
  smallint: [21, 1005, 2],
  integer: [23, 1007, 4],
  bigint: [20, 1016, 8],
  real: [700, 1021, 4],
  double: [701, 1022, 8],
  decimal: [1700, 1231, -1],
  char: [1042, 1014, -1],
  varchar: [1043, 1015, -1],
  text: TEXT,
  clob: TEXT,
  unknown: TEXT,
  bytea: BYTEA,
  binary: BYTEA,
  varbinary: BYTEA,
  blob: BYTEA,
  uuid: [2950, 2951, 16],
  json: [114, 199, -1],
  date: [1082, 1182, 4],
  time: [1083, 1183, 8],
  timestamp: [1114, 1115, 8],
  timestamptz: [1184, 1185, 8],
  interval: [1186, 1187, 16],
};

export const OID_OID = 26;
export const JSONB_OID = 3802;
const NAME_OID = 19;
const UNKNOWN_OID = 705;

/** Types that drivers declare for parameters though no column has them, and the types that hold their values. */
const STAND_INS: readonly (readonly [ScalarKind, PostgresType])[] = [
  ['text', [NAME_OID, 1003, 64]],
  ['bigint', [OID_OID, 1028, 4]],
  ['json', [JSONB_OID, 3807, -1]],
];

const TYPES_BY_OID = new Map<number, SqlType>();
const ELEMENT_OIDS = new Map<number, number>();
for (const [kind, [oid, arrayOid]] of [...Object.entries(POSTGRES_TYPES), ...STAND_INS]) {
  if (TYPES_BY_OID.has(oid)) continue;
  const element = { kind } as SqlType;
  TYPES_BY_OID.set(oid, element).set(arrayOid, { kind: 'array', element });
  ELEMENT_OIDS.set(arrayOid, oid);
}

/** PostgreSQL adds the size of a length word to the modifier of a type whose size varies. */
const MODIFIER_BIAS = 4;

export function typeOid(type: SqlType): number {
  if (type.kind !== 'array') return POSTGRES_TYPES[type.kind][0];
  return type.element.kind === 'array' ? typeOid(type.element) : POSTGRES_TYPES[type.element.kind][1];
}

export function elementOid(arrayOid: number): number | undefined {
  return ELEMENT_OIDS.get(arrayOid);
}

export function typeSizeBytes(type: SqlType): number {
  return type.kind === 'array' ? -1 : POSTGRES_TYPES[type.kind][2];
}

/** A type's length or precision as pg_attribute.atttypmod holds it, or -1. */
export function typeModifier(type: SqlType): number {
  switch (type.kind) {
    case 'char':
    case 'varchar':
      return type.length === undefined ? -1 : type.length + MODIFIER_BIAS;
    case 'decimal':
      return type.precision === undefined ? -1 : ((type.precision << 16) | (type.scale ?? 0)) + MODIFIER_BIAS;
    case 'time':
    case 'timestamp':
    case 'timestamptz':
      return type.precision ?? -1;
    case 'array':
      return typeModifier(type.element);
    default:
      return -1;
  }
}

/** The type that a client declared for a parameter, or undefined where it leaves that to the server. */
export function declaredType(oid: number): SqlType | undefined {
  if (oid === 0 || oid === UNKNOWN_OID) return undefined;
  const type = TYPES_BY_OID.get(oid);
  if (!type) throw notSupported(`a parameter of the type with OID ${oid >>> 0}`, { hint: 'Send it as text.' });
  return type;
}
