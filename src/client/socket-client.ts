import type { TransactionStatus } from '../protocol/replies.js';
import { ALL_ROWS, EXECUTE } from '../protocol/requests.js';
import type { Client, QueryResult, Transaction } from './api.js';
import { QueryError } from './errors.js';
import { StatementRunner } from './statement-runner.js';
import { TransactionGate } from './transaction-gate.js';
import { Call } from './wire/call.js';
import type { Channel } from './wire/channel.js';

const ALREADY_IN_TRANSACTION = '25001';

/** A client over one open channel. */
export class SocketClient extends StatementRunner implements Client {
  readonly #channel: Channel;
  readonly #gate: TransactionGate;

  constructor(
    channel: Channel,
    readonly serverVersion: string,
    idleTransactionWaitMs: number,
  ) {
    const gate = new TransactionGate(channel, idleTransactionWaitMs);
    super(gate);
    this.#channel = channel;
    this.#gate = gate;
  }

  get transactionStatus(): TransactionStatus {
    return this.#channel.transactionStatus;
  }

  get isClosed(): boolean {
    return this.#channel.failure !== null;
  }

  async transaction<T>(work: (tx: Transaction) => T | Promise<T>): Promise<T> {
    const begin = command('BEGIN');
    try {
      const { notices } = await begin.sendThrough({ send: (call) => this.#gate.take(call) });
      if (notices.some((notice) => notice.code === ALREADY_IN_TRANSACTION)) {
        throw new QueryError({ code: ALREADY_IN_TRANSACTION, message: 'there is already a transaction in progress' });
      }
      return await this.#complete(work);
    } finally {
      // A BEGIN has an id once it was sent. One that failed while it was held never had the gate.
      if (begin.id !== 0) this.#gate.release();
    }
  }

  close(): Promise<void> {
    return this.#channel.close();
  }

  async #complete<T>(work: (tx: Transaction) => T | Promise<T>): Promise<T> {
    let ended = false;
    const tx = new StatementRunner({
      send: (call) => {
        if (ended) call.reject(new QueryError({ code: '25P01', message: 'the transaction has ended' }));
        else this.#channel.send(call);
      },
    });
    const end = (sql: string): Promise<QueryResult> => {
      ended = true;
      return command(sql).sendThrough(this.#channel);
    };

    let outcome: T;
    try {
      outcome = await work(tx);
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

function command(sql: string): Call<QueryResult> {
  return new Call([EXECUTE, 0, sql, [], ALL_ROWS]);
}
