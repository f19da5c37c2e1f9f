import type { EngineLog } from '../../engine/engine-log.js';
import type { CopyPeer } from '../../engine/files/copy-peer.js';
import { BatchError } from '../../engine/session/batch-error.js';
import type { Connection, Cursor, Page, Result } from '../../engine/session/connection.js';
import { bindParameters } from '../../engine/session/parameter-binding.js';
import type { RecordPlace } from '../../formats/row-codec.js';
import { MAX_OPEN_CURSORS } from '../../protocol/limits.js';
import { ProtocolError } from '../../protocol/protocol-error.js';
import {
  COLUMNS,
  DONE,
  ERROR,
  type ErrorFields,
  FAILURE,
  NO_REQUEST,
  OK,
  type Reply,
  ROWS,
} from '../../protocol/replies.js';
import {
  ALL_ROWS,
  type AnsweredRequest,
  BATCH,
  type BatchRequest,
  CLOSE_CURSOR,
  CLUSTER_FEATURE,
  COPY,
  type CopyRequest,
  DESCRIBE,
  DESCRIBE_TABLE,
  type DescribeRequest,
  EXECUTE,
  type ExecuteRequest,
  FETCH,
  type HelloRequest,
  RESET,
  ROUTE,
  type RouteRequest,
  SETTINGS_FEATURE,
} from '../../protocol/requests.js';
import { VALUE_WEIGHT, weigh } from '../../protocol/value-weight.js';
import { SqlError } from '../../sql/sql-error.js';
import { BatchRunner, type PartHost } from './batch-runner.js';
import { routeBody } from './cluster-replies.js';
import { type CopyHost, CopyRunner } from './copy-runner.js';
import { prepareTyped } from './declared-types.js';
import { describeStatement } from './describe-statement.js';
import { errorFields } from './error-fields.js';
import { type RepeatedStatement, runRepeats } from './repeated-statement.js';
import type { FailureOf, ReplyWriter } from './reply-writer.js';
import type { RequestQueue } from './request-queue.js';
import { describeColumns, ResultFormat } from './result-format.js';
import { StateReporter } from './state-reporter.js';
import { type Statement, StatementTable } from './statement-table.js';
import { TimeLimit } from './time-limit.js';

/** Rows of a page when the client asked for all. */
const PUSHED_PAGE_ROWS = 1000;

type Work = Promise<void> | undefined;

interface OpenResult {
  readonly sql: string;
  readonly command: string;
  readonly rowCount: number;
  readonly format: ResultFormat;
  readonly cursor: Cursor;
  readonly timeoutMs: number;
}

export interface RunnerOptions {
  /** Called at once, and again for each RESET. */
  readonly openConnection: (copyPeer: CopyPeer) => Connection;
  /** The features that the client asked for. */
  readonly offered: readonly string[];
  readonly log: EngineLog;
}

const cancelledByUser = (): SqlError => new SqlError('57014', 'canceling statement due to user request');

function isGridSql(request: AnsweredRequest): boolean {
  if (request[0] === DESCRIBE) return request[3]?.gridSql === true;
  return (request[0] === EXECUTE || request[0] === BATCH) && request[5]?.gridSql === true;
}

/** Runs the requests of one client on its engine connection, one at a time, and writes their replies. */
export class RequestRunner implements PartHost, CopyHost {
  readonly statements = new StatementTable();
  connection: Connection;
  /** Those that the client asked for, and this server has. */
  readonly features: readonly string[];
  /** Of the request that is running; between requests, `NO_REQUEST`. */
  requestId = NO_REQUEST;
  /** The text that an error of the running request points into. */
  private sql = '';
  /** The same for each entry, while a BATCH of statements runs. */
  private textAt: ((index: number) => string) | null = null;
  private cancellation: SqlError | null = null;
  /** The parts of a batch share that of the first. */
  private readonly timeLimit = new TimeLimit((reason) => this.cancel(reason));
  /** By the id of the request that opened them. */
  private readonly cursors = new Map<number, OpenResult>();
  private readonly batches = new BatchRunner();
  private readonly copies = new CopyRunner();
  private readonly state: StateReporter;
  private repeated: RepeatedStatement | null = null;

  constructor(
    private readonly writer: ReplyWriter,
    private readonly options: RunnerOptions,
  ) {
    this.connection = options.openConnection(this.copies);
    const { offered } = options;
    const isMember = offered.includes(CLUSTER_FEATURE) && this.connection.cluster !== null;
    this.features = [SETTINGS_FEATURE, ...(isMember ? [CLUSTER_FEATURE] : [])].filter((name) => offered.includes(name));
    this.state = new StateReporter(
      writer,
      this.features.length > 0 ? this.connection.changedSettings() : null,
      isMember,
    );
    this.state.report(this.connection);
  }

  get isRunning(): boolean {
    return this.requestId !== NO_REQUEST;
  }

