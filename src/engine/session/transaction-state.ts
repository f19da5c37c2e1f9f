import { SqlError } from '../../sql/sql-error.js';
import type { TransactionModes, TransactionStatement } from '../../sql/syntax/tree/session.js';
import type { Catalog } from '../catalog/catalog.js';
import { warn } from '../execution/notices.js';
import type { StatementScope } from '../execution/statement-scope.js';
import type { Task } from '../execution/task.js';
import { parseIsolation } from '../settings/setting-definitions.js';
import type { Mark, Transaction } from '../transactions/transaction.js';

const MAX_SAVEPOINTS = 100_000;

export function inFailedBlock(): SqlError {
  return new SqlError('25P02', 'current transaction is aborted, commands ignored until end of transaction block');
}

function outsideBlock(command: string): SqlError {
  return new SqlError('25P01', `${command} can only be used in transaction blocks`);
}

/** Whether a connection is in a transaction block, and the statements that change that, as PostgreSQL has them. */
export class TransactionState {
  status: 'idle' | 'active' | 'failed' = 'idle';
  /** The transaction of the open block, explicit or implicit. */
  shared: Transaction | null = null;
  /** The transaction of its own that the running statement has, if it has one. */
  own: Transaction | null = null;
  isImplicit = false;
  private savepoints: { readonly name: string; readonly mark: Mark; readonly readOnly: boolean }[] = [];

  /** `closeCursors` closes those that were opened by a transaction's statements after the given one. */
  constructor(
    private readonly scope: StatementScope,
    private readonly closeCursors: (transaction: Transaction, afterCommand: number) => void,
  ) {}

  /** What the next statement is planned against. */
  get catalog(): Catalog {
    return this.shared?.catalog ?? this.scope.services.catalogs.current;
  }

  /** The transaction for the next statement. Unless it is `shared`, the caller must end it. */
  enter(): Transaction {
    if (this.status === 'failed') throw inFailedBlock();
    if (this.shared !== null) return this.shared;
    const transaction = this.scope.services.committer.begin();
    transaction.isolation = this.scope.settings.isolation;
    transaction.readOnly = this.scope.settings.readOnly;
    if (this.isImplicit) this.shared = transaction;
    else this.own = transaction;
    return transaction;
  }

  /** After an error. The work since the last savepoint is undone at once, which frees its locks. */
  fail(): void {
    if (this.shared === null || this.status === 'failed') return;
    const savepoint = this.savepoints.at(-1);
    if (this.status === 'idle') this.abort();
    else {
      this.status = 'failed';
      this.closeCursors(this.shared, savepoint?.mark.command ?? 0);
      if (savepoint === undefined) this.shared.rollback();
      else this.shared.rollbackTo(savepoint.mark);
    }
  }

  abort(): void {
    this.leave()?.rollback();
  }

  /** Returns null if the commit is complete, or else the wait for it. */
  commit(): Promise<void> | null {
    const transaction = this.leave();
    return transaction && this.scope.services.committer.commit(transaction);
  }

  /** Returns the command tag. */
  *run(statement: TransactionStatement): Task<string> {
    switch (statement.kind) {
      case 'begin':
        if (this.status === 'active') warn(this.scope, 'there is already a transaction in progress', '25001');
        this.begin(statement.modes);
        return statement.start ? 'START TRANSACTION' : 'BEGIN';
      case 'commit':
      case 'rollback': {
        if (this.status === 'idle') warn(this.scope, 'there is no transaction in progress', '25P01');
        if (statement.kind === 'rollback' || this.status === 'failed') {
          this.abort();
          return 'ROLLBACK';
        }
        const wait = this.commit();
        if (wait !== null) yield wait;
        return 'COMMIT';
      }
      case 'savepoint': {
        if (this.status === 'idle') throw outsideBlock('SAVEPOINT');
        const transaction = this.enter();
        if (this.savepoints.length === MAX_SAVEPOINTS) {
          throw new SqlError('54000', `a transaction may have at most ${MAX_SAVEPOINTS} savepoints`);
        }
        this.savepoints.push({ name: statement.name, mark: transaction.mark(), readOnly: transaction.readOnly });
        return 'SAVEPOINT';
      }
      case 'releaseSavepoint':
        if (this.status === 'failed') throw inFailedBlock();
        this.savepoints.length = this.findSavepoint(statement.name, 'RELEASE SAVEPOINT');
        return 'RELEASE';
      case 'rollbackToSavepoint':
        this.rollbackToSavepoint(statement.name);
        return 'ROLLBACK';
      case 'setTransaction':
        if (this.status === 'idle' && !this.isImplicit) {
          warn(this.scope, 'SET TRANSACTION can only be used in transaction blocks', '25P01');
        }
        this.setModes(this.enter(), statement.modes);
        return 'SET';
    }
  }

  setModes(transaction: Transaction, { isolation, readOnly }: TransactionModes): void {
    const level = isolation === undefined ? transaction.isolation : parseIsolation(isolation, 'transaction_isolation');
    const hasBegunWork = transaction.command > 0 || this.savepoints.length > 0;
    if (hasBegunWork && level !== transaction.isolation) {
      throw new SqlError('25001', 'SET TRANSACTION ISOLATION LEVEL must be called before any query');
    }
    if (hasBegunWork && transaction.readOnly && readOnly === false) {
      throw new SqlError('25001', 'transaction read-write mode must be set before any query');
    }
    transaction.isolation = level;
    transaction.readOnly = readOnly ?? transaction.readOnly;
  }

  private begin(modes: TransactionModes): void {
    const transaction = this.enter();
    this.setModes(transaction, modes);
    this.shared = transaction;
    this.status = 'active';
  }

  private rollbackToSavepoint(name: string): void {
    const index = this.findSavepoint(name, 'ROLLBACK TO SAVEPOINT');
    const { mark, readOnly } = this.savepoints[index];
    const transaction = this.shared as Transaction;
    this.closeCursors(transaction, mark.command);
    transaction.rollbackTo(mark);
    transaction.readOnly = readOnly;
    this.savepoints.length = index + 1;
    this.status = 'active';
  }

  private findSavepoint(name: string, command: string): number {
    if (this.status === 'idle') throw outsideBlock(command);
    const index = this.savepoints.findLastIndex((savepoint) => savepoint.name === name);
    if (index < 0) throw new SqlError('3B001', `savepoint "${name}" does not exist`);
    return index;
  }

  private leave(): Transaction | null {
    const transaction = this.shared;
    if (transaction === null) return null;
    this.closeCursors(transaction, 0);
    this.shared = null;
    this.status = 'idle';
    if (this.savepoints.length > 0) this.savepoints = [];
    return transaction;
  }
}
