import { SqlError } from '../../sql/sql-error.js';
import type { Row, Value } from '../../sql/types/value.js';
import type { Catalog } from '../catalog/catalog.js';
import { Execution } from '../execution/execution.js';
import { type BoundPlan, openPlan, runPlan, tryOpen } from '../execution/run-plan.js';
import type { StatementScope } from '../execution/statement-scope.js';
import { PAUSE, type Task } from '../execution/task.js';
import type { Transaction } from '../transactions/transaction.js';
import { BatchError } from './batch-error.js';
import type { BatchObserver } from './connection.js';

/** The classes of SQLSTATE that are about the transaction or the server, so that later entries would fare no better. */
const BATCH_ENDING_CODES = /^(08|25|40|53|55|57|58|72|XX)/;

export interface Batch {
  readonly size: number;
  bind(index: number, catalog: Catalog): BoundPlan;
  /** The parameters of each entry, if all are one statement. */
  readonly sets?: readonly (readonly Value[])[];
  readonly observer: BatchObserver;
  /** Gains the rows written by each entry; 0 for one that failed. */
  readonly counts: number[];
}

/** Runs each entry of a batch as a statement of the transaction. The caller undoes its work if it throws. */
export function* runBatch(scope: StatementScope, transaction: Transaction, batch: Batch): Task {
  const { onFailure, onRow, needsOneRow } = batch.observer;
  let returned: Row | undefined;
  const emit = (row: Row): boolean => {
    returned = row;
    return false;
  };
  const { sets, counts } = batch;
  while (counts.length < batch.size) {
    const index = counts.length;
    let mark = onFailure && transaction.mark();
    let count = 0;
    returned = undefined;
    try {
      const bind = (catalog: Catalog): BoundPlan => batch.bind(index, catalog);
      let bound = bind(transaction.catalog ?? scope.services.catalogs.current);
      if (!bound.plan.hasEffects || bound.plan.command === 'SELECT') {
        throw new SqlError('42809', 'a batch cannot run a query', { hint: 'Run it by itself to read its rows.' });
      }
      scope.access.require(bound.plan.needs);
      if (tryOpen(bound.plan, transaction) !== null) {
        bound = yield* openPlan(scope, transaction, bind);
        scope.access.require(bound.plan.needs);
      }
      if (sets !== undefined && bound.plan.runSets !== undefined) {
        const execution = new Execution(scope, transaction, bound, 0, 'nothing');
        try {
          return yield* execution.within(bound.plan.runSets(execution, sets, counts));
        } finally {
          mark &&= transaction.mark();
        }
      }
      const written = yield* runPlan(scope, transaction, bound, emit);
      if (needsOneRow && written !== 1) {
        throw new SqlError(written === 0 ? 'P0002' : 'P0003', `the statement wrote ${written} rows instead of 1`);
      }
      if (returned !== undefined) onRow?.(returned);
      count = written;
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      if (mark === undefined || BATCH_ENDING_CODES.test(error.code)) throw new BatchError(counts.length, error);
      transaction.rollbackTo(mark);
      onFailure?.(new BatchError(counts.length, error));
    }
    if (counts.push(count) % 64 === 0 && scope.runner.sliceIsOver()) yield PAUSE;
  }
}
