import type { TransactionStatus } from '../protocol/replies.js';
import type { Queryable } from './api.js';
import type { Command } from './command/command.js';
import type { CommandOptions } from './command/command-options.js';
import type { IsolationLevel } from './connect-options.js';
import type { EventHandler, SubscribeOptions, Subscription } from './subscription/subscription-api.js';

/** The statements of one transaction. It refuses calls once the transaction has ended. */
export interface Transaction extends Queryable {
  /** A command that runs in this transaction. */
  createCommand(text?: string, options?: CommandOptions): Command;
}

export interface TransactionOptions {
  /** The connection's own by default. */
  readonly isolation?: IsolationLevel;
  readonly readOnly?: boolean;
  /** Cancels the statement that is running, and rolls back, unless the commit has begun. */
  readonly signal?: AbortSignal;
}

/** One connection to a server. */
export interface Client extends Queryable, AsyncDisposable {
  readonly serverVersion: string;
  /** As of the last reply. */
  readonly transactionStatus: TransactionStatus;
  /** No call can succeed any more. A client that reconnects is closed only by `close`. */
  readonly isClosed: boolean;

  /**
   * Commits if `work` returns, and rolls back if it throws. Use `tx` inside it: calls made on the
   * client meanwhile wait until the transaction has ended, so they are never part of it.
   *
   * @example
   * await client.transaction(async (tx) => {
   *   await tx.query('UPDATE accounts SET balance = balance - 10 WHERE id = 1');
   *   await tx.query('UPDATE accounts SET balance = balance + 10 WHERE id = 2');
   * });
   */
  transaction<T>(work: (tx: Transaction) => T | Promise<T>, options?: TransactionOptions): Promise<T>;

  /**
   * Consumes the queue of a listener that has no LISTENERCLASS, on a connection of its own, until it or this client
   * is closed. Delivery is at least once, in commit order, and goes on after the server restarts.
   *
   * @example
   * await client.query('CREATE ASYNCEVENTLISTENER feed (ENABLEPERSISTENCE true)');
   * await client.query('ALTER TABLE plugs SET ASYNCEVENTLISTENER (feed)');
   * const subscription = await client.subscribe('feed', (events) => console.log(events));
   */
  subscribe(name: string, handler: EventHandler, options?: SubscribeOptions): Promise<Subscription>;

  /** A command that runs on this client. */
  createCommand(text?: string, options?: CommandOptions): Command;

  /**
   * Rejects pending calls with a `ConnectionError`. The server rolls back an open transaction.
   * A pool's client lets the calls that it has sent finish, rolls back, and returns to the pool.
   */
  close(): Promise<void>;
}
