import { ConnectionError, QueryError } from '../../client/index.js';
import { SqlError } from '../../sql/sql-error.js';
import { CommandError } from '../command-error.js';
import { printable } from '../sql/output/printable.js';

/** Prints an error of SQL with its detail and hint, and fails the command. Any other is thrown again. */
export function reportFailure(error: unknown, outcome: string): void {
  if (error instanceof ConnectionError) throw new CommandError(error.message);
  if (!(error instanceof QueryError || error instanceof SqlError)) throw error;
  const { detail, hint } = error instanceof SqlError ? error.details : error;
  const lines = [
    `ERROR ${error.code}: ${error.message}`,
    detail && `DETAIL: ${detail}`,
    hint && `HINT: ${hint}`,
    outcome,
  ];
  for (const line of lines) if (line) console.error(printable(line));
  process.exitCode = 1;
}

export function rowsText(count: number): string {
  return `${count} ${count === 1 ? 'row' : 'rows'}`;
}
