import type {
  BatchOptions,
  ParameterValues,
  Queryable,
  QueryOptions,
  QueryResult,
  RowStream,
  StreamOptions,
} from '../api.js';
import type { Client, Transaction, TransactionOptions } from '../client-api.js';
import type { PoolOptions } from '../connect-options.js';
import { optionsOf } from '../connection-string.js';
import { CursorStream } from '../cursor-stream.js';
import { toParameterSets } from '../send-batch.js';
import { SocketClient } from '../socket-client.js';
import { toParameterSet } from '../wire/parameter-set.js';
import { LinkPool } from './link-pool.js';

/** Connections that callers share. Each call borrows one, and the next borrower finds it as if newly opened. */
export interface Pool extends Omit<Queryable, 'prepare'>, Pick<Client, 'transaction'>, AsyncDisposable {
  /** Open connections, in use or not. */
  readonly size: number;
  readonly idleCount: number;
  readonly waitingCount: number;
  /** Borrows a connection until the client's `close()`. */
  connect(options?: { readonly signal?: AbortSignal }): Promise<Client>;
  /** Ends every connection at once, borrowed ones too. Calls that are waiting or under way fail with 08003. */
  close(): Promise<void>;
}

/**
 * Makes a pool, which opens connections as they are needed. `more` overrides the target's options.
 *
 * @example
 * const pool = createPool('server=localhost:1527', { maxConnections: 8 });
 * const { rows } = await pool.query('SELECT * FROM plugs WHERE id = ?', [7]);
 * await pool.close();
 */
export function createPool(target: string | PoolOptions = {}, more?: PoolOptions): Pool {
  return new ClientPool(optionsOf(target, more));
}

class ClientPool implements Pool {
  readonly #links: LinkPool;
  readonly #options: PoolOptions;

  constructor(options: PoolOptions) {
    this.#links = new LinkPool(options);
    this.#options = options;
  }

  get size(): number {
    return this.#links.links.size;
  }

  get idleCount(): number {
    return this.#links.idle.length;
  }

  get waitingCount(): number {
    return this.#links.waiters.size;
  }

  async connect(options?: { readonly signal?: AbortSignal }): Promise<SocketClient> {
    return new SocketClient(await this.#links.acquire(options?.signal), this.#options, this.#links.servers);
  }

  // The values are copied before the wait, as a client copies them before it returns.
  async query<R>(sql: string, values?: ParameterValues, options?: QueryOptions): Promise<QueryResult<R>> {
    const set = toParameterSet(values);
    return this.#callOnce(options, (client) => client.query<R>(sql, set, options));
  }

  async batch(sql: string, sets: Iterable<ParameterValues>, options?: BatchOptions): Promise<number[]> {
    const copies = toParameterSets(sets);
    return this.#callOnce(options, (client) => client.batch(sql, copies, options));
  }

  stream<R>(sql: string, values?: ParameterValues, options?: StreamOptions): RowStream<R> {
    return new CursorStream(() => this.#pages<R>(sql, values, options));
  }

  async transaction<T>(work: (tx: Transaction) => T | Promise<T>, options?: TransactionOptions): Promise<T> {
    const client = await this.connect(options);
    return client.transaction(work, options).finally(() => client.close());
  }

  close(): Promise<void> {
    return this.#links.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** The reset travels in one message with the call, so it costs no round trip. */
  async #callOnce<T>(options: QueryOptions | undefined, call: (client: SocketClient) => Promise<T>): Promise<T> {
    const client = await this.connect(options);
    const outcome = call(client);
    const givenBack = client.close();
    return outcome.finally(() => givenBack);
  }

  async *#pages<R>(sql: string, values?: ParameterValues, options?: StreamOptions): AsyncGenerator<QueryResult<R>> {
    const client = await this.connect(options);
    try {
      yield* client.stream<R>(sql, values, options).pages();
    } finally {
      // Not awaited: a page that was asked for ahead of the caller may still be running.
      void client.close();
    }
  }
}
