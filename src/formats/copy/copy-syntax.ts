import type { CsvSyntax } from '../csv-splitter.js';
import type { FileOptions } from '../file-options.js';
import type { FileColumn } from '../row-codec.js';

/** Alone on a line, it ends the data. */
export const END_MARK = '\\.';

/** The letters that stand for control characters after a backslash in the text format. */
export const ESCAPE_LETTERS: ReadonlyMap<string, string> = new Map(
  Object.entries({ b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }),
);

export interface CopySyntax extends CsvSyntax {
  readonly nullText: string;
}

/** The marks of PostgreSQL's text and csv formats, with its defaults. */
export function copySyntax(options: FileOptions): CopySyntax {
  const isCsv = options.format === 'csv';
  const { delimiter = isCsv ? ',' : '\t', nullText = isCsv ? '' : '\\N', quote = '"' } = options;
  return { delimiter, nullText, quote, escape: options.escape ?? quote, rules: 'postgres' };
}

/** For each column, whether a FORCE option names it. */
export function forcedColumns(columns: readonly FileColumn[], names: readonly string[] | '*' = []): boolean[] {
  return columns.map(({ name }) => names === '*' || names.includes(name));
}
