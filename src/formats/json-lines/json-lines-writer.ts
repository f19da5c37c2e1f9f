import { rowKeys } from '../../sql/row-keys.js';
import { isFiniteNumber, type TextColumn, type TextRow, type TextTableWriter } from '../text-table.js';
import { toJsonMember } from './json-column.js';

/** An object for each row. Numbers keep all their digits; NaN and the infinities are strings. */
export function jsonLinesWriter(columns: readonly TextColumn[]): TextTableWriter {
  const keys = rowKeys(columns).map((key) => `${JSON.stringify(key)}:`);
  const toLine = (row: TextRow): string => `{${row.map((text, i) => keys[i] + toJson(text, columns[i])).join(',')}}\n`;
  return { start: () => '', rows: (rows) => rows.map(toLine).join('') };
}

function toJson(text: string | null, column: TextColumn): string {
  if (text === null) return 'null';
  if (column.kind === 'json') return toJsonMember(text);
  return column.kind === 'boolean' || isFiniteNumber(text, column) ? text : JSON.stringify(text);
}
