import type { Dialect } from '../../sql/dialects/dialect.js';
import type { Notice, SqlError } from '../../sql/sql-error.js';
import type { SqlType } from '../../sql/types/sql-type.js';
import type { Row, Value } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import type { Access, Identity } from '../access/access.js';
import type { CopyPeer } from '../files/copy-peer.js';
import type { Effect } from '../transactions/transaction.js';
import type { BatchError } from './batch-error.js';
import type { ClusterView } from './cluster-view.js';

/** Work that needs no disk, lock or pause returns, or throws, without a promise. */
export type MaybePromise<T> = T | Promise<T>;

export interface ResultColumn {
  readonly name: string;
  readonly type: SqlType;
  /** Set where a query gives a table's column unchanged. They are its `attrelid` and `attnum` in pg_attribute. */
  readonly origin?: { readonly tableOid: number; readonly columnNumber: number };
}

export interface Parameter {
  /** Set for `:name`. A name that is written twice is one parameter. */
  readonly name?: string;
  /** Set where the parameter itself is assigned to a column, so that a bad value can name it. */
  readonly column?: string;
  /** It is a number that takes true and false as 1 and 0, as in a dialect that has no booleans. */
  readonly takesBoolean?: boolean;
  readonly type: SqlType;
}

export interface PrepareOptions {
  /** Declared types by position. The others are inferred from their use. */
  readonly parameterTypes?: readonly (SqlType | undefined)[];
}

/** A checked statement. It holds no resource, and is planned again by itself after DDL. */
export interface PreparedStatement {
  readonly sql: string;
  readonly parameters: readonly Parameter[];
  /** Some parameter's type was declared, and not inferred. */
  readonly declaresTypes?: boolean;
  /** Null if the statement returns no rows. */
  readonly columns: readonly ResultColumn[] | null;
}

export interface Page {
  /** At most the rows asked for. Fewer come when they are large, so a short page is not the end. */
  readonly rows: Row[];
  /** Null once the last row has been returned. */
  readonly cursor: Cursor | null;
}

export interface Result extends Page {
  /** PostgreSQL's command tag without counts, such as `INSERT` or `CREATE TABLE`. Empty for an empty statement. */
  readonly command: string;
  readonly columns: readonly ResultColumn[] | null;
  /** Rows written by INSERT, PUT, UPDATE or DELETE, or copied by COPY; otherwise 0. */
  readonly rowCount: number;
  /** Only for `execute` with `isRepeated`: the result is true once this resolves, and void if it rejects. */
  readonly commit?: Promise<void>;
}

/**
 * The rest of a result, computed on demand from the statement's snapshot. Other statements may run
 * between fetches. The end of the transaction block that opened it closes it.
 */
export interface Cursor {
  fetch(maxRows: number): MaybePromise<Page>;
  close(): void;
}

/** Gives the values of up to that many of the next runs of a statement, in the types of its parameters. */
export type UpcomingRuns = (maxRuns: number) => readonly (readonly Value[])[];

/** The results of one or more runs of a statement, in order. */
export interface Series {
  readonly command: string;
  /** For each run, its one row, or null. */
  readonly rows: (Row | null)[];
  /** For each run, as `Result.rowCount`. */
  readonly rowCounts: number[];
  /** As `Result.commit`, for all of the runs. */
  readonly commit: Promise<void> | null;
}

export interface BatchObserver {
  /**
   * If set, an entry that fails is undone and reported here, and the batch goes on. A failure that is not the
   * entry's own, such as a cancellation or a deadlock, still ends it. So does a throw from here.
   */
  readonly onFailure?: (failure: BatchError) => void;
  /** Takes the last row that each entry returns, once the entry has succeeded. */
  readonly onRow?: (row: Row) => void;
  /** An entry fails unless it writes exactly one row. */
  readonly needsOneRow?: boolean;
}

export interface TableOutline {
  readonly columns: readonly string[];
  /** Empty if there is none. */
  readonly primaryKey: readonly string[];
}

export interface SessionLimits {
  /** How long a statement may run, whatever `statement_timeout` says; 0 for no limit. */
  readonly maxStatementMs: number;
  readonly maxCursors: number;
  readonly maxPreparedStatements: number;
}

export const DEFAULT_SESSION_LIMITS: SessionLimits = {
  maxStatementMs: 0,
  maxCursors: 1000,
  maxPreparedStatements: 1000,
};

/** The other end of a client's connection. */
export interface Peer {
  readonly protocol: 'native' | 'postgres';
  readonly address: string | undefined;
}

