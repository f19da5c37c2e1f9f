import type { DescribeBody } from '../protocol/replies.js';
import { ALL_ROWS, DESCRIBE, EXECUTE } from '../protocol/requests.js';
import type {
  CallOptions,
  ParameterValues,
  PreparedStatement,
  Queryable,
  QueryOptions,
  QueryResult,
  RowStream,
  StreamOptions,
} from './api.js';
import { CursorStream } from './cursor-stream.js';
import { sendBatch } from './send-batch.js';
import { Call, type CallSink } from './wire/call.js';
import { toParameterSet, toStatementText } from './wire/parameter-set.js';

/** Turns the statements of a client or a transaction into calls. */
export class StatementRunner implements Queryable {
  readonly #sink: CallSink;

  constructor(sink: CallSink) {
    this.#sink = sink;
  }

  // Not async, which would add two promises to the most frequent call.
  query<R>(sql: string, values?: ParameterValues, options?: QueryOptions): Promise<QueryResult<R>> {
    try {
      const call = new Call<QueryResult<R>>(
        [EXECUTE, 0, toStatementText(sql), toParameterSet(values), ALL_ROWS],
        options,
      );
      return call.sendThrough(this.#sink);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  stream<R>(sql: string, values?: ParameterValues, options: StreamOptions = {}): RowStream<R> {
    return new CursorStream(this.#sink, sql, values, options);
  }

  batch(sql: string, sets: Iterable<ParameterValues>, options?: CallOptions): Promise<number[]> {
    return sendBatch(this.#sink, sql, sets, options);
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
