export interface SqlErrorDetails {
  /** Offset into the statement's text, in UTF-16 code units from 0. */
  readonly position?: number;
  readonly detail?: string;
  readonly hint?: string;
  readonly schema?: string;
  readonly table?: string;
  readonly column?: string;
  readonly constraint?: string;
  /** The function of PostgreSQL's that raises this error, where drivers go by that to recover from it. */
  readonly routine?: string;
}

/** A failure that the user can act on. `code` is the SQLSTATE that PostgreSQL gives for the same mistake. */
export class SqlError extends Error {
  override readonly name = 'SqlError';

  constructor(
    readonly code: string,
    message: string,
    readonly details: SqlErrorDetails = {},
  ) {
    super(message);
  }
}

/** A remark that does not fail the statement. */
export interface Notice {
  readonly severity: 'WARNING' | 'NOTICE';
  readonly code: string;
  readonly message: string;
}

/** The refusal of syntax that is understood but has no implementation. */
export function notSupported(what: string, details?: SqlErrorDetails): SqlError {
  return new SqlError('0A000', `${what} is not supported`, details);
}
