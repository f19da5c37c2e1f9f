import { stringify } from 'csv-stringify/sync';
import type { Column } from '../../../client/index.js';
import { cellText } from './cell-text.js';
import type { OutputFormat, ResultPrinter } from './output-format.js';

const TEXT_TYPES = new Set(['char', 'varchar', 'text', 'clob']);
/** What a spreadsheet would run as a formula. A signed number is only a number. */
const FORMULA = /^(?![+-]?\d+(\.\d+)?$)[=+\-@\t\r]/;

/** RFC 4180 with a header line and LF line ends. NULL is an empty field, and the empty string is `""`. */
export const csvFormat: OutputFormat = {
  result(columns: readonly Column[]): ResultPrinter {
    // csv-stringify's own `escape_formulas` would mark negative numbers and intervals too.
    const isText = columns.map((column) => TEXT_TYPES.has(column.type));
    let heading = toCsv([columns.map((column) => asPlainText(column.name))]);
    return {
      page(rows): string {
        const records = rows.map((row) =>
          row.map((value, index) => {
            if (value === null) return null;
            return isText[index] ? asPlainText(cellText(value)) : cellText(value);
          }),
        );
        const text = heading + toCsv(records);
        heading = '';
        return text;
      },
      end: () => '',
    };
  },
  completion: () => '',
};

function asPlainText(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

function toCsv(records: (string | null)[][]): string {
  return stringify(records, { quoted_match: [/^$/, /\r/] });
}
