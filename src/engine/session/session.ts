import { SqlError } from '../../sql/sql-error.js';
import { statementShape } from '../../sql/syntax/statement-shape.js';
import type { Value } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import type { Access } from '../access/access.js';
import type { Catalog, ObjectName } from '../catalog/catalog.js';
import { primaryKeyColumns } from '../catalog/definitions.js';
import type { EngineServices } from '../engine-services.js';
import { NO_BINDINGS } from '../execution/execution.js';
import type { BoundPlan } from '../execution/run-plan.js';
import type { Task } from '../execution/task.js';
import type { Progress } from '../execution/task-runner.js';
import type { Activity } from '../monitoring/activity.js';
import type { OpenConnection } from '../monitoring/open-connection.js';
import { canShareByShape, type ParsedStatement, type PlanCache, type StatementShape } from '../planning/plan-cache.js';
import type { Effect, Transaction } from '../transactions/transaction.js';
import type { Batch } from './batch-task.js';
import { ClusterView } from './cluster-view.js';
import type {
  BatchObserver,
  Connection,
  ConnectOptions,
  MaybePromise,
  Peer,
  PreparedStatement,
  PrepareOptions,
  Result,
  Series,
  TableOutline,
  UpcomingRuns,
} from './connection.js';
import { DEFAULT_SESSION_LIMITS, type SessionLimits } from './connection.js';
import { IdleTimer } from './idle-timer.js';
import type { Binder } from './planned-statements.js';
import { bindPrepared, describePlan, isStillTrueOf, type Prepared } from './prepared-statements.js';
import { ResultStream, type StreamOwner } from './result-stream.js';
import { SeriesRunner, suitsSeries } from './series-runner.js';
import { showColumns } from './session-commands.js';
import { SessionScope } from './session-scope.js';
import { isControl, StatementTasks } from './statement-tasks.js';
import { inFailedBlock, TransactionState } from './transaction-state.js';

export interface SessionHost {
  readonly services: EngineServices;
  readonly plans: PlanCache;
  /** Turns any failure into the error that the client sees. */
  explain(error: unknown): SqlError;
  /** The session has rolled back and holds nothing. */
  ended(session: Session): void;
}

const NO_TYPES: readonly never[] = [];

/** The engine's side of a connection: it starts statements, keeps their cursors, and cleans up after the client. */
export class Session implements Connection, OpenConnection, StreamOwner {
  translates = true;
  readonly activity: Activity;
  readonly cluster: ClusterView | null;
  protected readonly scope: SessionScope;
  protected readonly state: TransactionState;
  protected readonly tasks: StatementTasks;
  private readonly series: SeriesRunner;
  private readonly limits: SessionLimits;
  private readonly cursors = new Set<ResultStream>();
  private readonly idleTimer = new IdleTimer((reason) => this.terminate(reason));
  private closeReason: SqlError | null = null;

  constructor(
    readonly id: number,
    protected readonly host: SessionHost,
    private readonly options: ConnectOptions,
  ) {
    this.limits = options.limits ?? DEFAULT_SESSION_LIMITS;
    this.scope = new SessionScope(id, host.services, options, () => this.state.shared);
    this.activity = this.scope.activity;
    this.cluster = host.services.cluster && new ClusterView(host.services.cluster, this.scope, host.plans);
    this.state = new TransactionState(this.scope, (transaction, after) => this.closeCursors(transaction, after));
    this.tasks = new StatementTasks(this.scope, this.state, host.plans, this.limits.maxPreparedStatements);
    this.series = new SeriesRunner(this.scope, this.state, host.explain);
  }

  get context(): ValueContext {
    return this.scope;
  }

  get access(): Access {
    return this.scope.access;
  }

  get transactionStatus(): Connection['transactionStatus'] {
    return this.state.status;
  }

  get peer(): Peer | undefined {
    return this.options.peer;
  }

  get applicationName(): string {
    return this.scope.setting('application_name');
  }

  get transaction(): Transaction | null {
    return this.state.shared ?? this.state.own;
  }

  nowMs(): number {
    return this.activity.nowMs();
  }

  query(sql: string, maxRows: number): MaybePromise<Result> {
    return new ResultStream(this, sql, (stream) => this.startQuery(stream, sql)).fetch(maxRows);
  }

  prepare(sql: string, options?: PrepareOptions): PreparedStatement {
    try {
      const { plans } = this.host;
      const parsed = plans.parse(sql, options?.parameterTypes ?? NO_TYPES, true);
      if (isControl(parsed.statement)) return this.prepareControl(parsed);
      if (this.state.status === 'failed') throw inFailedBlock();
      return describePlan(parsed, plans.planOf(parsed, this.tasks.catalog, this.scope.settings));
    } catch (error) {
      const failure = this.explain(error);
      this.activity.refuse(sql, failure.code);
      throw failure;
    }
  }

