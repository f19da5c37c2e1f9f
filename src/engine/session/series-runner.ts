import { SqlError } from '../../sql/sql-error.js';
import type { Row, Value } from '../../sql/types/value.js';
import { MAX_WARMED_KEYS } from '../../storage/table/row-warmer.js';
import { NO_BINDINGS } from '../execution/execution.js';
import type { Plan } from '../execution/plan.js';
import { beginExecution, tryOpen } from '../execution/run-plan.js';
import type { StatementScope } from '../execution/statement-scope.js';
import { rowBytes } from '../memory/row-bytes.js';
import type { Mark, Transaction } from '../transactions/transaction.js';
import type { Series, UpcomingRuns } from './connection.js';
import type { TransactionState } from './transaction-state.js';

const MIN_RUNS = 2;
/** A series does not yield, so the next is shorter if one takes this long. */
const TARGET_MS = 0.5;
/** A series ends once its result rows have this size. */
const MAX_RESULT_BYTES = 256 * 1024;

type Outcomes = Pick<Series, 'rows' | 'rowCounts'>;

export function suitsSeries(plan: Plan): boolean {
  try {
    return plan.suitsSeries?.() === true;
  } catch {
    // Asking compiles the plan. Running it the usual way tries that again, and reports the failure.
    return false;
  }
}

/**
 * Runs a statement about one row many times over, for a pipeline. The runs share what costs more than their work: one
 * check of the plan and the grants, one snapshot, one transaction, one flush. Nothing else runs between them, and each
 * sees the changes of those before it, so the outcome is that of running them one by one. A run that fails or would
 * have to wait is undone and ends the series. The caller then runs it in the usual way, which reports the failure.
 */
export class SeriesRunner {
  /** It doubles while series go well, so that little is read or bound in vain where they do not. */
  private maxRuns = MIN_RUNS;
  private row: Row | null = null;

  /** `explain` is told of failures that are the server's own. */
  constructor(
    private readonly scope: StatementScope,
    private readonly state: TransactionState,
    private readonly explain: (error: unknown) => SqlError,
  ) {}

  /** The plan must suit a series. Null if nothing was done. */
  run(sql: string, plan: Plan, upcoming: UpcomingRuns): Series | null {
    const { scope, state } = this;
    const startMs = performance.now();
    const lists = upcoming(this.maxRuns);
    if (lists.length === 0) return null;
    const transaction = state.enter();
    const isOwn = transaction !== state.shared;
    const outcomes: Outcomes = { rows: [], rowCounts: [] };
    const { rows, rowCounts } = outcomes;
    let commit: Promise<void> | null = null;
    try {
      scope.access.require(plan.needs);
      const mayShare = !plan.hasEffects || !isOwn || transaction.isolation === 'read committed';
      if (mayShare && tryOpen(plan, transaction) === null) this.runEach(plan, transaction, lists, outcomes);
      if (isOwn) {
        transaction.commitCount = rowCounts.length;
        commit = scope.services.committer.commit(transaction);
      }
    } catch (error) {
      this.explain(error);
      if (isOwn) {
        transaction.rollback();
        rowCounts.length = 0;
      }
    }
    const { length } = rowCounts;
    const endMs = performance.now();
    if (endMs - startMs > TARGET_MS || length < lists.length) this.maxRuns = Math.max(MIN_RUNS, length >> 1);
    else if (length === this.maxRuns) this.maxRuns = Math.min(MAX_WARMED_KEYS, 2 * length);
    if (length === 0) return null;
    let rowTotal = 0;
    for (let at = 0; at < length; at++) rowTotal += rows[at] === null ? rowCounts[at] : 1;
    scope.activity.finishSeries({ sql, groupKey: sql, elapsedMs: endMs - startMs, rowTotal }, length, endMs);
    return { command: plan.command, rows, rowCounts, commit };
  }

  private readonly emit = (row: Row): boolean => {
    this.row = row;
    return false;
  };

  /** Whatever happens, the transaction is left with the changes of exactly the runs in `outcomes`. */
  private runEach(
    plan: Plan,
    transaction: Transaction,
    lists: readonly (readonly Value[])[],
    outcomes: Outcomes,
  ): void {
    const warmer = plan.warmer?.();
    if (warmer?.isWorthwhile) warmer.warm(lists);
    const start = plan.start as NonNullable<Plan['start']>;
    const execution = beginExecution(this.scope, transaction, { ...NO_BINDINGS, plan }, 0);
    let undo: Mark | null = null;
    try {
      for (let at = 0, sizeBytes = 0; at < lists.length && sizeBytes < MAX_RESULT_BYTES; at++) {
        if (plan.hasEffects) undo = transaction.mark();
        execution.repeatWith(lists[at]);
        const rowCount = start(execution, this.emit);
        if (typeof rowCount !== 'number') return;
        const { row } = this;
        this.row = null;
        undo = null;
        outcomes.rows.push(row);
        outcomes.rowCounts.push(rowCount);
        if (row !== null) sizeBytes += rowBytes(row);
      }
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
    } finally {
      execution.end();
      if (undo !== null) transaction.rollbackTo(undo);
    }
  }
}
