import { GriddError } from '../../client/errors.js';
import { SqlError } from '../../sql/sql-error.js';
import { CommandError } from '../command-error.js';

/** Runs a command, and reports a refusal by the server, a store or the file system without a stack trace. */
export async function inOneLine(work: () => void | Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    const isExpected =
      error instanceof SqlError || error instanceof GriddError || Object.hasOwn(Object(error), 'syscall');
    throw isExpected ? new CommandError((error as Error).message) : error;
  }
}