  revalidate(statement: PreparedStatement, values: readonly Value[]): void {
    if (isControl((statement as Prepared).parsed.statement) || this.state.status === 'failed') return;
    try {
      this.binderOf(statement, values)(this.tasks.catalog);
    } catch (error) {
      throw this.explain(error);
    }
  }

  parameterNames(sql: string): readonly (string | undefined)[] {
    return this.host.plans.parse(sql, NO_TYPES, true).parameterNames;
  }

  toGridSql(sql: string): string | null {
    return sql;
  }

  execute(
    statement: PreparedStatement,
    values: readonly Value[],
    maxRows: number,
    isRepeated = false,
  ): MaybePromise<Result> {
    const { parsed } = statement as Prepared;
    return new ResultStream(this, parsed.sql, (stream) =>
      isControl(parsed.statement)
        ? this.tasks.control(stream, parsed)
        : this.tasks.planned.start(stream, this.binderOf(statement, values), null, isRepeated),
    ).fetch(maxRows);
  }

  executeSeries(statement: PreparedStatement, upcoming: UpcomingRuns): Series | null {
    const { parsed } = statement as Prepared;
    if (this.closeReason !== null || this.state.status === 'failed') return null;
    const plan = this.host.plans.knownPlanOf(parsed, this.tasks.catalog, this.scope.settings);
    if (plan === null || !suitsSeries(plan) || !isStillTrueOf(statement as Prepared, plan)) return null;
    const series = this.series.run(parsed.sql, plan, upcoming);
    this.rest();
    return series;
  }

  executeBatch(
    statement: PreparedStatement,
    sets: readonly (readonly Value[])[],
    observer: BatchObserver = {},
  ): MaybePromise<number[]> {
    const bind: Batch['bind'] = (index, catalog) => this.binderOf(statement, sets[index])(catalog);
    return this.runBatch(statement.sql, { size: sets.length, bind, sets, observer, counts: [] });
  }

  queryBatch(texts: readonly string[], observer: BatchObserver = {}): MaybePromise<number[]> {
    const { plans } = this.host;
    const bind: Batch['bind'] = (index, catalog) => {
      const sql = this.batchEntrySql(texts[index]);
      const shape = statementShape(sql);
      const known = shape && plans.bindKnownShape(shape, catalog, this.scope.settings, this.scope);
      return known ?? this.bindText(plans.parse(sql, NO_TYPES, false), shape, catalog);
    };
    return this.runBatch(texts[0] ?? '', { size: texts.length, bind, observer, counts: [] });
  }

  outlineOf(table: ObjectName): TableOutline {
    try {
      const { definition } = this.tasks.catalog.table(table, this.scope.settings.searchPath);
      const columns = definition.columns.map(({ name }) => name);
      return { columns, primaryKey: primaryKeyColumns(definition).map((column) => columns[column]) };
    } catch (error) {
      throw this.explain(error);
    }
  }

  beginImplicitBlock(): void {
    this.state.isImplicit = true;
  }

  endImplicitBlock(): MaybePromise<void> {
    this.state.isImplicit = false;
    if (this.state.status !== 'idle') return undefined;
    try {
      return this.state.commit() ?? undefined;
    } catch (error) {
      throw this.explain(error);
    }
  }

  addEffect(effect: Effect): void {
    this.state.enter().effects.push(effect);
  }

  failTransaction(): void {
    this.state.fail();
  }

  set(name: string, value: string): void {
    this.scope.settings.setDefault(name, value);
  }

  changedSettings(): ReadonlyMap<string, string> {
    return this.scope.settings.changed();
  }

  restoreSetting(name: string, value: string): void {
    this.scope.settings.restore(name, value);
  }

  reportedSettings(): ReadonlyMap<string, string> {
    return this.scope.settings.reported();
  }

  cancel(reason = new SqlError('57014', 'canceling statement due to user request')): void {
    this.scope.runner.interrupt(reason);
  }

  checkLogin(): void {
    const { lapse } = this.scope.access;
    if (lapse !== null) this.terminate(lapse);
  }

  close(): void {
    this.terminate(new SqlError('08003', 'the connection is closed'), false);
  }

  /** Ends the connection from the engine's side. A running statement is stopped first. */
  terminate(reason: SqlError, tellsClient = true): void {
    if (this.closeReason !== null) return;
    this.closeReason = reason;
    if (this.scope.runner.isRunning) this.scope.runner.interrupt(reason);
    else this.release();
    if (tellsClient) this.options.onClose?.(reason);
  }

