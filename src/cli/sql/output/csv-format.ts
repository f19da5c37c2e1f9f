import type { Column } from '../../../client/index.js';
import { sheetWriter } from '../../../formats/spreadsheet/sheet-writer.js';
import { cellText } from './cell-text.js';
import type { OutputFormat, ResultPrinter } from './output-format.js';

/** The CSV that `gridd export` writes and `gridd import` reads. */
export const csvFormat: OutputFormat = {
  result(columns: readonly Column[]): ResultPrinter {
    const writer = sheetWriter(
      columns.map(({ name, type }) => ({ name, kind: type })),
      {},
    );
    let heading = writer.start();
    return {
      page(rows): string {
        const text =
          heading + writer.rows(rows.map((row) => row.map((value) => (value === null ? null : cellText(value)))));
        heading = '';
        return text;
      },
      end: () => '',
    };
  },
  completion: () => '',
};
