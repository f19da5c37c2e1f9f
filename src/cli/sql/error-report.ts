import stringWidth from 'string-width';
import type { GriddError, QueryError } from '../../client/index.js';
import { lineAndColumn } from '../../sql/syntax/position.js';
import { printable } from './output/printable.js';
import type { Script } from './script.js';

/** Of a long line, this many characters are shown after the error, and twice as many before it. */
const CONTEXT_LENGTH = 60;

/** The lines that explain why the statement at `statementOffset` of a script failed. */
export function errorReport(error: GriddError & Partial<QueryError>, script: Script, statementOffset: number): string {
  const { text, path } = script;
  const offset = statementOffset + (error.position ?? 0);
  const { line, column } = lineAndColumn(text, offset);
  // A syntax error counts from the start of its statement, and the reader from the start of the script.
  const message = error.message.replace(
    `(line ${error.line}, column ${error.column})`,
    `(line ${line}, column ${column})`,
  );
  const lines = [`ERROR ${error.code}: ${printable(message)}`];
  if (error.position !== undefined) lines.push(...pointAt(text, offset, `LINE ${line}: `));
  if (error.detail !== undefined) lines.push(`DETAIL: ${printable(error.detail)}`);
  if (error.hint !== undefined) lines.push(`HINT: ${printable(error.hint)}`);
  const isPlaceUnclear = statementOffset > 0 && error.position === undefined;
  if (script.isTyped ? isPlaceUnclear : error.position !== undefined || path !== undefined || statementOffset > 0) {
    lines.push(`AT: ${path === undefined ? '' : `${path}, `}line ${line}, column ${column}`);
  }
  return lines.join('\n');
}

function pointAt(text: string, offset: number, label: string): string[] {
  const lineStart = offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
  const lineEnd = text.includes('\n', offset) ? text.indexOf('\n', offset) : text.length;
  const start = Math.max(lineStart, offset - CONTEXT_LENGTH * 2);
  const end = Math.min(lineEnd, offset + CONTEXT_LENGTH);
  const show = (from: number, to: number): string => printable(text.slice(from, to).replace(/[\t\r]/g, ' '));
  const before = `${label}${start > lineStart ? '...' : ''}${show(start, offset)}`;
  return [`${before}${show(offset, end)}${end < lineEnd ? '...' : ''}`, `${' '.repeat(stringWidth(before))}^`];
}