  admit(stream: ResultStream): void {
    if (this.closeReason !== null) throw this.closeReason;
    this.scope.access.require(stream.needs);
    this.idleTimer.stop();
    this.scope.noticeCount = 0;
    if (this.limits.maxStatementMs !== 0 && stream.elapsedMs >= this.limits.maxStatementMs) {
      throw new SqlError('57014', 'canceling statement due to statement timeout');
    }
  }

  /** The server's limit is on all of a statement's pages together, so that an endless result ends too. */
  advance(task: Task, stream: ResultStream): MaybePromise<Progress<void>> {
    const { runner, settings } = this.scope;
    if (this.limits.maxStatementMs === 0) return runner.advance(task, settings.statementTimeoutMs);
    const leftMs = this.limits.maxStatementMs - stream.elapsedMs;
    return runner.advance(task, Math.min(leftMs, settings.statementTimeoutMs || leftMs));
  }

  fetched(stream: ResultStream, isOpen: boolean): void {
    if (isOpen) this.cursors.add(stream);
    else if (this.cursors.size > 0) this.cursors.delete(stream);
    if (this.cursors.size > this.limits.maxCursors) {
      throw new SqlError('54000', `a connection may have at most ${this.limits.maxCursors} open cursors`);
    }
    this.rest();
  }

  failed(error: unknown): SqlError {
    this.state.fail();
    this.rest();
    return this.explain(error);
  }

  closed(stream: ResultStream): void {
    this.cursors.delete(stream);
  }

  /** The grid's SQL for a text of `queryBatch`, which is about to run. */
  protected batchEntrySql(text: string): string {
    return text;
  }

  /** Every failure that a client is told of goes through here. */
  protected explain(error: unknown): SqlError {
    const failure = this.host.explain(error);
    return this.host.services.cluster?.vouchFor(failure) ?? failure;
  }

  private binderOf(statement: PreparedStatement, values: readonly Value[]): Binder {
    return (catalog) => bindPrepared(this.host.plans, statement as Prepared, values, catalog, this.scope.settings);
  }

  private prepareControl(parsed: ParsedStatement): Prepared {
    const { sql, statement } = parsed;
    let columns: Prepared['columns'] = statement.kind === 'show' ? showColumns(statement) : null;
    if (statement.kind === 'execute') {
      const named = this.tasks.named.get(statement.name);
      columns = this.host.plans.planOf(named, this.tasks.catalog, this.scope.settings).columns;
    }
    return { sql, parsed, parameters: [], columns };
  }

  /** Text of a shape that has been seen before is not parsed. */
  private startQuery(stream: ResultStream, sql: string): Task | null {
    const { scope, tasks } = this;
    const { plans } = this.host;
    const shape = this.state.status === 'failed' ? null : statementShape(sql);
    if (shape !== null) stream.groupKey = shape.key;
    const known = shape && plans.bindKnownShape(shape, tasks.catalog, scope.settings, scope);
    const parsed = known === null ? plans.parse(sql, NO_TYPES, false) : null;
    if (parsed !== null && isControl(parsed.statement)) return tasks.control(stream, parsed);
    return tasks.planned.start(
      stream,
      (catalog) => this.bindText(parsed ?? plans.parse(sql, NO_TYPES, false), shape, catalog),
      known,
    );
  }

  private bindText(parsed: ParsedStatement, shape: StatementShape | null, catalog: Catalog): BoundPlan {
    const { scope } = this;
    const { plans } = this.host;
    if (parsed.parameterNames.length > 0) {
      throw new SqlError('42P02', 'the statement has parameters, but no values were given for them');
    }
    return shape !== null && canShareByShape(parsed.statement)
      ? plans.bindNewShape(parsed, shape, catalog, scope.settings, scope)
      : { ...NO_BINDINGS, plan: plans.planOf(parsed, catalog, scope.settings) };
  }

  private runBatch(sql: string, batch: Batch): MaybePromise<number[]> {
    const result = new ResultStream(this, sql, (stream) => this.tasks.batch(stream, batch)).fetch(1);
    return result instanceof Promise ? result.then(() => batch.counts) : batch.counts;
  }

  private closeCursors(transaction: Transaction, afterCommand: number): void {
    if (this.cursors.size === 0) return;
    for (const cursor of this.cursors) {
      if (cursor.transaction === transaction && cursor.statementNumber > afterCommand) cursor.close();
    }
  }

  /** Between requests. */
  private rest(): void {
    this.state.own = null;
    if (this.closeReason !== null) this.release();
    else this.idleTimer.start(this.scope.settings, this.state.status !== 'idle');
  }

  private release(): void {
    this.idleTimer.stop();
    for (const cursor of this.cursors) cursor.close();
    this.state.abort();
    this.host.services.advisoryLocks.unlockAll(this.id);
    this.host.ended(this);
  }
}
