import { OrderError } from '../order-error.js';
import { SimpleList } from './simple-list.js';

/** What an order form holds. Dates are ISO 8601 text, and money is whole cents. */
export type OrderValue = null | boolean | number | string | Dictionary | SimpleList;

export type JsonValue = null | boolean | number | string | readonly JsonValue[] | JsonObject;
export interface JsonObject {
  readonly [key: string]: JsonValue;
}

const MAX_DEPTH = 32;

/** Values by key, in the order of their first writing. A key matches in any letter case, and keeps its first spelling. */
export class Dictionary implements Iterable<[string, OrderValue]> {
  readonly #entries = new Map<string, [string, OrderValue]>();

  /** A deep copy of a plain object or of another dictionary. */
  constructor(values?: object) {
    if (values !== undefined) fill(this, values, 0);
  }

  get count(): number {
    return this.#entries.size;
  }

  /** Null for a key that is not there. */
  get(key: string): OrderValue {
    return this.#entries.get(key.toLowerCase())?.[1] ?? null;
  }

  /** A string, number or boolean as trimmed text. Anything else is empty. */
  text(key: string): string {
    const value = this.get(key);
    return typeof value === 'object' ? '' : String(value).trim();
  }

  /** The list under `key`, which is made if the key has no value. */
  list(key: string): SimpleList {
    const value = this.get(key) ?? new SimpleList();
    if (!(value instanceof SimpleList)) throw new OrderError(`${key} must be a list`);
    this.set(key, value);
    return value;
  }

  set(key: string, value: OrderValue): this {
    const folded = key.toLowerCase();
    this.#entries.set(folded, [this.#entries.get(folded)?.[0] ?? key, value]);
    return this;
  }

  /** Sets a deep copy of each of the values. */
  assign(values: object): this {
    for (const [key, value] of new Dictionary(values)) this.set(key, value);
    return this;
  }

  has(key: string): boolean {
    return this.#entries.has(key.toLowerCase());
  }

  delete(key: string): boolean {
    return this.#entries.delete(key.toLowerCase());
  }

  keys(): string[] {
    return Array.from(this.#entries.values(), ([key]) => key);
  }

  [Symbol.iterator](): Iterator<[string, OrderValue]> {
    return this.#entries.values();
  }

  /** Plain data, without `_cc_*` keys at any depth, so that no log or reply can hold them by accident. */
  toJSON(): JsonObject {
    return toPlain(this, (key) => !isCardKey(key)) as JsonObject;
  }
}

/** `_cc_*`, and a card number or code whose underscore was forgotten. */
export function isCardKey(key: string): boolean {
  return /^(_cc_|cc_(number|cvv|cvc)$)/i.test(key);
}

/** A deep copy in which objects are dictionaries, arrays are lists, and dates are text. */
export function toOrderValue(value: unknown, depth = 0): OrderValue {
  if (value === null || value === undefined) return null;
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object') throw new OrderError(`a dictionary cannot hold ${String(value).slice(0, 40)}`);
  if (value instanceof Date) return value.toISOString();
  checkDepth(depth);
  if (Array.isArray(value) || value instanceof SimpleList) {
    return new SimpleList(Array.from(value, (element) => toOrderValue(element, depth + 1)));
  }
  return fill(new Dictionary(), value, depth);
}

/** A deep copy as plain data, with the keys that `keeps` accepts. By default that is all, card data too. */
export function toPlain(value: OrderValue, keeps: (key: string) => boolean = () => true, depth = 0): JsonValue {
  if (value === null || typeof value !== 'object') return value;
  checkDepth(depth);
  if (value instanceof SimpleList) return Array.from(value, (element) => toPlain(element, keeps, depth + 1));
  const entries: [string, JsonValue][] = [];
  for (const [key, element] of value) if (keeps(key)) entries.push([key, toPlain(element, keeps, depth + 1)]);
  return Object.fromEntries(entries);
}

function fill(dictionary: Dictionary, values: object, depth: number): Dictionary {
  for (const [key, value] of values instanceof Dictionary ? values : Object.entries(values)) {
    if (value === undefined) continue;
    if (dictionary.has(key)) throw new OrderError(`the key ${key} is given twice, in different letter case`);
    dictionary.set(key, toOrderValue(value, depth + 1));
  }
  return dictionary;
}

function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) throw new OrderError(`values are nested more than ${MAX_DEPTH} deep`);
}
