import { OrderError } from '../order-error.js';

export interface NamedQuery {
  readonly name: string;
  readonly SQLCommand: string;
}

/** SQL by name, so that a site can change a component's query. Names match in any letter case. */
export class QueryMap implements Iterable<NamedQuery> {
  readonly #queries = new Map<string, NamedQuery>();

  set(name: string, sql: string): void {
    this.#queries.set(name.toLowerCase(), { name, SQLCommand: sql });
  }

  get(name: string): NamedQuery | undefined {
    return this.#queries.get(name.toLowerCase());
  }

  /** The text of a query that must exist. */
  sql(name: string): string {
    const query = this.get(name);
    if (query === undefined) throw new OrderError(`the QueryMap has no query ${name}`, 'notFound');
    return query.SQLCommand;
  }

  [Symbol.iterator](): Iterator<NamedQuery> {
    return this.#queries.values();
  }
}
