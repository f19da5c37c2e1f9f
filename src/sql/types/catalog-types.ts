// The types of PostgreSQL's catalog. Each is an ordinary type with an alias, so it is stored, compared and hashed as
// that type is. The alias changes only its name, its text and which values it takes.
import { SqlError } from '../sql-error.js';
import { type ReferenceAlias, SMALLINT, type SqlType } from './sql-type.js';
import type { Int64, Value } from './value.js';
import type { ValueContext } from './value-context.js';

export const OID: SqlType = { kind: 'bigint', alias: 'oid' };
export const REGCLASS: SqlType = { kind: 'bigint', alias: 'regclass' };
export const REGTYPE: SqlType = { kind: 'bigint', alias: 'regtype' };
export const REGPROC: SqlType = { kind: 'bigint', alias: 'regproc' };
export const REGNAMESPACE: SqlType = { kind: 'bigint', alias: 'regnamespace' };
export const REGROLE: SqlType = { kind: 'bigint', alias: 'regrole' };
export const NAME: SqlType = { kind: 'text', alias: 'name' };
/** The `name` of a schema. Text that is compared with it may use any of that schema's names. */
export const SCHEMA_NAME: SqlType = { kind: 'text', alias: 'schema' };
/** `"char"`, which holds one character or none. */
export const ONE_CHAR: SqlType = { kind: 'text', alias: 'char' };
/** The result of a function that has none. Its one value is the empty string. */
export const VOID: SqlType = { kind: 'text', alias: 'void' };
/** A vector is an array that counts from 0, and is written with spaces between its elements. */
export const INT2VECTOR: SqlType = { kind: 'array', element: SMALLINT, alias: 'vector' };
export const OIDVECTOR: SqlType = { kind: 'array', element: OID, alias: 'vector' };

const MAX_OID = 0xffff_ffff;

export function aliasOf(type: SqlType): string | undefined {
  return 'alias' in type ? type.alias : undefined;
}

export function referenceAliasOf(type: SqlType): ReferenceAlias | undefined {
  return type.kind === 'bigint' && type.alias !== 'oid' ? type.alias : undefined;
}

/** Whether reading a value of the type needs the context's `objectNames`. */
export function namesObjects(type: SqlType): boolean {
  if (type.kind === 'array') return namesObjects(type.element);
  return referenceAliasOf(type) !== undefined || aliasOf(type) === 'schema';
}

/** The subscript of an array's first element. */
export function lowerBoundOf(array: SqlType): number {
  return aliasOf(array) === 'vector' ? 0 : 1;
}

export function checkOid(value: Int64): number {
  if (value < 0 || value > MAX_OID) throw new SqlError('22003', `OID ${value} is out of range`);
  return value as number;
}

/** Makes a value of the type's kind into one of its alias. Undefined where every value is one already. */
export function aliasConversion(type: SqlType): ((value: never, context: ValueContext) => Value) | undefined {
  if (type.kind === 'bigint') return type.alias && checkOid;
  if (type.kind !== 'text') return undefined;
  if (type.alias === 'char') return (text: string) => Array.from(text.slice(0, 2))[0] ?? '';
  if (type.alias === 'schema') return (name: string, context) => context.objectNames?.schemaNames(name)[0] ?? name;
  return undefined;
}
