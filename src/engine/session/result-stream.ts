import { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import type { Need } from '../access/need.js';
import type { Emit, Plan } from '../execution/plan.js';
import { PAGE_FULL, type Task } from '../execution/task.js';
import type { Progress } from '../execution/task-runner.js';
import { rowBytes } from '../memory/row-bytes.js';
import type { Activity } from '../monitoring/activity.js';
import type { StatementRun } from '../monitoring/monitor.js';
import type { Transaction } from '../transactions/transaction.js';
import type { Cursor, MaybePromise, Result, ResultColumn } from './connection.js';

/** A page ends early once its text and bytes reach this size. */
const MAX_PAGE_BYTES = 1024 * 1024;
const NO_NEEDS: readonly Need[] = [];

export interface StreamOwner {
  /** Called before each page. Throws if the statement may not go on, as when the user has lost what it needs. */
  admit(stream: ResultStream): void;
  /** Runs the task on to its next page. */
  advance(task: Task, stream: ResultStream): MaybePromise<Progress<void>>;
  readonly activity: Activity;
  /** Called when a fetch has ended without an error, with whether rows remain. It may throw. */
  fetched(stream: ResultStream, isOpen: boolean): void;
  /** Returns the error to pass to the client. */
  failed(error: unknown): SqlError;
  closed(stream: ResultStream): void;
}

/** A statement's task, and the page of rows that it is filling. The task describes its result here as it learns it. */
export class ResultStream implements Cursor, StatementRun {
  command = '';
  columns: readonly ResultColumn[] | null = null;
  rowCount = 0;
  /** The transaction that the statement runs in, and the statement's number in it. */
  transaction: Transaction | null = null;
  statementNumber = 0;
  needs = NO_NEEDS;
  commit: Promise<void> | undefined;
  groupKey: string;
  elapsedMs = 0;
  private returnedRows = 0;
  private task: Task | null = null;
  private isOpen = true;
  private rows: Row[] | null = null;
  readonly emit: Emit;
  private maxRows = 0;
  private pageBytes = 0;

  constructor(
    private readonly owner: StreamOwner,
    readonly sql: string,
    /** Called by the first fetch. It returns null if the statement has ended, with at most one row. */
    private readonly start: (stream: ResultStream) => Task | null,
  ) {
    this.groupKey = sql;
    this.emit = (row) => this.take(row);
  }

  get rowTotal(): number {
    return this.rowCount || this.returnedRows;
  }

  describe({ needs, command, columns }: Plan, transaction: Transaction): void {
    this.needs = needs;
    this.command = command;
    this.columns = columns;
    this.transaction = transaction;
    this.statementNumber = transaction.command + 1;
  }

  *emitAll(rows: readonly Row[]): Task {
    for (let i = 0; i < rows.length; i++) if (this.take(rows[i]) && i + 1 < rows.length) yield PAGE_FULL;
  }

  fetch(maxRows: number): MaybePromise<Result> {
    if (!this.isOpen) throw new SqlError('34000', 'the cursor is closed');
    this.maxRows = maxRows;
    this.pageBytes = 0;
    this.owner.activity.resume(this);
    try {
      this.owner.admit(this);
      this.task ??= this.start(this);
      if (this.task === null) return this.takePage(true);
      const progress = this.owner.advance(this.task, this);
      if (!(progress instanceof Promise)) return this.takePage(progress.done === true);
      return progress
        .then((step) => this.takePage(step.done === true))
        .catch((error: unknown) => {
          throw this.fail(error);
        });
    } catch (error) {
      throw this.fail(error);
    }
  }

  close(): void {
    if (this.stop()) this.owner.activity.finish(this, null);
  }

  private take(row: Row): boolean {
    this.pageBytes += rowBytes(row);
    // A first push would make room for 17 rows, and most results have one.
    if (this.rows === null) this.rows = [row];
    else this.rows.push(row);
    return this.rows.length >= this.maxRows || this.pageBytes >= MAX_PAGE_BYTES;
  }

  /** False if it had ended already. */
  private stop(): boolean {
    const { task, isOpen } = this;
    this.task = null;
    this.isOpen = false;
    task?.return();
    this.owner.closed(this);
    return isOpen;
  }

  private takePage(done: boolean): Result {
    const { command, columns, rowCount, commit } = this;
    const rows = this.rows ?? [];
    this.rows = null;
    const { activity } = this.owner;
    this.returnedRows += rows.length;
    activity.pause();
    if (done) {
      if (this.isOpen) activity.finish(this, null);
      this.task = null;
      this.isOpen = false;
    }
    this.owner.fetched(this, !done);
    return { command, columns, rowCount, rows, cursor: done ? null : this, commit };
  }

  private fail(error: unknown): SqlError {
    const wasOpen = this.stop();
    const failure = this.owner.failed(error);
    this.owner.activity.pause();
    if (wasOpen) this.owner.activity.finish(this, failure.code);
    return failure;
  }
}
