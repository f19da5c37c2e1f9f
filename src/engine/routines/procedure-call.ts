import { SqlError } from '../../sql/sql-error.js';
import { parseStatement } from '../../sql/syntax/parse.js';
import { fromExternal } from '../../sql/types/external-value.js';
import type { Row } from '../../sql/types/value.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Routine } from '../catalog/relation.js';
import type { Execution } from '../execution/execution.js';
import { type BoundPlan, openPlan, runPlan } from '../execution/run-plan.js';
import { PAUSE, type Task } from '../execution/task.js';
import { rowBytes } from '../memory/row-bytes.js';
import { routineFailure, toExternal } from './module-routine.js';
import type { ProcedureContext, ProcedureQueryResult } from './procedure-context.js';

interface Request {
  readonly sql: string;
  readonly params: Parameters<ProcedureContext['query']>[1];
  resolve(result: ProcedureQueryResult): void;
  reject(error: unknown): void;
}

const MAX_PENDING_REQUESTS = 10_000;
/** A procedure cannot catch these: the client or the server has asked for the statement to end. */
const FATAL_CLASSES = ['57', '08', '72'];

function* runRequest(execution: Execution, { sql, params = [] }: Request): Task<ProcedureQueryResult> {
  const { scope, transaction } = execution;
  const { statement, parameterNames } = parseStatement(String(sql));
  const given = Array.isArray(params)
    ? params
    : parameterNames.map((name) => {
        if (name !== undefined && Object.hasOwn(params, name)) return (params as Record<string, unknown>)[name];
        throw new SqlError('42P02', `no value was given for the parameter ${name === undefined ? '?' : `:${name}`}`);
      });
  if (given.length !== parameterNames.length) {
    throw new SqlError('42P02', `the statement takes ${parameterNames.length} parameters, not ${given.length}`);
  }
  const bind = (catalog: Catalog): BoundPlan => {
    const plan = scope.plan({
      statement,
      catalog,
      searchPath: scope.settings.searchPath,
      parameterCount: given.length,
    });
    scope.access.require(plan.needs);
    const parameters = plan.parameterTypes.map((type, i) => fromExternal(given[i], type, execution));
    return { plan, parameters, literals: [], outerRows: [] };
  };
  const bound = yield* openPlan(scope, transaction, bind);
  const { columns, hasEffects } = bound.plan;
  const rows: Record<string, unknown>[] = [];
  let sizeBytes = 0;
  const emit = (row: Row): boolean => {
    execution.reserve(rowBytes(row));
    sizeBytes += rowBytes(row);
    rows.push(
      Object.fromEntries((columns ?? []).map(({ name, type }, i) => [name, toExternal(row[i], type, execution)])),
    );
    return false;
  };
  try {
    const written = yield* runPlan(scope, transaction, bound, emit, execution.depth + 1);
    return { rows, rowCount: hasEffects && written > 0 ? written : rows.length };
  } finally {
    execution.release(sizeBytes);
  }
}

/** Calls a user's procedure, runs the statements that it asks for, and returns what it returned. */
export function* callProcedure(
  execution: Execution,
  { definition, implementation }: Routine,
  args: readonly unknown[],
): Task<unknown> {
  const requests: Request[] = [];
  let outcome = null as { readonly value: unknown } | { readonly error: unknown } | null;
  let wake = (): void => {};
  let hasEnded = false;
  let requestCount = 0;
  const context: ProcedureContext = {
    query(sql, params) {
      const result = new Promise<ProcedureQueryResult>((resolve, reject) => {
        if (hasEnded) throw new SqlError('25P01', 'the call of the procedure has ended');
        if (requests.length === MAX_PENDING_REQUESTS)
          throw new SqlError('54000', 'too many statements are waiting to run');
        requests.push({ sql, params, resolve, reject });
        wake();
      });
      // A result that the procedure ignores must not bring the server down.
      result.catch(() => {});
      return result;
    },
    notice: (message) => execution.notice({ severity: 'NOTICE', code: '00000', message: String(message) }),
  };
  const settle = (settled: NonNullable<typeof outcome>): void => {
    outcome = settled;
    wake();
  };
  new Promise((resolve) => resolve(implementation(...args, context))).then(
    (value) => settle({ value }),
    (error: unknown) => settle({ error }),
  );
  try {
    while (outcome === null || requests.length > 0) {
      const request = requests.shift();
      if (request === undefined) {
        yield new Promise<void>((resolve) => {
          wake = resolve;
        });
        continue;
      }
      const mark = execution.transaction.mark();
      try {
        request.resolve(yield* runRequest(execution, request));
      } catch (error) {
        if (!(error instanceof SqlError) || FATAL_CLASSES.includes(error.code.slice(0, 2))) throw error;
        execution.transaction.rollbackTo(mark);
        request.reject(error);
      }
      // A chain of promises alone would never let other connections run.
      if (++requestCount % 64 === 0) yield PAUSE;
    }
  } finally {
    hasEnded = true;
  }
  if ('error' in outcome) throw routineFailure(definition, outcome.error);
  return outcome.value;
}
