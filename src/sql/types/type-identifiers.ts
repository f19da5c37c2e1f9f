// How gridd's types appear to PostgreSQL's clients: on the wire, and as rows of pg_type.
import { notSupported } from '../sql-error.js';
import * as catalogTypes from './catalog-types.js';
import * as types from './sql-type.js';

type SqlType = types.SqlType;

export interface PostgresType {
  readonly name: string;
  readonly oid: number;
  /** 0 if there is no array of it. */
  readonly arrayOid: number;
  /** -1 if it varies. */
  readonly sizeBytes: number;
  /** The type that holds its values. */
  readonly type: SqlType;
}

export const JSONB_OID = 3802;
const UNKNOWN_OID = 705;

const ROWS: readonly (readonly [name: string, oid: number, arrayOid: number, sizeBytes: number, type: SqlType])[] = [
  ['bool', 16, 1000, 1, types.BOOLEAN],
  ['bytea', 17, 1001, -1, types.BYTEA],
  ['char', 18, 1002, 1, catalogTypes.ONE_CHAR],
  ['name', 19, 1003, 64, catalogTypes.NAME],
  ['int8', 20, 1016, 8, types.BIGINT],
  ['int2', 21, 1005, 2, types.SMALLINT],
  ['int2vector', 22, 0, -1, catalogTypes.INT2VECTOR],
  ['int4', 23, 1007, 4, types.INTEGER],
  ['regproc', 24, 1008, 4, catalogTypes.REGPROC],
  ['text', 25, 1009, -1, types.TEXT],
  ['oid', 26, 1028, 4, catalogTypes.OID],
  ['oidvector', 30, 0, -1, catalogTypes.OIDVECTOR],
  ['json', 114, 199, -1, types.JSON_TYPE],
  ['float4', 700, 1021, 4, types.REAL],
  ['float8', 701, 1022, 8, types.DOUBLE],
  ['bpchar', 1042, 1014, -1, { kind: 'char' }],
  ['varchar', 1043, 1015, -1, { kind: 'varchar' }],
  ['date', 1082, 1182, 4, types.DATE],
  ['time', 1083, 1183, 8, types.TIME],
  ['timestamp', 1114, 1115, 8, types.TIMESTAMP],
  ['timestamptz', 1184, 1185, 8, types.TIMESTAMPTZ],
  ['interval', 1186, 1187, 16, types.INTERVAL],
  ['numeric', 1700, 1231, -1, types.DECIMAL],
  ['regclass', 2205, 2210, 4, catalogTypes.REGCLASS],
  ['regtype', 2206, 2211, 4, catalogTypes.REGTYPE],
  ['record', 2249, 2287, -1, { kind: 'record', fields: [] }],
  ['void', 2278, 0, 4, catalogTypes.VOID],
  ['uuid', 2950, 2951, 16, types.UUID],
  ['jsonb', JSONB_OID, 3807, -1, types.JSON_TYPE],
  ['regnamespace', 4089, 4090, 4, catalogTypes.REGNAMESPACE],
  ['regrole', 4096, 4097, 4, catalogTypes.REGROLE],
];

/** All but the arrays of them. */
export const POSTGRES_TYPES: readonly PostgresType[] = ROWS.map(([name, oid, arrayOid, sizeBytes, type]) => ({
  name,
  oid,
  arrayOid,
  sizeBytes,
  type,
}));

const BY_NAME = new Map(POSTGRES_TYPES.map((each) => [each.name, each]));
const BY_OID = new Map(POSTGRES_TYPES.map((each) => [each.oid, each]));
const BY_ARRAY_OID = new Map(
  POSTGRES_TYPES.filter(({ arrayOid }) => arrayOid > 0).map((each) => [each.arrayOid, each]),
);

/** By kind or alias, where PostgreSQL has another name for it. */
const POSTGRES_NAMES: ReadonlyMap<string, string> = new Map([
  ['boolean', 'bool'],
  ['smallint', 'int2'],
  ['integer', 'int4'],
  ['bigint', 'int8'],
  ['real', 'float4'],
  ['double', 'float8'],
  ['decimal', 'numeric'],
  ['clob', 'text'],
  ['unknown', 'text'],
  ['binary', 'bytea'],
  ['varbinary', 'bytea'],
  ['blob', 'bytea'],
  ['schema', 'name'],
]);

/** PostgreSQL adds the size of a length word to the modifier of a type whose size varies. */
const MODIFIER_BIAS = 4;

function isPlainArray(type: SqlType): boolean {
  return type.kind === 'array' && type.alias === undefined;
}

/** What a type is shown as. For an array, what its elements are shown as. */
export function postgresTypeOf(type: SqlType): PostgresType {
  if (type.kind === 'array' && type.alias === undefined) return postgresTypeOf(type.element);
  let name = catalogTypes.aliasOf(type) ?? type.kind;
  if (type.kind === 'array') name = `${postgresTypeOf(type.element).name}vector`;
  if (type.kind === 'char') name = 'bpchar';
  return BY_NAME.get(POSTGRES_NAMES.get(name) ?? name) as PostgresType;
}

export function typeOid(type: SqlType): number {
  const { oid, arrayOid } = postgresTypeOf(type);
  return isPlainArray(type) ? arrayOid || typeOid({ kind: 'array', element: types.TEXT }) : oid;
}

export function elementOid(arrayOid: number): number | undefined {
  const vector = BY_OID.get(arrayOid)?.type;
  return vector?.kind === 'array' ? typeOid(vector.element) : BY_ARRAY_OID.get(arrayOid)?.oid;
}

export function typeSizeBytes(type: SqlType): number {
  return type.kind === 'array' ? -1 : postgresTypeOf(type).sizeBytes;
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

/** The inverse of `typeModifier`. */
export function withTypeModifier(type: SqlType, modifier: number): SqlType {
  const size = modifier - MODIFIER_BIAS;
  switch (type.kind) {
    case 'char':
    case 'varchar':
      return size > 0 ? { ...type, length: size } : type;
    case 'decimal':
      return size >= 0 ? { ...type, precision: size >> 16, scale: size & 0xffff } : type;
    case 'time':
    case 'timestamp':
    case 'timestamptz':
      return modifier >= 0 ? { ...type, precision: modifier } : type;
    case 'array':
      return { ...type, element: withTypeModifier(type.element, modifier) };
    default:
      return type;
  }
}

function typeWithOid(oid: number): SqlType | undefined {
  const element = BY_ARRAY_OID.get(oid)?.type;
  return element ? { kind: 'array', element } : BY_OID.get(oid)?.type;
}

/** The type that a client declared for a parameter, or undefined where it leaves that to the server. */
export function declaredType(oid: number): SqlType | undefined {
  if (oid === 0 || oid === UNKNOWN_OID) return undefined;
  const type = typeWithOid(oid);
  if (type !== undefined && postgresTypeOf(type).name !== 'record') return type;
  throw notSupported(`a parameter of the type with OID ${oid >>> 0}`, { hint: 'Send it as text.' });
}
