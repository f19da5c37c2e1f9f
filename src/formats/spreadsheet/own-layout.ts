// The layout of a file that is read as a table of its own, with the columns that it shows.
import { SqlError } from '../../sql/sql-error.js';
import { TEXT } from '../../sql/types/sql-type.js';
import type { CsvRecord } from '../csv-splitter.js';
import type { FileOptions } from '../file-options.js';
import type { Line } from '../text/line-reader.js';
import { unguardFormula } from './formula-guard.js';
import { inferType } from './infer-type.js';
import { filledCount, OPENING_RECORDS, splitSample } from './sample-records.js';
import { type SheetLayout, usedWidth } from './sheet-layout.js';

const MAX_COLUMNS = 1600;

export function ownLayout(sample: readonly Line[], options: FileOptions): SheetLayout {
  const split = splitSample(sample, options, (opening) => {
    const { width, count } = commonWidth(opening);
    return width > 1 && count * 2 >= opening.length ? count + width / MAX_COLUMNS : 0;
  });
  const { records, syntax } = split;
  const opening = records.slice(0, OPENING_RECORDS);
  const { width: usualWidth } = commonWidth(opening);
  // Titles and notes fill few of the cells. The first record that fills most is the header, unless it holds values.
  const first =
    opening.find((record) => record.fields.length >= usualWidth && filledCount(record) * 2 > usualWidth) ?? opening[0];
  const holdsNames = (record: CsvRecord): boolean =>
    record.fields.every((name) => inferType([name], syntax.delimiter) === TEXT);
  const header = first !== undefined && (options.header ?? holdsNames(first)) ? first : undefined;
  const width = header === undefined ? usualWidth : Math.max(1, usedWidth(header));
  if (width > MAX_COLUMNS) throw new SqlError('54011', `a file may have at most ${MAX_COLUMNS} columns`);
  const rows = records.filter(({ line, fields }) => line > (header?.line ?? 0) && fields.length >= width);
  const nullTexts = [options.nullText, '\\N'];
  const columns = columnNames(header?.fields ?? [], width).map((name, field) => {
    const texts = rows.map(({ fields }) => fields[field].trim()).filter((text) => !nullTexts.includes(text));
    return { name, type: options.allText ? TEXT : inferType(texts, syntax.delimiter) };
  });
  return { ...split, columns, header, targets: [...columns.keys()] };
}

/** The number of fields that most records have, the larger of two that are as common. */
function commonWidth(records: readonly CsvRecord[]): { width: number; count: number } {
  const counts = new Map<number, number>([[1, 0]]);
  for (const { fields } of records) counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
  const [[width, count]] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  return { width, count };
}

/** Names that need no quotes where that is possible: "Order ID" is order_id. */
function columnNames(written: readonly string[], width: number): string[] {
  const names = new Set<string>();
  for (let field = 0; field < width; field++) {
    const plain = unguardFormula(written[field] ?? '')
      .trim()
      .normalize('NFC')
      .toLowerCase()
      .replace(/\s+/g, '_');
    const base = plain || `column${field + 1}`;
    let name = base;
    for (let copy = 2; names.has(name); copy++) name = `${base}_${copy}`;
    names.add(name);
  }
  return [...names];
}
