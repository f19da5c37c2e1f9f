import type { OrderValue } from './dictionary.js';

/** An ordered list, indexed from 0. */
export class SimpleList<T = OrderValue> implements Iterable<T> {
  readonly #values: T[];

  constructor(values: Iterable<T> = []) {
    this.#values = [...values];
  }

  get count(): number {
    return this.#values.length;
  }

  add(value: T): void {
    this.#values.push(value);
  }

  get(index: number): T {
    return this.#values[this.#checked(index)];
  }

  set(index: number, value: T): void {
    this.#values[this.#checked(index)] = value;
  }

  delete(index: number): void {
    this.#values.splice(this.#checked(index), 1);
  }

  clear(): void {
    this.#values.length = 0;
  }

  [Symbol.iterator](): Iterator<T> {
    return this.#values.values();
  }

  toJSON(): T[] {
    return [...this.#values];
  }

  #checked(index: number): number {
    if (Number.isInteger(index) && index >= 0 && index < this.count) return index;
    throw new RangeError(`there is no index ${index} in a list of ${this.count}`);
  }
}
