import { SqlError } from '../../sql-error.js';
import { lineAndColumn } from '../position.js';

const MAX_QUOTED_LENGTH = 40;

/** A 42601 that quotes the text from `start` to `end`, gives its line and column, and then states `problem`. */
export function syntaxError(sql: string, start: number, end: number, problem: string): SqlError {
  const { line, column } = lineAndColumn(sql, start);
  const found = start < sql.length ? `at or near "${excerpt(sql.slice(start, end))}"` : 'at end of input';
  return new SqlError('42601', `syntax error ${found} (line ${line}, column ${column}): ${problem}`, {
    position: start,
  });
}

/** The start of the first line, cut between code points. */
function excerpt(text: string): string {
  const [firstLine] = text.slice(0, 2 * MAX_QUOTED_LENGTH).split(/[\r\n]/, 1);
  const shown = [...firstLine].slice(0, MAX_QUOTED_LENGTH).join('');
  return shown.length < text.length ? `${shown}...` : shown;
}
