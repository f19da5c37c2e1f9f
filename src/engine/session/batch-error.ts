import { SqlError } from '../../sql/sql-error.js';

/** The failure of one parameter set of a batch. */
export class BatchError extends SqlError {
  constructor(
    readonly index: number,
    cause: SqlError,
  ) {
    super(cause.code, cause.message, cause.details);
  }
}
