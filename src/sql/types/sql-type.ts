/** An OID that is written as the name of its object. */
export type ReferenceAlias = 'regclass' | 'regtype' | 'regproc' | 'regnamespace' | 'regrole';

/** A SQL type as plain data. The catalog stores it, so its shape is part of the stored format. */
export type SqlType =
  | { readonly kind: 'boolean' | 'smallint' | 'integer' | 'real' | 'double' }
  /** An `alias` makes it one of the types of PostgreSQL's catalog. See catalog-types.ts. */
  | { readonly kind: 'bigint'; readonly alias?: 'oid' | ReferenceAlias }
  | { readonly kind: 'text'; readonly alias?: 'name' | 'schema' | 'char' | 'void' }
  | { readonly kind: 'bytea' | 'uuid' | 'json' | 'date' | 'interval' }
  /** Without a precision, each value keeps its own scale. With one, `scale` is present too. */
  | { readonly kind: 'decimal'; readonly precision?: number; readonly scale?: number }
  /** `length` counts code points. */
  | { readonly kind: 'char' | 'varchar' | 'clob'; readonly length?: number }
  /** CHAR FOR BIT DATA, VARCHAR FOR BIT DATA and BLOB. `length` counts bytes. */
  | { readonly kind: 'binary' | 'varbinary' | 'blob'; readonly length?: number }
  /** `precision` counts the digits of a second's fraction, 6 if absent. */
  | { readonly kind: 'time' | 'timestamp' | 'timestamptz'; readonly precision?: number }
  /** One-dimensional. Expressions and parameters have this type; columns do not. */
  | { readonly kind: 'array'; readonly element: SqlType; readonly alias?: 'vector' }
  /** What a function of several columns gives outside FROM. */
  | { readonly kind: 'record'; readonly fields: readonly { readonly name: string; readonly type: SqlType }[] }
  /** A quoted literal, NULL or parameter whose context has not yet given it a type. */
  | { readonly kind: 'unknown' };

export type TypeKind = SqlType['kind'];

export const BOOLEAN: SqlType = { kind: 'boolean' };
export const SMALLINT: SqlType = { kind: 'smallint' };
export const INTEGER: SqlType = { kind: 'integer' };
export const BIGINT: SqlType = { kind: 'bigint' };
export const REAL: SqlType = { kind: 'real' };
export const DOUBLE: SqlType = { kind: 'double' };
export const DECIMAL: SqlType = { kind: 'decimal' };
export const TEXT: SqlType = { kind: 'text' };
export const BYTEA: SqlType = { kind: 'bytea' };
export const UUID: SqlType = { kind: 'uuid' };
export const JSON_TYPE: SqlType = { kind: 'json' };
export const DATE: SqlType = { kind: 'date' };
export const TIME: SqlType = { kind: 'time' };
export const TIMESTAMP: SqlType = { kind: 'timestamp' };
export const TIMESTAMPTZ: SqlType = { kind: 'timestamptz' };
export const INTERVAL: SqlType = { kind: 'interval' };
export const UNKNOWN: SqlType = { kind: 'unknown' };
