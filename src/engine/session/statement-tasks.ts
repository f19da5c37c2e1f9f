import { SqlError } from '../../sql/sql-error.js';
import type { TransactionStatement } from '../../sql/syntax/tree/session.js';
import type { Statement } from '../../sql/syntax/tree/statement.js';
import type { Row } from '../../sql/types/value.js';
import type { Catalog } from '../catalog/catalog.js';
import { OutdatedPlan } from '../cluster/outdated-plan.js';
import { warn } from '../execution/notices.js';
import type { Plan } from '../execution/plan.js';
import { type BoundPlan, openPlan, runPlan, startPlan, tryOpen } from '../execution/run-plan.js';
import type { StatementScope } from '../execution/statement-scope.js';
import { PAGE_FULL, type Task } from '../execution/task.js';
import { rowBytes } from '../memory/row-bytes.js';
import type { ParsedStatement, PlanCache } from '../planning/plan-cache.js';
import type { Transaction } from '../transactions/transaction.js';
import { type Batch, runBatch } from './batch-task.js';
import { NamedStatements } from './named-statements.js';
import type { ResultStream } from './result-stream.js';
import { applyMaintenance, applySessionModes, applySet, showColumns, showRows } from './session-commands.js';
import type { TransactionState } from './transaction-state.js';

export type Binder = (catalog: Catalog) => BoundPlan;

const CONTROL_KINDS: ReadonlySet<Statement['kind']> = new Set([
  ...([
    'begin',
    'commit',
    'rollback',
    'savepoint',
    'releaseSavepoint',
    'rollbackToSavepoint',
    'setTransaction',
  ] as const),
  ...([
    'set',
    'reset',
    'show',
    'prepare',
    'execute',
    'deallocate',
    'discardAll',
    'vacuum',
    'analyze',
    'empty',
  ] as const),
]);

/** Whether a statement acts on the connection itself, and so has no plan. */
export function isControl({ kind }: Statement): boolean {
  return CONTROL_KINDS.has(kind);
}

/** The tasks that run one connection's statements. Outside a block, each has a transaction of its own and ends it. */
export class StatementTasks {
  readonly named: NamedStatements;

  constructor(
    private readonly scope: StatementScope,
    private readonly state: TransactionState,
    private readonly plans: PlanCache,
    maxNamedStatements: number,
  ) {
    this.named = new NamedStatements(scope, plans, maxNamedStatements);
  }

  get catalog(): Catalog {
    return this.state.shared?.catalog ?? this.scope.services.catalogs.current;
  }

  /**
   * Starts a statement. Returns null if it has ended, or else a task that must be started at once.
   * `first` is what `bind` gives for the present catalog, if the caller has it already.
   */
  planned(stream: ResultStream, bind: Binder, first: BoundPlan | null = null, isRepeated = false): Task | null {
    const transaction = this.state.enter();
    const ownsTransaction = transaction !== this.state.shared;
    let bound: BoundPlan;
    try {
      bound = first ?? bind(this.catalog);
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

  *batch(stream: ResultStream, batch: Batch): Task {
    yield* this.inTransaction((transaction) => runBatch(this.scope, transaction, batch));
    stream.rowCount = batch.counts.reduce((sum, count) => sum + count, 0);
  }

  *control(stream: ResultStream, { sql, statement }: ParsedStatement): Task {
    const { scope, state, named } = this;
    const act = (command: string, action: (transaction: Transaction) => void): Task => {
      stream.command = command;
      return this.inTransaction((transaction) => void action(transaction));
    };
    switch (statement.kind) {
      case 'empty':
        return;
      case 'set':
        if (statement.local && state.status === 'idle' && !state.isImplicit) {
          warn(scope, 'SET LOCAL can only be used in transaction blocks', '25P01');
        }
        return yield* act('SET', (transaction) => applySet(scope, state, transaction, statement));
      case 'reset':
        return yield* act('RESET', (transaction) => {
          if (statement.name === undefined) scope.settings.resetAll(transaction);
          else
            applySet(scope, state, transaction, {
              ...statement,
              kind: 'set',
              name: statement.name,
              local: false,
              values: [],
            });
        });
      case 'show': {
        let rows: Row[] = [];
        stream.columns = showColumns(statement);
        yield* act('SHOW', (transaction) => {
          rows = showRows(scope, transaction, statement);
        });
        return yield* emitAll(stream, rows);
      }
      case 'discardAll':
        if (state.status === 'active') throw new SqlError('25001', 'DISCARD ALL cannot run inside a transaction block');
        return yield* act('DISCARD ALL', (transaction) => {
          scope.settings.resetAll(transaction);
          named.remove(undefined);
          scope.services.advisoryLocks.unlockAll(scope.connectionId);
        });
      case 'prepare':
        return yield* act('PREPARE', () => named.add(sql, statement, this.catalog));
      case 'deallocate':
        return yield* act(statement.name === undefined ? 'DEALLOCATE ALL' : 'DEALLOCATE', () =>
          named.remove(statement.name),
        );
      case 'execute': {
        let parameters: Row = [];
        const { catalog } = this;
        yield* this.inTransaction(function* (transaction): Task {
          parameters = yield* named.argumentsOf(statement, transaction, catalog);
        });
        const parsed = named.get(statement.name);
        return yield* this.planned(stream, (now) => ({
          plan: this.plans.planOf(parsed, now, scope.settings),
          parameters,
          literals: [],
          outerRows: [],
        })) ?? [];
      }
      case 'vacuum':
      case 'analyze':
        return yield* act(statement.kind.toUpperCase(), (transaction) =>
          applyMaintenance(scope, transaction, statement),
        );
      case 'setTransaction':
        if (statement.scope === 'transaction') break;
        return yield* act('SET', (transaction) => applySessionModes(scope, transaction, statement));
    }
    stream.command = yield* state.run(statement as TransactionStatement);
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
      if (held.length > 0) yield* emitAll(stream, held);
      return;
    } catch (error) {
      if (!(error instanceof OutdatedPlan)) throw error;
    } finally {
      if (ownsTransaction) transaction.rollback();
      if (heldBytes > 0) scope.services.budget.account.charge(-heldBytes);
    }
    yield* this.planned(stream, bind) ?? [];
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

  private *inTransaction(work: (transaction: Transaction) => Task | undefined): Task {
    const transaction = this.state.enter();
    const ownsTransaction = transaction !== this.state.shared;
    try {
      const task = work(transaction);
      if (task !== undefined) yield* task;
    } catch (error) {
      if (ownsTransaction) transaction.rollback();
      throw error;
    }
    const wait = ownsTransaction ? this.scope.services.committer.commit(transaction) : null;
    if (wait !== null) yield wait;
  }
}

function* waitFor(commit: Promise<void>): Task {
  yield commit;
}

function* emitAll(stream: ResultStream, rows: readonly Row[]): Task {
  for (let i = 0; i < rows.length; i++) if (stream.emit(rows[i]) && i + 1 < rows.length) yield PAGE_FULL;
}
