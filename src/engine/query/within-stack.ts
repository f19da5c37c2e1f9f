import { SqlError } from '../../sql/sql-error.js';

/** The parser limits nesting, but views within views, or a join of thousands of tables, can still go deeper. */
export function withinStack<T>(step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof RangeError && error.message.includes('call stack'))) throw error;
    throw new SqlError('54001', 'the statement is nested too deeply', { hint: 'Split it, or keep a step in a table.' });
  }
}