export interface ConnectOptions {
  readonly peer?: Peer;
  /** The server's own if absent, which may do everything. */
  readonly identity?: Identity;
  readonly limits?: SessionLimits;
  /** With the identity of a user, that user's name. */
  readonly user?: string;
  readonly database?: string;
  /** Statements are in another database's SQL, unless they start with `GRID_SQL_MARK`. */
  readonly dialect?: Dialect;
  /** Where COPY FROM STDIN and TO STDOUT get and put their data. */
  readonly copyPeer?: CopyPeer;
  readonly onNotice?: (notice: Notice) => void;
  /** A setting that PostgreSQL reports to its clients has changed. */
  readonly onSetting?: (name: string, value: string) => void;
  /** The engine closed the connection, for instance after an idle timeout. */
  readonly onClose?: (reason: Error) => void;
}

/**
 * One client's conversation with the engine; every front end drives this. The caller lets each call
 * finish before the next, except `cancel` and `close`. Every failure is a `SqlError`.
 *
 * A result is returned only when its commit is as durable as its tables ask. An error inside a
 * transaction block fails the block, as in PostgreSQL.
 */
export interface Connection {
  readonly id: number;
  readonly context: ValueContext;
  readonly access: Access;
  readonly transactionStatus: 'idle' | 'active' | 'failed';
  /** Null on a single server. */
  readonly cluster: ClusterView | null;
  /** While it is false, statements are in the grid's SQL even if the connection has a dialect. */
  translates: boolean;
  /** `performance.now()` after a request. It spares the clock where that request's statement has just read it. */
  nowMs(): number;
  /** Runs one statement without parameters. Statements that differ only in literals share a plan. */
  query(sql: string, maxRows: number): MaybePromise<Result>;
  /** Cached by text and declared types, so it is cheap to call for every request. It never fails the block. */
  prepare(sql: string, options?: PrepareOptions): PreparedStatement;
  /** Throws now what `execute` would throw because of DDL since the statement was prepared. */
  revalidate(statement: PreparedStatement, values: readonly Value[]): void;
  /** One for each parameter of a statement that parses, even if it cannot be prepared. Only some have a name. */
  parameterNames(sql: string): readonly (string | undefined)[];
  /** The same statement in the grid's SQL; null if a dialect's statement becomes anything but one such. */
  toGridSql(sql: string): string | null;
  /**
   * `values` have the types of `statement.parameters`. `isRepeated` promises that the next call runs the same text.
   * The result may then come ahead of its `commit`, so that both runs share a flush. Any other call must wait for that.
   */
  execute(
    statement: PreparedStatement,
    values: readonly Value[],
    maxRows: number,
    isRepeated?: boolean,
  ): MaybePromise<Result>;
  /**
   * Does what `execute` would for some of the runs of a statement that wait in a pipeline, at a fraction of the cost.
   * It never fails or waits: it stops before a run that would, and returns null if it did none.
   */
  executeSeries(statement: PreparedStatement, upcoming: UpcomingRuns): Series | null;
  /**
   * Runs a statement once for each set, all or nothing, and returns a count for each.
   * A failure is a `BatchError`, which has the set's index.
   */
  executeBatch(
    statement: PreparedStatement,
    sets: readonly (readonly Value[])[],
    observer?: BatchObserver,
  ): MaybePromise<number[]>;
  /** As `executeBatch`, for statements without parameters. */
  queryBatch(texts: readonly string[], observer?: BatchObserver): MaybePromise<number[]>;
  /** Finds the table as a statement would. Throws 42809 for a view or a system table. */
  outlineOf(table: { readonly schema?: string; readonly name: string }): TableOutline;
  /**
   * Until `endImplicitBlock`, statements outside BEGIN share one transaction, as those of a
   * PostgreSQL simple query or before a Sync do. Calling it again changes nothing.
   */
  beginImplicitBlock(): void;
  /** Commits the implicit transaction, if one is open. One that failed was rolled back at the error. */
  endImplicitBlock(): MaybePromise<void>;
  /** Makes something outside the tables commit or roll back with the transaction block, which must be open. */
  addEffect(effect: Effect): void;
  /** Fails the open transaction for an error that the front end found itself. */
  failTransaction(): void;
  /** A setting that the client gives on connecting. RESET goes back to it. */
  set(name: string, value: string): void;
  /** What SET has changed. It is the same object until the next change. */
  changedSettings(): ReadonlyMap<string, string>;
  /** Takes over one of another connection's `changedSettings`. */
  restoreSetting(name: string, value: string): void;
  /** The settings that PostgreSQL reports at start-up, by their reported names. */
  reportedSettings(): ReadonlyMap<string, string>;
  /** Ends the running statement, if any, with `reason`, or else with 57014. */
  cancel(reason?: SqlError): void;
  /** Ends the connection if its user has been dropped, or if it has none and the server now has. */
  checkLogin(): void;
  /** Cancels, closes cursors and rolls back. A commit that has begun still completes. */
  close(): void;
}
