import type { EngineLog } from '../../engine/engine-log.js';
import type { Connection, Cursor, MaybePromise, Page, Result } from '../../engine/session/connection.js';
import { bindBatch, bindParameters } from '../../engine/session/parameter-binding.js';
import { prepareForValues } from '../../engine/session/parameter-typing.js';
import { MAX_OPEN_CURSORS } from '../../protocol/limits.js';
import { ProtocolError } from '../../protocol/protocol-error.js';
import {
  COLUMNS,
  DONE,
  ERROR,
  NO_REQUEST,
  OK,
  type Reply,
  ROWS,
  TRANSACTION,
  type TransactionStatus,
} from '../../protocol/replies.js';
import {
  ALL_ROWS,
  type AnsweredRequest,
  BATCH,
  type BatchRequest,
  CLOSE_CURSOR,
  DESCRIBE,
  EXECUTE,
  type ExecuteRequest,
  FETCH,
  type HelloRequest,
} from '../../protocol/requests.js';
import { VALUE_WEIGHT, weigh } from '../../protocol/value-weight.js';
import { SqlError } from '../../sql/sql-error.js';
import { errorFields } from './error-fields.js';
import type { ReplyWriter } from './reply-writer.js';
import { describeColumns, describeType, ResultFormat } from './result-format.js';
import { type Statement, StatementTable } from './statement-table.js';

/** Rows of a page when the client asked for all. */
const PUSHED_PAGE_ROWS = 1000;

type Work = Promise<void> | undefined;

interface OpenResult {
  readonly sql: string;
  readonly command: string;
  readonly rowCount: number;
  readonly format: ResultFormat;
  readonly cursor: Cursor;
}

/** Runs the requests of one client on its engine connection, one at a time, and writes their replies. */
export class RequestRunner {
  readonly statements = new StatementTable();
  /** Of the request that is running; between requests, `NO_REQUEST`. */
  requestId = NO_REQUEST;
  /** The text that an error of the running request points into. */
  private sql = '';
  private cancelled = false;
  /** By the id of the request that opened them. */
  private readonly cursors = new Map<number, OpenResult>();
  /** Whether a BATCH has said that more follows, and whether the batch has failed since. */
  private batch: 'none' | 'open' | 'failed' = 'none';
  private reportedStatus: TransactionStatus = 'idle';

  constructor(
    private readonly connection: Connection,
    private readonly writer: ReplyWriter,
    private readonly log: EngineLog,
  ) {}

  get isRunning(): boolean {
    return this.requestId !== NO_REQUEST;
  }

  /** Returns a promise only if the request must wait. The only failure that is not a reply is a `ProtocolError`. */
  run(request: Exclude<AnsweredRequest, HelloRequest>, cancelled: boolean): Work {
    if (this.batch !== 'none' && request[0] !== BATCH) throw new ProtocolError('a batch was left unfinished');
    this.requestId = request[1];
    this.cancelled = cancelled;
    this.sql = '';
    try {
      return this.start(request)?.catch(this.fail);
    } catch (error) {
      return this.fail(error);
    }
  }

  cancel(): void {
    this.cancelled = true;
    this.connection.cancel();
  }

  close(): void {
    this.cancelled = true;
    this.cursors.clear();
    this.connection.close();
  }

  private start(request: Exclude<AnsweredRequest, HelloRequest>): Work {
    switch (request[0]) {
      case EXECUTE:
        return this.execute(request);
      case BATCH:
        return this.runBatchPart(request);
      case FETCH:
        return this.fetch(request[2], request[3]);
      case DESCRIBE:
        return this.describe(this.statements.get(request[2]).sql);
      case CLOSE_CURSOR:
        this.cursors.get(request[2])?.cursor.close();
        this.cursors.delete(request[2]);
        return this.finish([OK, this.requestId, {}], 0);
    }
  }

  private describe(sql: string): undefined {
    this.sql = sql;
    const prepared = this.connection.prepare(sql);
    const parameters = prepared.parameters.map(({ name, type }) => ({ name, ...describeType(type) }));
    const columns = prepared.columns && describeColumns(prepared.columns);
    return this.finish([OK, this.requestId, { parameters, columns }], weigh(sql));
  }

  private execute([, id, ref, set, pageRows]: ExecuteRequest): Work {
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
    let result: MaybePromise<Result>;
    if (Array.isArray(set) && set.length === 0) {
      result = connection.query(statement.sql, maxRows);
    } else {
      const prepared = prepareForValues(connection, statement.sql, [set]);
      result = connection.execute(prepared, bindParameters(prepared, set, connection.context), maxRows);
    }
    if (result instanceof Promise) return result.then((settled) => this.sendResult(statement, settled, pageRows));
    return this.sendResult(statement, result, pageRows);
  }

  private sendResult(statement: Statement, result: Result, pageRows: number): Work {
    const { command, rowCount, columns, cursor } = result;
    const id = this.requestId;
    if (columns === null) return this.finish([DONE, id, command, rowCount, null, false], 0);
    if (!statement.format?.isFor(columns)) {
      statement.format = new ResultFormat(columns);
      this.writer.write([COLUMNS, id, describeColumns(columns)], columns.length * 4 * VALUE_WEIGHT);
    }
    const { format, sql } = statement;
    if (cursor !== null) {
      const open = { sql, command, rowCount, format, cursor };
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

  private async runBatchPart([, id, ref, sets, more]: BatchRequest): Promise<void> {
    const { connection } = this;
    this.sql = this.statements.get(ref).sql;
    const failedEarlier = this.batch === 'failed';
    this.batch = more ? 'failed' : 'none';
    if (failedEarlier) throw new SqlError('25P02', 'an earlier part of the batch failed');
    connection.beginImplicitBlock();
    let counts: number[];
    try {
      this.checkNotCancelled();
      const prepared = prepareForValues(connection, this.sql, sets);
      counts = await connection.executeBatch(prepared, bindBatch(prepared, sets, connection.context));
    } catch (error) {
      connection.failTransaction();
      await connection.endImplicitBlock();
      throw error;
    }
    if (more) this.batch = 'open';
    else await connection.endImplicitBlock();
    this.finish([OK, id, { counts }], counts.length * VALUE_WEIGHT);
  }

  private checkNotCancelled(): void {
    if (this.cancelled) throw new SqlError('57014', 'canceling statement due to user request');
  }

  private finishWithPage(command: string, rowCount: number, format: ResultFormat, page: Page): undefined {
    const rows = format.convert(page.rows, this.connection.context);
    return this.finish([DONE, this.requestId, command, rowCount, rows, page.cursor !== null], weigh(rows));
  }

  private readonly fail = (error: unknown): undefined => {
    if (error instanceof ProtocolError) throw error;
    this.connection.failTransaction();
    const fields = errorFields(error, this.sql, this.log);
    return this.finish([ERROR, this.requestId, fields], weigh(fields.message));
  };

  private finish(reply: Reply, contentWeight: number): undefined {
    const status = this.connection.transactionStatus;
    if (status !== this.reportedStatus && this.batch === 'none') {
      this.reportedStatus = status;
      this.writer.write([TRANSACTION, NO_REQUEST, status]);
    }
    this.writer.write(reply, contentWeight);
    this.requestId = NO_REQUEST;
    return undefined;
  }
}
