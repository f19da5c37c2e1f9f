import type { TransactionStatus } from '../protocol/replies.js';
import { ALL_ROWS, EXECUTE } from '../protocol/requests.js';
import type { QueryResult } from './api.js';
import type { Client, Transaction, TransactionOptions } from './client-api.js';
import type { ConnectOptions } from './connect-options.js';
import { QueryError } from './errors.js';
import { StatementRunner } from './statement-runner.js';
import type { QueueSubscription } from './subscription/queue-subscription.js';
import type { EventHandler, SubscribeOptions, Subscription } from './subscription/subscription-api.js';
import { TransactionGate } from './transaction-gate.js';
import { Call } from './wire/call.js';
import type { Link } from './wire/link.js';
import { openLink } from './wire/open-link.js';
import { Servers } from './wire/servers.js';

const ALREADY_IN_TRANSACTION = '25001';
/** The server refuses the last, and says what to use instead. */
const ISOLATION_LEVELS = ['read uncommitted', 'read committed', 'repeatable read', 'serializable'];

/** A client over one open link. */
export class SocketClient extends StatementRunner implements Client {
  readonly #link: Link;
  readonly #gate: TransactionGate;
  readonly #servers: Servers;
  readonly #options: ConnectOptions;
  readonly #subscriptions = new Set<QueueSubscription>();

  /** `servers` and `options` are those that the link was opened with. */
  constructor(link: Link, options: ConnectOptions, servers = new Servers(options)) {
    const gate = new TransactionGate(link, options.idleTransactionWaitMs ?? 10_000);
    super(gate, options.dialect !== undefined);
    this.#link = link;
    this.#gate = gate;
    this.#servers = servers;
    this.#options = options;
  }

  get serverVersion(): string {
    return this.#link.serverVersion;
  }

  get transactionStatus(): TransactionStatus {
    return this.#link.transactionStatus;
  }

  get isClosed(): boolean {
    return this.#link.failure !== null;
  }

  async transaction<T>(work: (tx: Transaction) => T | Promise<T>, options: TransactionOptions = {}): Promise<T> {
    const begin = command(beginSql(options));
    begin.signal = options.signal;
    try {
      const { notices } = await begin.sendThrough({ send: (call) => this.#gate.take(call) });
      if (notices.some((notice) => notice.code === ALREADY_IN_TRANSACTION)) {
        throw new QueryError({ code: ALREADY_IN_TRANSACTION, message: 'there is already a transaction in progress' });
      }
      return await this.#complete(work, options.signal);
    } finally {
      this.#gate.release(begin);
    }
  }

  async subscribe(name: string, handler: EventHandler, options?: SubscribeOptions): Promise<Subscription> {
    if (typeof handler !== 'function') throw new QueryError({ code: '22023', message: 'subscribe takes a function' });
    const { QueueSubscription } = await import('./subscription/queue-subscription.js');
    if (this.#link.failure !== null) throw this.#link.failure;
    // A batch belongs to one connection, so the subscription must know when it has another.
    const own = { ...this.#options, reconnect: false, routing: false };
    const servers = this.#servers;
    const connect = async (signal: AbortSignal): Promise<Client> =>
      new SocketClient(await openLink(own, signal, servers), own, servers);
    const subscription = new QueueSubscription({ name, handler, connect, onError: options?.onError });
    const forget = (): void => void this.#subscriptions.delete(subscription);
    this.#subscriptions.add(subscription);
    const opened = subscription.open();
    opened.then(() => subscription.closed).then(forget, forget);
    await opened;
    return subscription;
  }

  async close(): Promise<void> {
    await Promise.all([this.#link.close(), ...Array.from(this.#subscriptions, (subscription) => subscription.abort())]);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #complete<T>(work: (tx: Transaction) => T | Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    let ended = false;
    const send = (call: Call): void => {
      if (signal) call.signal = call.signal ? AbortSignal.any([call.signal, signal]) : signal;
      if (ended) call.reject(new QueryError({ code: '25P01', message: 'the transaction has ended' }));
      else this.#link.send(call);
    };
    const tx = new StatementRunner({ send }, this.#options.dialect !== undefined);
    const end = (sql: string): Promise<QueryResult> => {
      ended = true;
      return command(sql).sendThrough(this.#link);
    };

    let outcome: T;
    try {
      outcome = await work(tx);
      if (signal?.aborted) throw new QueryError({ code: '57014', message: 'the transaction was cancelled' });
    } catch (error) {
      // ROLLBACK fails only with the connection, which rolls back too. The caller's own error says more.
      await end('ROLLBACK').catch(() => {});
      throw error;
    }
    if ((await end('COMMIT')).command !== 'COMMIT') {
      throw new QueryError({ code: '25P02', message: 'the transaction was rolled back, because a statement failed' });
    }
    return outcome;
  }
}

function beginSql({ isolation, readOnly }: TransactionOptions): string {
  if (isolation !== undefined && !ISOLATION_LEVELS.includes(isolation)) {
    throw new QueryError({ code: '22023', message: `"${isolation}" is not an isolation level` });
  }
  const level = isolation === undefined ? '' : ` ISOLATION LEVEL ${isolation}`;
  return `BEGIN${level}${readOnly === undefined ? '' : readOnly ? ' READ ONLY' : ' READ WRITE'}`;
}

function command(sql: string): Call<QueryResult> {
  return new Call([EXECUTE, 0, sql, [], ALL_ROWS, { gridSql: true }]);
}
