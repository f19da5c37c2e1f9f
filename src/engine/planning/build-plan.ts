import { notSupported } from '../../sql/sql-error.js';
import { parseExpression } from '../../sql/syntax/parse.js';
import type { Query } from '../../sql/syntax/tree/query.js';
import type { Statement } from '../../sql/syntax/tree/statement.js';
import type { WriteStatement } from '../../sql/syntax/tree/write.js';
import type { Value } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import { NO_FILES } from '../access/guarded-files.js';
import { needsOf } from '../access/needs.js';
import type { Catalog } from '../catalog/catalog.js';
import type { ClusterHost } from '../cluster/cluster-host.js';
import type { PlanRecipe } from '../cluster/fragment.js';
import { isDdl, planDdl } from '../ddl/ddl-plan.js';
import type { Execution } from '../execution/execution.js';
import type { Emit, Plan, PlanBody } from '../execution/plan.js';
import type { PlanRequest } from '../execution/statement-scope.js';
import type { Task } from '../execution/task.js';
import { planCopy } from '../files/copy-plan.js';
import type { ServerFiles } from '../files/server-files.js';
import { type ClusterOptions, StatementCompiler } from '../query/statement-compiler.js';
import { planCall } from '../routines/call-plan.js';
import { compileStoredExpression } from '../writes/stored-expression.js';
import { TableRules } from '../writes/table-rules.js';
import { planChange } from './change-plan.js';
import { planExplain } from './explain-plan.js';
import { planInsert } from './insert-plan.js';
import { routeOfStatement, type StatementRoute } from './statement-route.js';
import type { WritePlan } from './write-plan.js';

export interface BuiltPlan extends Plan {
  /** How to read each literal that was lifted out, by its ordinal. */
  readonly literals: ReadonlyMap<number, (text: string, context: ValueContext) => Value>;
  /** It is good only while a file stays as it is, so it is not cached. */
  readonly readsFiles: boolean;
  readonly route: StatementRoute;
}

export type RowEstimates = Pick<ClusterHost, 'estimateRows'>;

function planRows(compiler: StatementCompiler, statement: Query | WriteStatement, request: PlanRequest): WritePlan {
  if (statement.kind !== 'query') {
    const rules = TableRules.of(request.catalog, request.catalog.table(statement.table, request.searchPath));
    return statement.kind === 'insert'
      ? planInsert(compiler, statement, rules)
      : planChange(compiler, statement, rules);
  }
  const query = compiler.query(statement);
  function* run(execution: Execution, emit: Emit): Task<number> {
    yield* query.run(execution, emit);
    return 0;
  }
  function start(execution: Execution, emit: Emit): number | Task<number> {
    const { direct } = query;
    if (direct === null) return run(execution, emit);
    const row = direct(execution);
    if (row !== null) emit(row);
    return 0;
  }
  return {
    command: 'SELECT',
    columns: query.columns,
    writtenTables: [],
    hasEffects: false,
    source: query,
    run,
    start: query.isSingle ? start : undefined,
    suitsSeries: () => query.isSingle && query.direct !== null,
    warmer: () => query.warmer,
  };
}

function planBody(compiler: StatementCompiler, statement: Statement, request: PlanRequest): PlanBody {
  switch (statement.kind) {
    case 'query':
    case 'insert':
    case 'update':
    case 'delete':
      return planRows(compiler, statement, request);
    case 'explain':
      return planExplain(statement, planRows(compiler, statement.statement, request));
    case 'copy':
      return planCopy(compiler, statement, request);
    case 'callProcedure':
      return planCall(compiler, statement, request);
    default:
      if (isDdl(statement)) return planDdl(statement, request);
      throw notSupported('controlling the transaction or the connection from inside another statement');
  }
}

function clusterOptions(request: PlanRequest, cluster: RowEstimates, liftLiterals: boolean): ClusterOptions {
  const { catalog, statement, searchPath, parameterCount, parameterTypes, outerRows } = request;
  return {
    request: { statement, searchPath, parameterCount, parameterTypes, outerRows, liftLiterals },
    estimateRows: (table) => cluster.estimateRows(table),
    compileExpression: ({ definition }, sql) =>
      compileStoredExpression(catalog, definition, parseExpression(sql), 'PARTITION BY'),
  };
}

function build(
  request: PlanRequest,
  files: ServerFiles,
  liftLiterals: boolean,
  cluster: ClusterOptions | undefined,
): BuiltPlan {
  const { catalog, searchPath, parameterTypes = [], parameterCount = 0, outerRows } = request;
  const compiler = new StatementCompiler({
    catalog,
    searchPath,
    parameterTypes,
    parameterCount,
    liftLiterals,
    outerRows,
    files,
    cluster,
    budgetBytes: request.budgetBytes,
  });
  const body = planBody(compiler, request.statement, request);
  const finished = compiler.finish();
  const { lockedTables } = finished;
  const start = cluster === undefined && lockedTables.length === 0 ? body.start : undefined;
  return {
    command: body.command,
    columns: body.columns,
    writtenTables: [...body.writtenTables, ...lockedTables],
    hasEffects: body.hasEffects || lockedTables.length > 0,
    mayOverlap: body.mayOverlap,
    run: body.run,
    start,
    suitsSeries: start !== undefined && finished.usesSession === undefined ? body.suitsSeries : undefined,
    warmer: cluster === undefined ? body.warmer : undefined,
    runSets: finished.tables.length === 0 ? body.runSets : undefined,
    parameterTypes: finished.parameterTypes,
    parameterColumns: finished.parameterColumns,
    needs: needsOf(request, finished),
    readTables: finished.tables,
    distributed: finished.distributed,
    literals: finished.literals,
    readsFiles: finished.readsFiles,
    route: routeOfStatement(request, body, finished),
  };
}

/** Compiles any statement but those that control the transaction or the connection. */
export function buildPlan(
  request: PlanRequest,
  files: ServerFiles,
  cluster: RowEstimates | null,
  liftLiterals = false,
): BuiltPlan {
  return build(request, files, liftLiterals, cluster ? clusterOptions(request, cluster, liftLiterals) : undefined);
}

/** The plan that the recipe came from. Only its fragments may be run. */
export function rebuildPlan(recipe: PlanRecipe, catalog: Catalog): BuiltPlan {
  const { liftLiterals, fileColumns } = recipe;
  const request = { ...recipe, catalog };
  const rowCounts = new Map(recipe.rowCounts);
  const estimates: RowEstimates = { estimateRows: ({ definition }) => rowCounts.get(definition.objectId) ?? 0 };
  return build(request, NO_FILES, liftLiterals, { ...clusterOptions(request, estimates, liftLiterals), fileColumns });
}
