// The coordinator evaluates some expressions for a fragment before it knows that any row will need them.
// So an error travels in the value's place, and is raised where the value is used.
import { SqlError } from '../../../sql/sql-error.js';
import type { Value } from '../../../sql/types/value.js';

/** `[value]`, or NULL and then an error's code, message and details. */
type Given = readonly Value[];

/** Errors of data, cardinality and names, which evaluating the expression again would raise again. */
const REPEATABLE_ERROR = /^(21|22|42)/;

/** Throws any other error, such as a cancellation. */
export function postponed(error: unknown): Given {
  if (!(error instanceof SqlError) || !REPEATABLE_ERROR.test(error.code)) throw error;
  return [null, error.code, error.message, JSON.stringify(error.details)];
}

export function givenValue(given: Given): Value {
  if (given.length === 1) return given[0];
  const [, code, message, details] = given as readonly string[];
  throw new SqlError(code, message, JSON.parse(details));
}
