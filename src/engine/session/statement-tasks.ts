import { SqlError } from '../../sql/sql-error.js';
import type { TransactionStatement } from '../../sql/syntax/tree/session.js';
import type { Statement } from '../../sql/syntax/tree/statement.js';
import type { Row } from '../../sql/types/value.js';
import type { Catalog } from '../catalog/catalog.js';
import { warn } from '../execution/notices.js';
import type { StatementScope } from '../execution/statement-scope.js';
import type { Task } from '../execution/task.js';
import type { ParsedStatement, PlanCache } from '../planning/plan-cache.js';
import type { Transaction } from '../transactions/transaction.js';
import { type Batch, runBatch } from './batch-task.js';
import { NamedStatements } from './named-statements.js';
import { PlannedStatements } from './planned-statements.js';
import type { ResultStream } from './result-stream.js';
import { applyMaintenance, applySessionModes, applySet, showColumns, showRows } from './session-commands.js';
import type { TransactionState } from './transaction-state.js';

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
  readonly planned: PlannedStatements;

  constructor(
    private readonly scope: StatementScope,
    private readonly state: TransactionState,
    private readonly plans: PlanCache,
    maxNamedStatements: number,
  ) {
    this.named = new NamedStatements(scope, plans, maxNamedStatements);
    this.planned = new PlannedStatements(scope, state);
  }

  get catalog(): Catalog {
    return this.state.catalog;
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
        return yield* stream.emitAll(rows);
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
        return yield* this.planned.start(stream, (now) => ({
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
