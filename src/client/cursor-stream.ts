import { MAX_PAGE_ROWS } from '../protocol/limits.js';
import { CLOSE_CURSOR, EXECUTE, FETCH } from '../protocol/requests.js';
import type { ParameterValues, QueryResult, RowStream, StreamOptions } from './api.js';
import { QueryError } from './errors.js';
import { Call, type CallSink } from './wire/call.js';
import { toParameterSet, toStatementText } from './wire/parameter-set.js';
import { RowShape } from './wire/row-shape.js';

/** Reads a cursor on the server, one page ahead of the caller. */
export class CursorStream<R> implements RowStream<R> {
  #started = false;

  constructor(
    private readonly sink: CallSink,
    private readonly sql: string,
    private readonly values: ParameterValues | undefined,
    private readonly options: StreamOptions,
  ) {}

  async *[Symbol.asyncIterator](): AsyncGenerator<R> {
    for await (const page of this.pages()) {
      for (const row of page.rows) yield row;
    }
  }

  async *pages(): AsyncGenerator<QueryResult<R>> {
    const { sink, options } = this;
    const { pageRows = 1000 } = options;
    if (!Number.isInteger(pageRows) || pageRows < 1 || pageRows > MAX_PAGE_ROWS) {
      throw new QueryError({ code: '22023', message: `pageRows must be a whole number from 1 to ${MAX_PAGE_ROWS}` });
    }
    // A second pass would run the statement again, which may be a write.
    if (this.#started) throw new QueryError({ code: '24000', message: 'a stream can be read only once' });
    this.#started = true;

    const sql = toStatementText(this.sql);
    let call = new Call<QueryResult<R>>([EXECUTE, 0, sql, toParameterSet(this.values), pageRows], options);
    let page = await call.sendThrough(sink);
    const cursor = call.id;
    // The slot's own shape changes if the statement runs again after DDL; this cursor's does not.
    const statement = { ref: sql, shape: new RowShape(page.columns) };
    let cursorOpen = call.cursorOpen;
    try {
      while (cursorOpen) {
        call = new Call([FETCH, 0, cursor, pageRows], options);
        call.statement = statement;
        const nextPage = call.sendThrough(sink);
        // The failure of a page that the caller never asks for is not the caller's.
        nextPage.catch(() => {});
        yield page;
        page = await nextPage;
        cursorOpen = call.cursorOpen;
      }
      yield page;
    } finally {
      // Closing fails only when the transaction or the connection has ended, and the cursor with it.
      if (cursorOpen) new Call([CLOSE_CURSOR, 0, cursor]).sendThrough(sink).catch(() => {});
    }
  }
}
