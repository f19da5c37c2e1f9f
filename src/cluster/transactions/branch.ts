import type { Table } from '../../engine/catalog/relation.js';
import { Execution, NO_BINDINGS } from '../../engine/execution/execution.js';
import type { Task } from '../../engine/execution/task.js';
import type { MaybePromise } from '../../engine/session/connection.js';
import type { SessionScope } from '../../engine/session/session-scope.js';
import type { Mark, Transaction } from '../../engine/transactions/transaction.js';
import { SqlError } from '../../sql/sql-error.js';
import type { Caller } from '../calls/caller.js';
import { catchUpWith } from '../calls/catch-up-with.js';
import type { Step } from '../calls/methods.js';
import { remoteScope } from '../calls/remote-scope.js';
import { interrupted } from '../cluster-errors.js';
import type { MemberContext } from '../member-context.js';
import { runTask } from '../run-task.js';

function abandoned(): SqlError {
  return new SqlError('57014', 'the coordinator has given the step up');
}

/** A transaction's work here for another member, which coordinates it. Its steps run one at a time. */
export class Branch {
  readonly transaction: Transaction;
  /** By id, the tables that its DDL has had in its catalog. */
  readonly tables = new Map<number, Table>();
  private readonly scope: SessionScope;
  private readonly marks: { readonly step: number; readonly mark: Mark }[] = [];
  private queue: Promise<unknown> | null = null;
  private lastStep = 0;
  /** Steps up to this one that have not finished are given up. */
  private abandonedThrough = 0;

  private constructor(
    private readonly context: MemberContext,
    private readonly caller: Caller,
    private readonly id: number,
    { transaction, session }: NonNullable<Step['opens']>,
  ) {
    this.transaction = context.services.committer.begin();
    this.scope = remoteScope(context.services, this.transaction, session);
    context.transactions.ids.set(this.transaction, transaction);
    caller.branches.set(id, this);
    const forget = (): void => {
      context.transactions.ids.delete(this.transaction);
      caller.branches.delete(id);
    };
    this.transaction.effects.push({ commit: forget, undo: forget });
  }

  static of(context: MemberContext, caller: Caller, { branch: id, opens }: Step): Branch {
    const branch = opens === undefined ? caller.branches.get(id) : new Branch(context, caller, id, opens);
    if (branch === undefined) throw interrupted(`${context.view.nameOf(context.membership.number)} has rolled it back`);
    return branch;
  }

  /** A step that fails leaves nothing behind. */
  run<T>(header: Step, work: (execution: Execution) => Task<T>): MaybePromise<T> {
    this.lastStep = header.step;
    return this.enqueue(() => runTask(this.stepTask(header, work), this.scope.runner));
  }

  /** Stops the steps that are under way, and then runs `action`. */
  afterSteps<T>(action: () => MaybePromise<T>): MaybePromise<T> {
    this.abandonedThrough = this.lastStep;
    this.scope.runner.interrupt(abandoned());
    return this.enqueue(action);
  }

  undo(fromStep: number): void {
    void this.afterSteps(() => {
      const first = this.marks.findIndex(({ step }) => step >= fromStep);
      if (first < 0 || this.isPrepared) return;
      this.transaction.rollbackTo(this.marks[first].mark);
      this.marks.length = first;
    });
  }

  /** A transaction that is prepared stays, until its outcome is known. */
  end(): void {
    void this.afterSteps(() => {
      if (!this.isPrepared && this.caller.branches.get(this.id) === this) this.transaction.rollback();
    });
  }

  private get isPrepared(): boolean {
    return this.context.prepared.has(this.transaction);
  }

  private enqueue<T>(work: () => MaybePromise<T>): MaybePromise<T> {
    const result = this.queue === null ? work() : this.queue.then(work);
    if (result instanceof Promise) {
      const leave = (): void => {
        if (this.queue === queue) this.queue = null;
      };
      const queue: Promise<void> = result.then(leave, leave);
      this.queue = queue;
    }
    return result;
  }

  private *stepTask<T>(header: Step, work: (execution: Execution) => Task<T>): Task<T> {
    const { context, transaction, scope } = this;
    if (header.step <= this.abandonedThrough) throw abandoned();
    const mark = transaction.mark();
    this.marks.push({ step: header.step, mark });
    scope.settings.lockTimeoutMs = header.lockTimeoutMs;
    try {
      yield* catchUpWith(context, header.revision);
      const execution = new Execution(scope, transaction, NO_BINDINGS, 0, 'nothing');
      return yield* execution.within(work(execution));
    } catch (error) {
      if (this.caller.branches.get(this.id) === this && !this.isPrepared) transaction.rollbackTo(mark);
      throw error;
    }
  }
}
