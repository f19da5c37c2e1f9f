import { SqlError } from '../../sql/sql-error.js';
import type { Catalog } from '../catalog/catalog.js';
import { waitForRelease } from '../transactions/lock-wait.js';
import { TableGate } from '../transactions/table-gate.js';
import type { Transaction } from '../transactions/transaction.js';
import { type Bindings, Execution } from './execution.js';
import type { Emit, Plan } from './plan.js';
import type { StatementScope } from './statement-scope.js';
import type { Task } from './task.js';

/** A plan and the values to run it with. */
export interface BoundPlan extends Bindings {
  readonly plan: Plan;
}

export function readOnlyError(command: string): SqlError {
  return new SqlError('25006', `cannot execute ${command} in a read-only transaction`);
}

/** Shares the gates of the tables that a plan writes, or returns the DDL transaction that has one of them. */
export function tryOpen(plan: Plan, transaction: Transaction): Transaction | null {
  for (const { store } of plan.writtenTables) {
    if (transaction.readOnly) throw readOnlyError(plan.command);
    const holder = TableGate.of(store).tryShare(transaction);
    if (holder !== null) return holder;
  }
  return null;
}

/** Plans a statement and opens its tables. After a wait for DDL it plans again, since they may have changed. */
export function* openPlan(
  scope: StatementScope,
  transaction: Transaction,
  bind: (catalog: Catalog) => BoundPlan,
): Task<BoundPlan> {
  for (;;) {
    const bound = bind(transaction.catalog ?? scope.services.catalogs.current);
    const holder = tryOpen(bound.plan, transaction);
    if (holder === null) return bound;
    yield* waitForRelease(transaction, holder, scope.settings.lockTimeoutMs);
  }
}

/** Runs an opened plan as one statement. The task must be started at once. The caller undoes its work if it fails. */
export function runPlan(
  scope: StatementScope,
  transaction: Transaction,
  bound: BoundPlan,
  emit: Emit,
  depth = 0,
): Task<number> {
  const { cluster } = scope.services;
  if (cluster !== null) return cluster.runPlan(scope, transaction, bound, emit, depth);
  const execution = beginExecution(scope, transaction, bound, depth);
  return execution.within(bound.plan.run(execution, emit));
}

/** As `runPlan`, for a plan that has `start`. It returns the statement's count instead of a task if it has ended. */
export function startPlan(
  scope: StatementScope,
  transaction: Transaction,
  bound: BoundPlan,
  emit: Emit,
): number | Task<number> {
  const execution = beginExecution(scope, transaction, bound, 0);
  let outcome: number | Task<number> = 0;
  try {
    outcome = (bound.plan.start as NonNullable<Plan['start']>)(execution, emit);
  } finally {
    if (typeof outcome === 'number') execution.end();
  }
  return typeof outcome === 'number' ? outcome : execution.within(outcome);
}

/** The caller must `end` it. */
export function beginExecution(
  scope: StatementScope,
  transaction: Transaction,
  bound: BoundPlan,
  depth: number,
): Execution {
  const { readTables } = bound.plan;
  const execution = new Execution(scope, transaction, bound, depth, readTables.length > 0 ? 'snapshot' : 'nothing');
  for (const table of readTables) execution.read(table);
  return execution;
}

export const DISCARD: Emit = () => false;
