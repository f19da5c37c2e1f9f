// Planning does not yield, so a statement that would take too long over it is refused.
import { SqlError } from '../../../sql/sql-error.js';

export function tooComplex(reason: string): SqlError {
  return new SqlError('54001', `the statement is too complex: ${reason}`, {
    hint: 'Split it, or keep the result of one step in a table.',
  });
}

/** The parser limits nesting, but views within views, or a join of hundreds of tables, can still go deeper. */
export function withinStack<T>(step: () => T): T {
  try {
    return step();
  } catch (error) {
    throw error instanceof RangeError && error.message.includes('call stack')
      ? tooComplex('it nests too deeply')
      : error;
  }
}
