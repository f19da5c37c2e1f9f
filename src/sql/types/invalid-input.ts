import { SqlError } from '../sql-error.js';

const MAX_QUOTED_LENGTH = 200;

/** Users' text in double quotes, cut short so that a huge value does not make a huge message. */
export function quoteInput(text: string): string {
  if (text.length <= MAX_QUOTED_LENGTH) return `"${text}"`;
  return `"${text.slice(0, MAX_QUOTED_LENGTH).replace(/[\ud800-\udbff]$/, '')}..."`;
}

/** The error for text that is not a value of the named type. */
export function invalidInput(typeLabel: string, text: string, code = '22P02'): SqlError {
  return new SqlError(code, `invalid input syntax for type ${typeLabel}: ${quoteInput(text)}`);
}
