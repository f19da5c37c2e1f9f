import { createHash } from 'node:crypto';
import type { QueryRecord } from './records.js';

const HASH_LINE = /^\d+ values hashing to [0-9a-f]{32}$/;
const SHOWN_VALUES = 24;

/** A row in PostgreSQL's text format. */
export type TextRow = readonly (string | null)[];

/** Says how the rows differ from what the record expects, or returns undefined if they do not. */
export function compareResult(record: QueryRecord, rows: readonly TextRow[]): string | undefined {
  const { columnTypes, expected } = record;
  if (rows.length > 0 && rows[0].length !== columnTypes.length) {
    return `expected ${columnTypes.length} columns, got ${rows[0].length}`;
  }
  const printed = rows.map((row) => row.map((value, index) => printValue(value, columnTypes[index])));
  if (record.sort === 'rowsort') printed.sort(compareRows);
  const values = printed.flat();
  if (record.sort === 'valuesort') values.sort();

  if (expected.length === 1 && HASH_LINE.test(expected[0])) {
    const hash = createHash('md5').update(values.map((value) => `${value}\n`).join(''));
    const actual = `${values.length} values hashing to ${hash.digest('hex')}`;
    return actual === expected[0] ? undefined : `expected ${expected[0]}\ngot      ${actual}: ${show(values)}`;
  }
  const same = values.length === expected.length && values.every((value, index) => value === expected[index]);
  return same ? undefined : `expected ${show(expected)}\ngot      ${show(values)}`;
}

function printValue(value: string | null, columnType: string): string {
  if (value === null) return 'NULL';
  if (columnType === 'T') return value === '' ? '(empty)' : value.replace(/[^ -~]/g, '@');
  if (columnType === 'I' && /^-?\d+$/.test(value)) return value;
  // The corpus comes from SQLite, where true is 1 and text that is no number is 0.
  const number = value === 't' ? 1 : Number.parseFloat(value) || 0;
  return columnType === 'I' ? String(Math.trunc(number)) : number.toFixed(3);
}

function compareRows(a: readonly string[], b: readonly string[]): number {
  const index = a.findIndex((value, column) => value !== b[column]);
  if (index < 0) return 0;
  return a[index] < b[index] ? -1 : 1;
}

function show(values: readonly string[]): string {
  if (values.length === 0) return 'no rows';
  return values.slice(0, SHOWN_VALUES).join(' | ') + (values.length > SHOWN_VALUES ? ' | …' : '');
}
