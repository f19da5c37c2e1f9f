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
  /** The name of the `Command` that failed, if it has one. */
  declare readonly commandName?: string;
  /** Set if a cluster lost a member during the commit (40003), so that it may or may not have taken effect. */
  declare readonly outcomeUnknown?: boolean;

  constructor({ code, message, ...details }: ErrorFields) {
    super(code, message);
    Object.assign(this, details, code === '40003' ? { outcomeUnknown: true } : undefined);
  }
}

/** Why one entry of a batch failed. `position`, `line` and `column` are in that entry's statement. */
export interface BatchFailure extends Omit<ErrorFields, 'setIndex'> {
  /** The entry's place in the batch, from 0. */
  readonly index: number;
}

/** Entries of a batch failed. Its own code and fields are those of the first, or of what stopped the batch early. */
export class BatchError extends QueryError {
  override readonly name: string = 'BatchError';
  /** The index of the entry that this error's own fields are about. */
  declare readonly setIndex: number;

  constructor(
    /** Every entry that failed, in order. */
    readonly failures: readonly BatchFailure[],
    /** For each entry, the rows that it wrote; null if it was not applied, or is among `unknown`. */
    readonly counts: readonly (number | null)[],
    { index = failures[0].index, ...fields }: ErrorFields & { readonly index?: number } = failures[0],
    /** The entries of a split batch that may or may not have been applied. */
    readonly unknown: readonly number[] = [],
  ) {
    const appliedCount = counts.filter((count) => count !== null).length;
    const detail = `Entries in the batch: ${counts.length}. Failed: ${failures.length}. Applied: ${appliedCount}.${unknown.length > 0 ? ` Unknown: ${unknown.length}.` : ''}`;
    super({ ...fields, setIndex: index, detail: fields.detail === undefined ? detail : `${fields.detail}\n${detail}` });
    if (unknown.length > 0) Object.assign(this, { outcomeUnknown: true });
  }
}

/** The connection could not be made, or has ended. */
export class ConnectionError extends GriddError {
  override readonly name: string = 'ConnectionError';
  /** The call was under way, so a write or a COMMIT may or may not have taken effect. If false, it has not. */
  readonly outcomeUnknown: boolean;

  constructor(code: string, message: string, options?: ErrorOptions & { readonly outcomeUnknown?: boolean }) {
    super(code, message, options);
    this.outcomeUnknown = options?.outcomeUnknown ?? false;
  }
}
