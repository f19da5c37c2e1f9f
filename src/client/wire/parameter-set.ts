/// <reference lib="es2024.string" />
import type { ParameterSet } from '../../protocol/requests.js';
import type { ParameterValues } from '../api.js';
import { QueryError } from '../errors.js';

const NO_VALUES: ParameterSet = [];

/** A copy of the caller's values that holds only what the protocol can carry. Throws `QueryError`. */
export function toParameterSet(values: ParameterValues | undefined): ParameterSet {
  if (values === undefined) return NO_VALUES;
  if (Array.isArray(values)) {
    const set = new Array<unknown>(values.length);
    for (let index = 0; index < values.length; index++) set[index] = toWireValue(values[index], index);
    return set;
  }
  if (typeof values !== 'object' || values === null || values instanceof Date || ArrayBuffer.isView(values)) {
    throw new QueryError({ code: '22023', message: 'parameters must be given as an array, or as an object by name' });
  }
  const set = new Map<string, unknown>();
  for (const [name, value] of values instanceof Map ? values : Object.entries(values)) {
    // The server names the parameter, if the statement does need this one.
    if (value !== undefined) set.set(String(name), toWireValue(value, String(name)));
  }
  return set;
}

/** The statement's text, if UTF-8 can carry it. Throws `QueryError`. */
export function toStatementText(sql: string): string {
  if (typeof sql !== 'string') throw new QueryError({ code: '22023', message: 'the statement must be a string' });
  if (!sql.isWellFormed()) throw new QueryError({ code: '22021', message: 'the statement has an unpaired surrogate' });
  return sql;
}

/** `key` is the index or name by which an error calls the parameter. */
export function toWireValue(value: unknown, key: number | string): unknown {
  switch (typeof value) {
    case 'number':
    case 'boolean':
      return value;
    case 'string':
      if (!value.isWellFormed()) throw refusal(key, 'has an unpaired surrogate', '22021');
      return value;
    case 'bigint':
      return BigInt.asIntN(64, value) === value ? value : String(value);
    case 'object':
      if (value === null) return null;
      if (Array.isArray(value) && !value.some(isDocument)) return Array.from(value, (item) => toWireValue(item, key));
      return objectToWireValue(value, key);
    case 'undefined':
      throw refusal(key, 'is undefined; pass null for NULL');
    default:
      throw refusal(key, `is a ${typeof value}, which has no SQL type`);
  }
}

function objectToWireValue(value: object, key: number | string): unknown {
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) throw refusal(key, 'is an invalid Date', '22007');
    return new Date(value);
  }
  if (!isDocument(value)) throw refusal(key, `is a ${value.constructor?.name}, which has no SQL type`);
  try {
    return JSON.stringify(value);
  } catch (error) {
    throw refusal(key, `cannot be written as JSON: ${(error as Error).message}`);
  }
}

function isDocument(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Array.isArray(value);
}

function refusal(key: number | string, reason: string, code = '22023'): QueryError {
  return new QueryError({ code, message: `parameter ${typeof key === 'number' ? key + 1 : `:${key}`} ${reason}` });
}
