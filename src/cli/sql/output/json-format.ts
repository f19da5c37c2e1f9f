import type { Column, Value } from '../../../client/index.js';
import { rowKeys } from '../../../sql/row-keys.js';
import { cellText, isNumeric } from './cell-text.js';
import type { OutputFormat, ResultPrinter } from './output-format.js';

const JSON_NUMBER = /^-?\d/;

/** One array of objects for each result, on one line. Numbers keep all their digits. */
export const jsonFormat: OutputFormat = {
  result(columns: readonly Column[]): ResultPrinter {
    const keys = rowKeys(columns).map((key) => `${JSON.stringify(key)}:`);
    const numeric = columns.map((column) => isNumeric({ ...column, type: column.type.replace('[]', '') }));
    const toObject = (row: readonly Value[]): string =>
      `{${row.map((value, index) => keys[index] + toJson(value, numeric[index])).join(',')}}`;
    let isEmpty = true;
    return {
      page(rows): string {
        if (rows.length === 0) return '';
        const text = (isEmpty ? '[' : ',') + rows.map(toObject).join(',');
        isEmpty = false;
        return text;
      },
      end: () => (isEmpty ? '[]\n' : ']\n'),
    };
  },
  completion: () => '',
};

function toJson(value: Value, numeric: boolean): string {
  if (value === null || typeof value === 'boolean') return String(value);
  if (Array.isArray(value)) return `[${value.map((item) => toJson(item, numeric)).join(',')}]`;
  const text = cellText(value);
  // JSON has no NaN or Infinity, so they become strings.
  return numeric && JSON_NUMBER.test(text) ? text : JSON.stringify(text);
}
