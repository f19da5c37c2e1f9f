import type { Connection, PreparedStatement } from '../../engine/session/connection.js';
import type { Prepared } from '../../engine/session/prepared-statements.js';
import type { Effect } from '../../engine/transactions/transaction.js';
import { SqlError } from '../../sql/sql-error.js';

const STATEMENT = '"gridd statement"';
const BLOCK = '"gridd block"';

/**
 * The transaction that holds a listener's SQL until its batch is accepted. To the listener it looks like autocommit:
 * a statement that fails undoes only itself, and BEGIN, COMMIT and ROLLBACK work, on a savepoint.
 */
export class BatchTransaction {
  private isOpen = false;
  /** The listener has said BEGIN. */
  private isInBlock = false;

  constructor(private readonly connection: Connection) {}

  /** Runs a statement of a batch, by calling `execute` or otherwise. Returns its row count. */
  async run(statement: PreparedStatement, execute: () => Promise<number>): Promise<number> {
    // A transaction that the listener began outside the batch stays its own.
    if (!this.isOpen && this.connection.transactionStatus !== 'idle') return execute();
    if (!this.isOpen) await this.say('BEGIN');
    this.isOpen = true;
    const { kind } = (statement as Prepared).parsed.statement;
    if (kind === 'commit' || kind === 'rollback') return this.endBlock(kind);
    if (this.isInBlock) return execute();
    if (kind === 'begin') {
      // It only sets its modes, since a transaction is open.
      await execute();
      await this.say(`SAVEPOINT ${BLOCK}`);
      this.isInBlock = true;
      return 0;
    }
    await this.say(`SAVEPOINT ${STATEMENT}`);
    try {
      return await execute();
    } catch (error) {
      await this.say(`ROLLBACK TO ${STATEMENT}`);
      throw error;
    } finally {
      await this.say(`RELEASE ${STATEMENT}`);
    }
  }

  /** A request has failed. As in PostgreSQL, that fails a block that the listener began. */
  noteFailure(): void {
    if (!this.isOpen || this.isInBlock) this.connection.failTransaction();
  }

  /** If it throws, `rollBack` must follow. */
  async commit(acknowledgement: Effect): Promise<void> {
    if (!this.isOpen) return;
    if (this.isInBlock || this.connection.transactionStatus !== 'active') {
      throw new SqlError('25000', 'processEvents returned without the COMMIT or ROLLBACK of its BEGIN');
    }
    this.isOpen = false;
    this.connection.addEffect(acknowledgement);
    await this.say('COMMIT');
  }

  /** Rolls back whatever transaction is open, the listener's own too. */
  async rollBack(): Promise<void> {
    this.isOpen = false;
    this.isInBlock = false;
    if (this.connection.transactionStatus !== 'idle') await this.say('ROLLBACK');
  }

  private async endBlock(kind: 'commit' | 'rollback'): Promise<number> {
    if (!this.isInBlock) return 0;
    this.isInBlock = false;
    if (kind === 'rollback' || this.connection.transactionStatus === 'failed') await this.say(`ROLLBACK TO ${BLOCK}`);
    await this.say(`RELEASE ${BLOCK}`);
    return 0;
  }

  private async say(sql: string): Promise<void> {
    await this.connection.execute(this.connection.prepare(sql), [], 1);
  }
}
