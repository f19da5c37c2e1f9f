import { aliasOf } from './catalog-types.js';
import type { SqlType, TypeKind } from './sql-type.js';

/** Types of one family can be compared with each other and share a column of a UNION. */
export type TypeFamily =
  | 'boolean'
  | 'number'
  | 'text'
  | 'bytes'
  | 'datetime'
  | 'time'
  | 'interval'
  | 'uuid'
  | 'json'
  | 'array'
  | 'record'
  | 'unknown';

const FAMILIES: Record<TypeKind, TypeFamily> = {
  boolean: 'boolean',
  smallint: 'number',
  integer: 'number',
  bigint: 'number',
  decimal: 'number',
  real: 'number',
  double: 'number',
  char: 'text',
  varchar: 'text',
  clob: 'text',
  text: 'text',
  binary: 'bytes',
  varbinary: 'bytes',
  blob: 'bytes',
  bytea: 'bytes',
  date: 'datetime',
  timestamp: 'datetime',
  timestamptz: 'datetime',
  time: 'time',
  interval: 'interval',
  uuid: 'uuid',
  json: 'json',
  array: 'array',
  record: 'record',
  unknown: 'unknown',
};

export function typeFamily(type: SqlType): TypeFamily {
  return FAMILIES[type.kind];
}

/** The name as PostgreSQL prints it, with its modifiers: "character varying(10)". */
export function typeName(type: SqlType): string {
  switch (type.kind) {
    case 'bigint':
      return type.alias ?? type.kind;
    case 'text':
      return type.alias === 'char' ? '"char"' : type.alias === 'schema' ? 'name' : (type.alias ?? type.kind);
    case 'double':
      return 'double precision';
    case 'decimal':
      return type.precision === undefined ? 'numeric' : `numeric(${type.precision},${type.scale ?? 0})`;
    case 'char':
      return `character${modifier(type.length)}`;
    case 'varchar':
      return `character varying${modifier(type.length)}`;
    case 'clob':
    case 'blob':
      return `${type.kind}${modifier(type.length)}`;
    case 'binary':
      return `char${modifier(type.length)} for bit data`;
    case 'varbinary':
      return `varchar${modifier(type.length)} for bit data`;
    case 'time':
    case 'timestamp':
      return `${type.kind}${modifier(type.precision)} without time zone`;
    case 'timestamptz':
      return `timestamp${modifier(type.precision)} with time zone`;
    case 'array':
      if (type.alias === 'vector') return type.element.kind === 'smallint' ? 'int2vector' : 'oidvector';
      return `${typeName(type.element)}[]`;
    default:
      return type.kind;
  }
}

function modifier(size: number | undefined): string {
  return size === undefined ? '' : `(${size})`;
}

/** Whether the two agree in kind and in every modifier. */
export function sameType(a: SqlType, b: SqlType): boolean {
  if (a === b) return true;
  if (a.kind === 'record' && b.kind === 'record') {
    return a.fields.length === b.fields.length && a.fields.every(({ type }, at) => sameType(type, b.fields[at].type));
  }
  if (a.kind === 'array' && b.kind === 'array') return a.alias === b.alias && sameType(a.element, b.element);
  return a.kind === b.kind && aliasOf(a) === aliasOf(b) && typeName(a) === typeName(b);
}

/** The type without its length, precision or scale. */
export function withoutModifiers(type: SqlType): SqlType {
  if (type.kind === 'array') return { ...type, element: withoutModifiers(type.element) };
  return 'length' in type || 'precision' in type ? { kind: type.kind } : type;
}
