import type { ColumnDescription, NoticeFields, ParameterDescription } from '../protocol/replies.js';

export type Column = ColumnDescription;
export type { ParameterDescription };
export type Notice = NoticeFields;

/**
 * A value in a result. BIGINT is a `number` when that is exact, and a `bigint` otherwise. DECIMAL, dates,
 * times, intervals, UUID and JSON are strings, so no digit is lost.
 */
export type Value = null | boolean | number | bigint | string | Uint8Array | Value[];

/** Values by column name. A name that repeats gets a suffix: `id`, `id_2`. */
export type Row = Record<string, Value>;

/** A string suits a parameter of any type. A plain object is sent as JSON text. */
export type ParameterValue = null | boolean | number | bigint | string | Uint8Array | Date | object;

/** An array for `?` or `$1`, or an object for `:name`. */
export type ParameterValues = readonly ParameterValue[] | object;

export interface CallOptions {
  /** Cancels the call on the server, which fails it with 57014 unless it has already finished. */
  readonly signal?: AbortSignal;
  /** The server stops the call with 57014 once it has run this long. For a stream, this is for each page. 0 is none. */
  readonly timeoutMs?: number;
}

export interface BatchOptions extends CallOptions {
  /** Keeps the entries that succeed when others fail. The call still rejects, and its error says what was applied. */
  readonly partial?: boolean;
  /**
   * Lets parts of the batch apply separately, so that in a cluster each goes straight to the member that owns its rows.
   * If any fails, the call rejects, and its error says what was applied and what may have been.
   */
  readonly split?: boolean;
}

export interface QueryOptions extends CallOptions {
  /** Rows are objects unless this is `'array'`. */
  readonly rowMode?: 'object' | 'array';
}

export interface StreamOptions extends QueryOptions {
  /** Rows to ask for at a time, 1,000 by default. */
  readonly pageRows?: number;
}

export type ArrayMode<Options> = Options & { readonly rowMode: 'array' };

export interface QueryResult<R = Row> {
  readonly rows: R[];
  /** Empty if the statement returns no rows. */
  readonly columns: readonly Column[];
  /** Rows returned; or, if the statement returns none, rows written. */
  readonly rowCount: number;
  /** Such as `SELECT`, `INSERT` or `CREATE TABLE`. */
  readonly command: string;
  readonly notices: readonly Notice[];
}

/** A result that is computed as it is read. Iterate it once, by rows or by pages. */
export interface RowStream<R = Row> extends AsyncIterable<R> {
  /** There is always a first page, so the columns of an empty result are known too. */
  pages(): AsyncIterable<QueryResult<R>>;
}

/** A checked statement. It needs no closing, and runs on the client or transaction that prepared it. */
export interface PreparedStatement {
  readonly sql: string;
  readonly parameters: readonly ParameterDescription[];
  readonly columns: readonly Column[];
  query<R = Value[]>(values: ParameterValues | undefined, options: ArrayMode<QueryOptions>): Promise<QueryResult<R>>;
  query<R = Row>(values?: ParameterValues, options?: QueryOptions): Promise<QueryResult<R>>;
  stream<R = Value[]>(values: ParameterValues | undefined, options: ArrayMode<StreamOptions>): RowStream<R>;
  stream<R = Row>(values?: ParameterValues, options?: StreamOptions): RowStream<R>;
  batch(sets: Iterable<ParameterValues>, options?: BatchOptions): Promise<number[]>;
}

/** Runs statements. Calls need not wait for each other: they travel together, and run in the order made. */
export interface Queryable {
  /** As the other form, with each row as an array. */
  query<R = Value[]>(
    sql: string,
    values: ParameterValues | undefined,
    options: ArrayMode<QueryOptions>,
  ): Promise<QueryResult<R>>;
  /**
   * Runs one statement, and returns its whole result.
   *
   * @example
   * const { rows } = await client.query('SELECT watts FROM plugs WHERE id = ?', [7]);
   * await client.query('UPDATE plugs SET watts = :watts WHERE id = :id', { id: 7, watts: 60 });
   */
  query<R = Row>(sql: string, values?: ParameterValues, options?: QueryOptions): Promise<QueryResult<R>>;

  /** As the other form, with each row as an array. */
  stream<R = Value[]>(
    sql: string,
    values: ParameterValues | undefined,
    options: ArrayMode<StreamOptions>,
  ): RowStream<R>;
  /**
   * Runs one statement when iteration starts, and holds at most two pages of it. Other calls may be
   * made inside the loop. Leaving the loop early frees the result on the server.
   *
   * @example
   * for await (const plug of client.stream('SELECT * FROM plugs')) console.log(plug.id);
   */
  stream<R = Row>(sql: string, values?: ParameterValues, options?: StreamOptions): RowStream<R>;

  /**
   * Checks a statement and describes it. `query` reuses plans too, so this is not needed for speed.
   *
   * @example
   * const find = await client.prepare('SELECT watts FROM plugs WHERE id = ?');
   * const { rows } = await find.query([7]);
   */
  prepare(sql: string): Promise<PreparedStatement>;

  /**
   * Runs a statement once for each set, all or nothing, and returns the rows written by each.
   * Every set that fails is named by a `BatchError`.
   *
   * @example
   * await client.batch('INSERT INTO plugs VALUES (?, ?)', [[1, 40], [2, 60]]); // [1, 1]
   */
  batch(sql: string, sets: Iterable<ParameterValues>, options?: BatchOptions): Promise<number[]>;
}
