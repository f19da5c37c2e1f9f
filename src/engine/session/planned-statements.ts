import type { Row } from '../../sql/types/value.js';
import type { Catalog } from '../catalog/catalog.js';
import { OutdatedPlan } from '../cluster/outdated-plan.js';
import type { Plan } from '../execution/plan.js';
import { type BoundPlan, openPlan, runPlan, startPlan, tryOpen } from '../execution/run-plan.js';
import type { StatementScope } from '../execution/statement-scope.js';
import type { Task } from '../execution/task.js';
import { rowBytes } from '../memory/row-bytes.js';
import type { Transaction } from '../transactions/transaction.js';
import type { ResultStream } from './result-stream.js';
import type { TransactionState } from './transaction-state.js';

export type Binder = (catalog: Catalog) => BoundPlan;

/** Runs one connection's statements that have a plan. Outside a block, each has a transaction of its own and ends it. */
export class PlannedStatements {
  constructor(
    private readonly scope: StatementScope,
    private readonly state: TransactionState,
  ) {}

  /**
   * Starts a statement. Returns null if it has ended, or else a task that must be started at once.
   * `first` is what `bind` gives for the present catalog, if the caller has it already.
   */
  start(stream: ResultStream, bind: Binder, first: BoundPlan | null = null, isRepeated = false): Task | null {
    const transaction = this.state.enter();
    const ownsTransaction = transaction !== this.state.shared;
    let bound: BoundPlan;
    try {
      bound = first ?? bind(this.state.catalog);
      const { plan } = bound;
      this.scope.access.require(plan.needs);
      if (plan.start === undefined || tryOpen(plan, transaction) !== null) {
        return this.runInTask(stream, transaction, bind, bound, isRepeated);
      }
      stream.describe(plan, transaction);
      const outcome = startPlan(this.scope, transaction, bound, stream.emit);
      if (typeof outcome !== 'number') return this.finishInTask(stream, transaction, plan, outcome, isRepeated);
      stream.rowCount = outcome;
    } catch (error) {
      if (ownsTransaction) transaction.rollback();
      throw error;
    }
    const wait = ownsTransaction ? this.commit(stream, transaction, bound.plan, isRepeated) : null;
    return wait && waitFor(wait);
  }

  private *runInTask(
    stream: ResultStream,
    transaction: Transaction,
    bind: Binder,
    first: BoundPlan,
    isRepeated: boolean,
  ): Task {
    const { scope } = this;
    let ownsTransaction = transaction !== this.state.shared;
    let heldBytes = 0;
    try {
      let bound = first;
      if (tryOpen(bound.plan, transaction) !== null) {
        bound = yield* openPlan(scope, transaction, bind);
        scope.access.require(bound.plan.needs);
      }
      const { plan } = bound;
      stream.describe(plan, transaction);
      const held: Row[] = [];
      const hold = (row: Row): boolean => {
        const sizeBytes = rowBytes(row);
        scope.services.budget.reserve(sizeBytes);
        heldBytes += sizeBytes;
        held.push(row);
        return false;
      };
      stream.rowCount = yield* runPlan(scope, transaction, bound, plan.hasEffects ? hold : stream.emit);
      if (ownsTransaction) {
        ownsTransaction = false;
        const wait = this.commit(stream, transaction, plan, isRepeated);
        if (wait !== null) yield wait;
      }
      if (held.length > 0) yield* stream.emitAll(held);
      return;
    } catch (error) {
      if (!(error instanceof OutdatedPlan)) throw error;
    } finally {
      if (ownsTransaction) transaction.rollback();
      if (heldBytes > 0) scope.services.budget.account.charge(-heldBytes);
    }
    yield* this.start(stream, bind) ?? [];
  }

  private *finishInTask(
    stream: ResultStream,
    transaction: Transaction,
    plan: Plan,
    rest: Task<number>,
    isRepeated: boolean,
  ): Task {
    let ownsTransaction = transaction !== this.state.shared;
    try {
      stream.rowCount = yield* rest;
      if (!ownsTransaction) return;
      ownsTransaction = false;
      const wait = this.commit(stream, transaction, plan, isRepeated);
      if (wait !== null) yield wait;
    } finally {
      if (ownsTransaction) transaction.rollback();
    }
  }

  /** Commits a statement's own transaction, and returns what the statement must wait for. */
  private commit(
    stream: ResultStream,
    transaction: Transaction,
    plan: Plan,
    isRepeated: boolean,
  ): Promise<void> | null {
    const wait = this.scope.services.committer.commit(transaction);
    const overlaps = isRepeated && plan.mayOverlap && transaction.isolation === 'read committed';
    if (wait === null || !overlaps) return wait;
    stream.commit = wait;
    return null;
  }
}

function* waitFor(commit: Promise<void>): Task {
  yield commit;
}
