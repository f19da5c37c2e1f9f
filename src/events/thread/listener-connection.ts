import { setImmediate } from 'node:timers/promises';
import type { Connection, Page, Result, ResultColumn } from '../../engine/session/connection.js';
import { bindParameters } from '../../engine/session/parameter-binding.js';
import { prepareForValues } from '../../engine/session/parameter-typing.js';
import { rowKeys } from '../../sql/row-keys.js';
import { SqlError } from '../../sql/sql-error.js';
import { type ExternalValue, externalizerFor } from '../../sql/types/external-value.js';
import type { Row } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import type { Backlog } from '../backlog.js';
import { BatchTransaction } from './batch-transaction.js';
import type { QueryReply, QueryRequest } from './messages.js';

const PAGE_ROWS = 1000;
const MAX_RESULT_ROWS = 100_000;

/** Serves one thread's `context.query` calls in order, on a connection that opens at the first of them. */
export class ListenerConnection {
  private session: { readonly connection: Connection; readonly batch: BatchTransaction } | undefined;
  private lastRequest: Promise<void> = Promise.resolve();
  private closed = false;

  constructor(
    private readonly connect: () => Connection,
    private readonly backlog: Backlog,
    private readonly reply: (reply: QueryReply) => void,
  ) {}

  serve(request: QueryRequest): void {
    this.lastRequest = this.lastRequest.then(() => this.answer(request));
  }

  /** Cancels the running statement, drops those that wait, and rolls back. Resolves once no commit is under way. */
  close(): Promise<void> {
    this.closed = true;
    this.session?.connection.close();
    return this.lastRequest;
  }

  private async answer(request: QueryRequest): Promise<void> {
    if (this.closed) return;
    try {
      this.reply({ kind: 'queryDone', rowCount: await this.perform(request) });
    } catch (error) {
      if (!this.closed) this.session?.batch.noteFailure();
      const { code, message, details } = error instanceof SqlError ? error : new SqlError('XX000', String(error));
      this.reply({ kind: 'queryFailed', code, message, details });
    }
  }

  private async perform(request: QueryRequest): Promise<number> {
    if (request.kind === 'markBatch') {
      this.backlog.acknowledge(request.acknowledgedEnd);
      await this.backlog.queue.markOffered(request.endEvent);
      return 0;
    }
    if (this.session === undefined) {
      const connection = this.connect();
      this.session = { connection, batch: new BatchTransaction(connection) };
    }
    const { connection, batch } = this.session;
    if (request.kind !== 'query') {
      await (request.kind === 'rollback'
        ? batch.rollBack()
        : batch.commit(this.backlog.acknowledgement(request.endEvent)));
      return 0;
    }
    const statement = prepareForValues(connection, request.sql, [request.params]);
    const values = bindParameters(statement, request.params, connection.context);
    const execute = async (): Promise<number> =>
      this.send(connection, await connection.execute(statement, values, PAGE_ROWS));
    return request.isOfBatch ? batch.run(statement, execute) : execute();
  }

  /** Posts a result's rows, and returns its row count. */
  private async send(connection: Connection, result: Result): Promise<number> {
    if (result.columns === null) return result.rowCount;

    const names = rowKeys(result.columns);
    let rowCount = 0;
    let page: Page = result;
    while (true) {
      rowCount += page.rows.length;
      if (rowCount > MAX_RESULT_ROWS) {
        page.cursor?.close();
        throw new SqlError('54000', `a listener's query may return at most ${MAX_RESULT_ROWS} rows`, {
          hint: 'Read the rows in parts, with LIMIT.',
        });
      }
      this.reply({ kind: 'queryPage', names, rows: externalRows(page.rows, result.columns, connection.context) });
      if (page.cursor === null) return rowCount;
      // Clients are served between pages.
      await setImmediate();
      if (this.closed) return rowCount;
      page = await page.cursor.fetch(PAGE_ROWS);
    }
  }
}

function externalRows(rows: Row[], columns: readonly ResultColumn[], context: ValueContext): ExternalValue[][] {
  const externalizers = columns.map(({ type }) => externalizerFor(type));
  return rows.map((row) =>
    externalizers.map((externalize, column) => {
      const value = row[column];
      // Posting a view would copy, and reveal, all of the memory that it is part of.
      if (value instanceof Uint8Array) return new Uint8Array(value);
      return value === null || externalize === null ? (value as ExternalValue) : externalize(value, context);
    }),
  );
}
