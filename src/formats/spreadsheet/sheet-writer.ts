import { type Options, stringify } from 'csv-stringify/sync';
import type { FileOptions } from '../file-options.js';
import { isFiniteNumber, type TextColumn, type TextRow, type TextTableWriter } from '../text-table.js';
import { guardFormula } from './formula-guard.js';
import { NULL_MARK } from './sheet-rows.js';

/** What a reader would trim, take for NULL, or split at if it expected another delimiter. */
const NEEDS_QUOTES = /^$|^\s|\s$|^\\N$|^sep=|[,;|\p{Cc}]/iu;
/** Stands for a NULL in a record. Being no string, it is never quoted. */
const MARKED_NULL = {};

/**
 * RFC 4180 with LF line ends, which `SheetRows` reads back as the same rows. NULL is an empty field and the
 * empty string is `""`. No field can become a formula.
 */
export function sheetWriter(columns: readonly TextColumn[], options: Omit<FileOptions, 'format'>): TextTableWriter {
  const { delimiter = ',', quote = '"', nullText = '', header = true } = options;
  const syntax: Options = {
    delimiter,
    quote,
    escape: quote,
    quoted_match: nullText === '' ? [NEEDS_QUOTES] : [NEEDS_QUOTES, nullText],
    cast: { object: () => ({ value: nullText || NULL_MARK, quoted_match: null }) },
  };
  const toRecord = (row: TextRow): unknown[] => {
    // A row of empty fields would be passed over as blank.
    const absent = nullText !== '' || row.every((text) => text === null) ? MARKED_NULL : null;
    // csv-stringify's own `escape_formulas` would mark negative numbers too, and cannot be undone.
    return row.map((text, i) =>
      text === null ? absent : isFiniteNumber(text, columns[i]) ? text : guardFormula(text),
    );
  };
  return {
    start: () => (header ? stringify([columns.map(({ name }) => guardFormula(name))], syntax) : ''),
    rows: (rows) => stringify(rows.map(toRecord), syntax),
  };
}
