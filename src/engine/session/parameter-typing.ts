import { SqlError } from '../../sql/sql-error.js';
import { commonType } from '../../sql/types/common-type.js';
import { fitsInteger } from '../../sql/types/numbers/integers.js';
import {
  BIGINT,
  BOOLEAN,
  BYTEA,
  DECIMAL,
  DOUBLE,
  INTEGER,
  type SqlType,
  TEXT,
  TIMESTAMPTZ,
} from '../../sql/types/sql-type.js';
import type { Connection, PreparedStatement } from './connection.js';
import { type ParameterSet, valueFor } from './parameter-binding.js';

type DeclaredTypes = readonly (SqlType | undefined)[];

/** Failures that can come from parameters having no type: no such function, an ambiguous one, a mismatch. */
const UNTYPED_FAILURES = new Set(['42883', '42725', '42804', '42P18']);

/** By statement, the declared types that it was found not to take. There are few, as types come from a short list. */
const refusedTypes = new WeakMap<PreparedStatement, Set<string>>();
const MAX_REFUSED_TYPES = 32;

/**
 * Prepares a statement for the values that it is about to run with. The engine infers each parameter's type from
 * its use, which is a guess unless the parameter is assigned to a column: text for `SELECT ?`, integer for
 * `quantity * ?`. Where a value does not suit the guess, the parameter is declared with the value's own type.
 * Types in `given` are the caller's own declarations, and always stand.
 */
export function prepareForValues(
  connection: Connection,
  sql: string,
  sets: readonly ParameterSet[],
  given?: DeclaredTypes,
): PreparedStatement {
  let guessed: PreparedStatement;
  try {
    guessed = connection.prepare(sql, given && { parameterTypes: given });
  } catch (error) {
    if (!lacksTypes(error)) throw error;
    const types = connection
      .parameterNames(sql)
      .map((name, index) => given?.[index] ?? betterType(TEXT, sets, name, index));
    const declared = prepareWith(connection, sql, types);
    if (declared === undefined) throw error;
    return declared;
  }

  const { parameters } = guessed;
  let types: (SqlType | undefined)[] | undefined;
  for (let index = 0; index < parameters.length; index++) {
    const { name, type, column } = parameters[index];
    const better = column === undefined && !given?.[index] ? betterType(type, sets, name, index) : undefined;
    if (better === undefined) continue;
    types ??= parameters.map((_, each) => given?.[each]);
    types[index] = better;
  }
  return types === undefined ? guessed : retype(connection, guessed, types);
}

/** Whether `prepareForValues` would keep to the statement as it is for these values, if no types were given. */
export function isPreparedFor({ parameters, declaresTypes }: PreparedStatement, values: readonly unknown[]): boolean {
  for (let index = 0; index < parameters.length; index++) {
    if (parameters[index].column === undefined && !suits(parameters[index].type, values[index])) return false;
  }
  return !declaresTypes;
}

/** Whether a statement may have failed to prepare only because its parameters have no types. */
export function lacksTypes(error: unknown): boolean {
  return error instanceof SqlError && UNTYPED_FAILURES.has(error.code);
}

/** The guess stands if the statement does not take the types, as `name = ?` does not take an integer. */
function retype(connection: Connection, guessed: PreparedStatement, types: DeclaredTypes): PreparedStatement {
  const key = JSON.stringify(types);
  const refused = refusedTypes.get(guessed);
  if (refused?.has(key)) return guessed;
  const declared = prepareWith(connection, guessed.sql, types);
  if (declared !== undefined) return declared;
  if ((refused?.size ?? 0) < MAX_REFUSED_TYPES) refusedTypes.set(guessed, (refused ?? new Set<string>()).add(key));
  return guessed;
}

function prepareWith(
  connection: Connection,
  sql: string,
  parameterTypes: DeclaredTypes,
): PreparedStatement | undefined {
  try {
    return connection.prepare(sql, { parameterTypes });
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    // Some functions, such as round(x, 2), take a fraction only as a decimal.
    if (!parameterTypes.includes(DOUBLE)) return undefined;
    const asDecimals = parameterTypes.map((type) => (type === DOUBLE ? DECIMAL : type));
    return prepareWith(connection, sql, asDecimals);
  }
}

/** A type that holds the parameter's value in every set, or undefined if the guess does. */
function betterType(
  guess: SqlType,
  sets: readonly ParameterSet[],
  name: string | undefined,
  index: number,
): SqlType | undefined {
  let better: SqlType | undefined;
  for (const set of sets) {
    const value = valueFor(set, name, index);
    if (suits(guess, value)) continue;
    const own = ownType(value);
    better = better === undefined || better === own ? own : (commonType([better, own]) ?? TEXT);
  }
  return better === TEXT ? undefined : better;
}

function suits(guess: SqlType, value: unknown): boolean {
  switch (guess.kind) {
    case 'smallint':
    case 'integer':
    case 'bigint':
      if (typeof value === 'number') return Number.isSafeInteger(value) && fitsInteger(value, guess.kind);
      return typeof value !== 'bigint' || fitsInteger(value, guess.kind);
    case 'text':
    case 'unknown':
      return typeof value === 'string' || value === null || value === undefined;
    default:
      return true;
  }
}

function ownType(value: unknown): SqlType {
  if (typeof value === 'boolean') return BOOLEAN;
  if (typeof value === 'bigint') return fitsInteger(value, 'bigint') ? BIGINT : DECIMAL;
  if (typeof value === 'number') {
    if (!Number.isSafeInteger(value)) return DOUBLE;
    return fitsInteger(value, 'integer') ? INTEGER : BIGINT;
  }
  if (value instanceof Uint8Array) return BYTEA;
  if (value instanceof Date) return TIMESTAMPTZ;
  if (!Array.isArray(value)) return TEXT;
  const itemTypes = new Set(value.filter((item) => item !== null && !Array.isArray(item)).map(ownType));
  return { kind: 'array', element: (itemTypes.size > 0 && commonType([...itemTypes])) || TEXT };
}
