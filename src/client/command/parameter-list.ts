import type { ParameterValue } from '../api.js';
import { QueryError } from '../errors.js';
import { indexOfName } from './index-of-name.js';
import { Parameter } from './parameter.js';

/** The parameters of a command, in order. */
export interface ParameterList extends Iterable<Parameter> {
  readonly length: number;
  /** Appends raw values or `Parameter` objects. The first call after `addBatch()` starts a new list. */
  add(...parameters: readonly (Parameter | ParameterValue)[]): this;
  /** By name, or by index from 0. Throws 42P02 if there is none. */
  get(key: string | number): Parameter;
  remove(key: string | number): void;
  clear(): void;
}

export class CommandParameters implements ParameterList {
  /** A batch has taken these values. They stay, so that they can be changed and added again, until others are added. */
  areTaken = false;
  #parameters: Parameter[] = [];

  get length(): number {
    return this.#parameters.length;
  }

  add(...parameters: readonly (Parameter | ParameterValue)[]): this {
    if (this.areTaken) this.clear();
    for (const value of parameters)
      this.#parameters.push(value instanceof Parameter ? value : new Parameter({ value }));
    return this;
  }

  get(key: string | number): Parameter {
    return this.#parameters[this.#indexOf(key)];
  }

  remove(key: string | number): void {
    this.#parameters.splice(this.#indexOf(key), 1);
  }

  clear(): void {
    this.#parameters = [];
    this.areTaken = false;
  }

  [Symbol.iterator](): Iterator<Parameter> {
    return this.#parameters.values();
  }

  #indexOf(key: string | number): number {
    const names = this.#parameters.map(({ name }) => bareName(name));
    const index = typeof key === 'number' ? key : indexOfName(names, bareName(key));
    if (this.#parameters[index] !== undefined) return index;
    throw new QueryError({ code: '42P02', message: `the command has no parameter ${JSON.stringify(key)}` });
  }
}

/** A name may be given with the mark that it has in SQL. */
export function bareName(name: string | undefined): string | undefined {
  return name?.replace(/^[:@]/, '') || undefined;
}
