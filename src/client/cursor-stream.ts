import { MAX_PAGE_ROWS } from '../protocol/limits.js';
import { CLOSE_CURSOR, FETCH } from '../protocol/requests.js';
import type { QueryResult, RowStream, StreamOptions } from './api.js';
import { QueryError } from './errors.js';
import { wholeNumber } from './whole-number.js';
import { Call, type CallSink } from './wire/call.js';
import { type BoundStatement, executeRequest } from './wire/execute-request.js';
import { RowShape } from './wire/row-shape.js';

/** The rows of pages that are read when iteration starts. */
export class CursorStream<R> implements RowStream<R> {
  readonly #start: () => AsyncIterable<QueryResult<R>>;
  #started = false;

  constructor(start: () => AsyncIterable<QueryResult<R>>) {
    this.#start = start;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<R> {
    for await (const page of this.pages()) {
      for (const row of page.rows) yield row;
    }
  }

  async *pages(): AsyncGenerator<QueryResult<R>> {
    // A second pass would run the statement again, which may be a write.
    if (this.#started) throw new QueryError({ code: '24000', message: 'a stream can be read only once' });
    this.#started = true;
    yield* this.#start();
  }
}

/** Reads a cursor on the server, one page ahead of the caller. There is always a first page. */
export async function* readPages<R>(
  sink: CallSink,
  bound: BoundStatement,
  options: StreamOptions,
): AsyncGenerator<QueryResult<R>, void> {
  const pageRows = wholeNumber('pageRows', options.pageRows ?? 1000, 1, MAX_PAGE_ROWS);
  const opening = new Call<QueryResult<R>>(executeRequest(bound, pageRows), options);
  let page = await opening.sendThrough(sink);
  const shape = new RowShape(page.columns);
  let { cursorOpen } = opening;
  try {
    while (cursorOpen) {
      const call = fetchCall(opening, shape, pageRows);
      const nextPage = call.sendThrough(sink);
      // The failure of a page that the caller never asks for is not the caller's.
      nextPage.catch(() => {});
      yield page;
      page = await nextPage;
      cursorOpen = call.cursorOpen;
    }
    yield page;
  } finally {
    if (cursorOpen) closeCursor(sink, opening);
  }
}

/** Runs a statement, and has the server compute no more of its result than the first row. */
export async function readFirstRow<R>(
  sink: CallSink,
  bound: BoundStatement,
  options: StreamOptions,
): Promise<QueryResult<R>> {
  const opening = new Call<QueryResult<R>>(executeRequest(bound, 1), options);
  let call = opening;
  let page = await call.sendThrough(sink);
  while (page.rows.length === 0 && call.cursorOpen) {
    call = fetchCall(opening, new RowShape(page.columns), 1);
    page = await call.sendThrough(sink);
  }
  if (call.cursorOpen) closeCursor(sink, opening);
  return page;
}

/** The shape of the statement's slot changes if it runs again after DDL, so a cursor has a `shape` of its own. */
function fetchCall<T>(opening: Call<T>, shape: RowShape, pageRows: number): Call<T> {
  const call = new Call<T>([FETCH, 0, opening.id, pageRows], opening.options);
  call.statement = { ref: '', shape };
  call.channel = opening.channel;
  return call;
}

function closeCursor(sink: CallSink, opening: Call): void {
  const call = new Call([CLOSE_CURSOR, 0, opening.id]);
  call.channel = opening.channel;
  // Closing fails only when the transaction or the connection has ended, and the cursor with it.
  call.sendThrough(sink).catch(() => {});
}
