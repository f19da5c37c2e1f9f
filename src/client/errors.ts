import type { ErrorFields } from '../protocol/replies.js';

/** Any failure that the driver reports. */
export class GriddError extends Error {
  override readonly name: string = 'GriddError';

  constructor(
    /** The SQLSTATE, as PostgreSQL would give it. */
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/**
 * A call failed, and the connection can still be used.
 *
 * @example
 * try {
 *   await client.query('INSERT INTO plugs VALUES (?)', [1]);
 * } catch (error) {
 *   if (error instanceof QueryError && error.code === '23505') console.log('already there');
 *   else throw error;
 * }
 */
export class QueryError extends GriddError {
  override readonly name: string = 'QueryError';
  /** Offset into the statement's text, from 0. */
  declare readonly position?: number;
  /** The line of `position`, from 1. */
  declare readonly line?: number;
  /** The column of `position`, from 1. */
  declare readonly column?: number;
  declare readonly detail?: string;
  declare readonly hint?: string;
  declare readonly schemaName?: string;
  declare readonly tableName?: string;
  declare readonly columnName?: string;
  declare readonly constraintName?: string;

  constructor({ code, message, ...details }: ErrorFields) {
    super(code, message);
    Object.assign(this, details);
  }
}

/** One parameter set failed, so none of the batch was applied. */
export class BatchError extends QueryError {
  override readonly name: string = 'BatchError';
  /** The index of the set that failed. */
  declare readonly setIndex: number;
}

/** The connection could not be made or has ended. A write that was under way may or may not have committed. */
export class ConnectionError extends GriddError {
  override readonly name: string = 'ConnectionError';
}
