import { setImmediate } from 'node:timers/promises';
import type { Connection, Page, ResultColumn } from '../../engine/session/connection.js';
import { bindParameters, type ParameterSet } from '../../engine/session/parameter-binding.js';
import { prepareForValues } from '../../engine/session/parameter-typing.js';
import { rowKeys } from '../../sql/row-keys.js';
import { SqlError } from '../../sql/sql-error.js';
import { type ExternalValue, externalizerFor } from '../../sql/types/external-value.js';
import type { Row } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import type { QueryReply, QueryRequest } from './messages.js';

const PAGE_ROWS = 1000;
const MAX_RESULT_ROWS = 100_000;

/** Serves one thread's `context.query` calls in order, on a connection that opens at the first of them. */
export class ListenerConnection {
  private connection: Connection | undefined;
  private lastRequest: Promise<void> = Promise.resolve();
  private closed = false;

  constructor(
    private readonly connect: () => Connection,
    private readonly reply: (reply: QueryReply) => void,
  ) {}

  serve(request: QueryRequest): void {
    this.lastRequest = this.lastRequest.then(() => this.answer(request));
  }

  /** Cancels the running statement, drops those that wait, and rolls back. */
  close(): void {
    this.closed = true;
    this.connection?.close();
  }

  private async answer(request: QueryRequest): Promise<void> {
    if (this.closed) return;
    try {
      this.connection ??= this.connect();
      let rowCount = 0;
      if (request.kind === 'query') rowCount = await this.run(this.connection, request.sql, request.params);
      else if (this.connection.transactionStatus !== 'idle') await this.connection.query('ROLLBACK', PAGE_ROWS);
      this.reply({ kind: 'queryDone', rowCount });
    } catch (error) {
      if (!this.closed) this.connection?.failTransaction();
      const { code, message, details } = error instanceof SqlError ? error : new SqlError('XX000', String(error));
      this.reply({ kind: 'queryFailed', code, message, details });
    }
  }

  private async run(connection: Connection, sql: string, params: ParameterSet): Promise<number> {
    const statement = prepareForValues(connection, sql, [params]);
    const values = bindParameters(statement, params, connection.context);
    const result = await connection.execute(statement, values, PAGE_ROWS);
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