  /**
   * Returns a promise only if the request must wait. The only failure that is not a reply is a `ProtocolError`.
   * `isRepeated` is as for `Connection.execute`.
   */
  run(request: Exclude<AnsweredRequest, HelloRequest>, cancelled: boolean, isRepeated: boolean): Work {
    if (this.copies.isUnfinished && request[0] !== COPY) throw new ProtocolError('a COPY was left unfinished');
    if (!this.batches.isUnfinished) this.timeLimit.start(this.timeoutOf(request));
    else if (request[0] !== BATCH) throw new ProtocolError('a batch was left unfinished');
    this.requestId = request[1];
    this.cancellation = cancelled ? cancelledByUser() : null;
    this.sql = '';
    this.repeated = null;
    this.connection.translates = !isGridSql(request);
    try {
      const work = this.start(request, isRepeated)?.catch(this.fail);
      return work && this.timeLimit.watch(work);
    } catch (error) {
      return this.fail(error);
    }
  }

  /** Runs some of the next requests together, if they repeat the last. Returns their number, and leaves them queued. */
  runSeries(queue: RequestQueue): number {
    return this.repeated === null ? 0 : runRepeats(this.connection, this.repeated, queue, this.writer);
  }

  cancel(reason = cancelledByUser()): void {
    this.cancellation ??= reason;
    this.connection.cancel(reason);
  }

  close(): void {
    this.cancellation = cancelledByUser();
    this.cursors.clear();
    this.connection.close();
  }

  checkNotCancelled(): void {
    if (this.cancellation) throw this.cancellation;
    this.timeLimit.check();
  }

  reportFailure(failure: BatchError): void {
    this.writer.write([FAILURE, this.requestId, this.fieldsOf(failure)], weigh(failure.message));
  }

  reportBadRow({ line, source }: RecordPlace, error: SqlError): void {
    const fields = { ...this.fieldsOf(error), recordLine: line, record: source };
    this.writer.write([FAILURE, this.requestId, fields], weigh(error.message) + weigh(source));
  }

  private timeoutOf(request: AnsweredRequest): number {
    if (request[0] === EXECUTE || request[0] === BATCH) return request[5]?.timeoutMs ?? 0;
    return (request[0] === FETCH && this.cursors.get(request[2])?.timeoutMs) || 0;
  }

  private start(request: Exclude<AnsweredRequest, HelloRequest>, isRepeated: boolean): Work {
    switch (request[0]) {
      case EXECUTE:
        return this.execute(request, isRepeated);
      case BATCH:
        return this.runBatchPart(request);
      case COPY:
        return this.runCopyPart(request);
      case FETCH:
        return this.fetch(request[2], request[3]);
      case DESCRIBE:
        return this.describe(request);
      case DESCRIBE_TABLE: {
        const [schema, name] = request[2];
        const outline = this.connection.outlineOf({ schema: schema ?? undefined, name });
        return this.finish([OK, this.requestId, outline], weigh(outline.columns));
      }
      case ROUTE:
        return this.route(request);
      case RESET:
        return this.reset();
      case CLOSE_CURSOR:
        this.cursors.get(request[2])?.cursor.close();
        this.cursors.delete(request[2]);
        return this.finish([OK, this.requestId, {}], 0);
    }
  }

  private route([, id, ref]: RouteRequest): undefined {
    const { cluster } = this.connection;
    if (cluster === null || !this.features.includes(CLUSTER_FEATURE))
      throw new ProtocolError('ROUTE needs the feature cluster');
    const body = routeBody(cluster, ref === null ? null : this.statements.get(ref).sql);
    return this.finish([OK, id, body], weigh(body.key?.owners));
  }

  private describe([, id, ref, options]: DescribeRequest): undefined {
    this.sql = this.statements.get(ref).sql;
    try {
      return this.finish([OK, id, describeStatement(this.connection, this.sql, options)], weigh(this.sql));
    } catch (error) {
      if (!options?.keepTransaction) throw error;
      return this.finishWithError(error);
    }
  }

  private execute([, id, ref, set, pageRows, options]: ExecuteRequest, isRepeated: boolean): Work {
    const { connection } = this;
    const statement = this.statements.get(ref);
    this.sql = statement.sql;
    this.checkNotCancelled();
    if (pageRows !== ALL_ROWS) {
      if (this.cursors.has(id)) throw new ProtocolError(`request id ${id} is that of an open cursor`);
      if (this.cursors.size >= MAX_OPEN_CURSORS) {
        throw new SqlError('54000', `a connection cannot have more than ${MAX_OPEN_CURSORS} open cursors`);
      }
    }
    const maxRows = pageRows === ALL_ROWS ? PUSHED_PAGE_ROWS : pageRows;
    const hasValues = !Array.isArray(set) || set.length > 0;
    const prepared = hasValues ? prepareTyped(connection, statement.sql, [set], options) : null;
    const result =
      prepared === null
        ? connection.query(statement.sql, maxRows)
        : connection.execute(prepared, bindParameters(prepared, set, connection.context), maxRows, isRepeated);
    if (result instanceof Promise) return result.then((settled) => this.sendResult(statement, settled, pageRows));
    const work = this.sendResult(statement, result, pageRows);
    if (isRepeated && prepared !== null && typeof ref === 'number' && options === undefined) {
      this.repeated = { ref, prepared, format: result.columns && statement.format, failureOf: this.commitFailure };
    }
    return work;
  }

