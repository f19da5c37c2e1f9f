import type { DescribeBody } from '../protocol/replies.js';
import { ALL_ROWS, DESCRIBE } from '../protocol/requests.js';
import type {
  BatchOptions,
  CallOptions,
  ParameterValues,
  PreparedStatement,
  Queryable,
  QueryOptions,
  QueryResult,
  RowStream,
  StreamOptions,
} from './api.js';
import { Command } from './command/command.js';
import type { CommandOptions } from './command/command-options.js';
import { CursorStream, readPages } from './cursor-stream.js';
import { sendBatch, toParameterSets } from './send-batch.js';
import { Call, type CallSink } from './wire/call.js';
import { destinations } from './wire/destinations.js';
import { type BoundStatement, executeRequest, requestOptionsOf } from './wire/execute-request.js';
import { toParameterSet, toStatementText } from './wire/parameter-set.js';

/** Turns the statements of a client or a transaction into calls. */
export class StatementRunner implements Queryable {
  readonly #sink: CallSink;

  constructor(sink: CallSink, hasDialect: boolean) {
    this.#sink = sink;
    destinations.set(this, { sink, hasDialect });
  }

  // Not async, which would add two promises to the most frequent call.
  query<R>(sql: string, values?: ParameterValues, options?: QueryOptions): Promise<QueryResult<R>> {
    try {
      return new Call<QueryResult<R>>(executeRequest(bind(sql, values, options), ALL_ROWS), options).sendThrough(
        this.#sink,
      );
    } catch (error) {
      return Promise.reject(error);
    }
  }

  stream<R>(sql: string, values?: ParameterValues, options: StreamOptions = {}): RowStream<R> {
    return new CursorStream(() => readPages(this.#sink, bind(sql, values, options), options));
  }

  async batch(sql: string, sets: Iterable<ParameterValues>, options?: BatchOptions): Promise<number[]> {
    const run = { sql: toStatementText(sql), entries: toParameterSets(sets) };
    return (await sendBatch(this.#sink, [run], options)).counts;
  }

  createCommand(text?: string, options?: CommandOptions): Command {
    return new Command(text, this, options);
  }

  async prepare(sql: string): Promise<PreparedStatement> {
    const call = new Call<DescribeBody>([DESCRIBE, 0, toStatementText(sql)]);
    const { parameters, columns } = await call.sendThrough(this.#sink);
    return {
      sql,
      parameters,
      columns: columns ?? [],
      query: <R>(values?: ParameterValues, options?: QueryOptions) => this.query<R>(sql, values, options),
      stream: <R>(values?: ParameterValues, options?: StreamOptions) => this.stream<R>(sql, values, options),
      batch: (sets, options) => this.batch(sql, sets, options),
    };
  }
}

function bind(sql: string, values: ParameterValues | undefined, options: CallOptions | undefined): BoundStatement {
  return { sql: toStatementText(sql), set: toParameterSet(values), options: requestOptionsOf(options) };
}
