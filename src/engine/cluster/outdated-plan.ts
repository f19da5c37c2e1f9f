import { SqlError } from '../../sql/sql-error.js';

/** DDL changed a table before a statement had reached all of its members. It has done nothing, and can be planned again. */
export class OutdatedPlan extends SqlError {
  constructor() {
    super('40001', 'a table was altered while the statement was starting', { hint: 'Run the transaction again.' });
  }
}