  private sendResult(statement: Statement, result: Result, pageRows: number): Work {
    const { command, rowCount, columns, cursor, commit } = result;
    const id = this.requestId;
    if (commit !== undefined) {
      this.writer.hold([[DONE, id, command, rowCount, null, false]], commit, this.commitFailure);
      this.requestId = NO_REQUEST;
      return undefined;
    }
    if (columns === null) return this.finish([DONE, id, command, rowCount, null, false], 0);
    if (!statement.format?.isFor(columns)) {
      statement.format = new ResultFormat(columns);
      this.writer.write([COLUMNS, id, describeColumns(columns)], columns.length * 4 * VALUE_WEIGHT);
    }
    const { format, sql } = statement;
    if (cursor !== null) {
      const open = { sql, command, rowCount, format, cursor, timeoutMs: this.timeLimit.timeoutMs };
      if (pageRows === ALL_ROWS) return this.pushPages(open, result);
      this.cursors.set(id, open);
    }
    return this.finishWithPage(command, rowCount, format, result);
  }

  private async pushPages({ command, rowCount, format, cursor }: OpenResult, first: Page): Promise<void> {
    let page = first;
    try {
      while (page.cursor !== null) {
        const rows = format.convert(page.rows, this.connection.context);
        this.writer.write([ROWS, this.requestId, rows], weigh(rows));
        await this.writer.drained();
        // A write has been committed by now, so calling it cancelled would be untrue.
        if (rowCount === 0) this.checkNotCancelled();
        page = await page.cursor.fetch(PUSHED_PAGE_ROWS);
      }
    } catch (error) {
      cursor.close();
      throw error;
    }
    this.finishWithPage(command, rowCount, format, page);
  }

  private async fetch(cursorId: number, pageRows: number): Promise<void> {
    const open = this.cursors.get(cursorId);
    if (open === undefined) throw new SqlError('34000', `cursor ${cursorId} does not exist`);
    this.sql = open.sql;
    this.cursors.delete(cursorId);
    try {
      this.checkNotCancelled();
      const page = await open.cursor.fetch(pageRows);
      this.finishWithPage(open.command, open.rowCount, open.format, page);
      if (page.cursor !== null) this.cursors.set(cursorId, { ...open, cursor: page.cursor });
    } catch (error) {
      open.cursor.close();
      throw error;
    }
  }

  private async runBatchPart(request: BatchRequest): Promise<void> {
    const [, id, ref, entries] = request;
    const sql = ref === null ? null : this.statements.get(ref).sql;
    if (sql === null) this.textAt = (index) => entries[index] as string;
    else this.sql = sql;
    const body = await this.batches.runPart(sql, request, this);
    this.finish([OK, id, body], weigh(body.counts) + weigh(body.rows));
  }

  private async runCopyPart([, id, ref, data, more]: CopyRequest): Promise<void> {
    this.sql = this.statements.get(ref).sql;
    this.finish([DONE, id, 'COPY', await this.copies.runPart(this.sql, data, more, this), null, false], 0);
  }

  /** A new engine connection has nothing of the old one, whatever a connection may come to hold. */
  private reset(): undefined {
    this.cursors.clear();
    this.connection.close();
    this.connection = this.options.openConnection(this.copies);
    return this.finish([OK, this.requestId, {}], 0);
  }

  private fieldsOf(error: unknown): ErrorFields {
    const sql = this.textAt && error instanceof BatchError ? this.textAt(error.index) : this.sql;
    return errorFields(error, sql, this.options.log);
  }

  private finishWithPage(command: string, rowCount: number, format: ResultFormat, page: Page): undefined {
    const rows = format.convert(page.rows, this.connection.context);
    return this.finish([DONE, this.requestId, command, rowCount, rows, page.cursor !== null], weigh(rows));
  }

  private readonly commitFailure: FailureOf = (id, error) => [ERROR, id, errorFields(error, '', this.options.log)];

  private readonly fail = (error: unknown): undefined => {
    if (error instanceof ProtocolError) throw error;
    this.connection.failTransaction();
    return this.finishWithError(error);
  };

  private finishWithError(error: unknown): undefined {
    const fields = this.fieldsOf(error);
    return this.finish([ERROR, this.requestId, fields], weigh(fields.message));
  }

  private finish(reply: Reply, contentWeight: number): undefined {
    if (!this.batches.isUnfinished) this.state.report(this.connection);
    this.textAt = null;
    this.writer.write(reply, contentWeight);
    this.requestId = NO_REQUEST;
    return undefined;
  }
}
