// The reader and the writer of each format but `binary`, which belongs to PostgreSQL's protocol.
import { trimTrailingBlanks } from '../sql/types/strings/string-length.js';
import type { ValueContext } from '../sql/types/value-context.js';
import { formatValue } from '../sql/types/value-text.js';
import { copyEncoder } from './copy/copy-encoder.js';
import { CopyReader } from './copy/copy-reader.js';
import type { FileOptions } from './file-options.js';
import { jsonLinesWriter } from './json-lines/json-lines-writer.js';
import { JsonRows } from './json-lines/json-rows.js';
import type { FileColumn, RowEncoder, RowReader } from './row-codec.js';
import { SamplingReader } from './sampling-reader.js';
import { SheetRows } from './spreadsheet/sheet-rows.js';
import { sheetWriter } from './spreadsheet/sheet-writer.js';
import { tableLayout } from './spreadsheet/table-layout.js';
import type { Remark } from './text/line-reader.js';
import type { TextColumn, TextRow, TextTableWriter } from './text-table.js';

/** A `TextTableWriter` has a cost for each call, so it is given about this many characters at a time. */
const PAGE_LENGTH = 16 * 1024;

export function rowReader(
  columns: readonly FileColumn[],
  options: FileOptions,
  context: ValueContext,
  remark: Remark,
): RowReader {
  if (options.format === 'text' || options.format === 'csv') return new CopyReader(columns, options, context);
  return new SamplingReader(options, remark, (sample) =>
    options.format === 'jsonl'
      ? new JsonRows(sample, columns, options, context, remark)
      : new SheetRows(tableLayout(sample, columns, options, remark), options, context, remark),
  );
}

/** For the formats `spreadsheet` and `jsonl`. */
export function textTableWriter(columns: readonly TextColumn[], options: FileOptions): TextTableWriter {
  return options.format === 'jsonl' ? jsonLinesWriter(columns) : sheetWriter(columns, options);
}

export function rowEncoder(columns: readonly FileColumn[], options: FileOptions, context: ValueContext): RowEncoder {
  if (options.format === 'text' || options.format === 'csv') return copyEncoder(columns, options, context);
  const writer = textTableWriter(
    columns.map(({ name, type }) => ({ name, kind: type.kind })),
    options,
  );
  const page: TextRow[] = [];
  let pageLength = 0;
  const flush = (): string => {
    pageLength = 0;
    return writer.rows(page.splice(0));
  };
  return {
    start: writer.start,
    row(row): string {
      const texts = columns.map(({ type }, i) => {
        if (row[i] === null) return null;
        if (type.kind === 'char') return trimTrailingBlanks(row[i] as string);
        return type.kind === 'boolean' ? String(row[i]) : formatValue(row[i], type, context);
      });
      page.push(texts);
      for (const text of texts) pageLength += (text?.length ?? 0) + 1;
      return pageLength < PAGE_LENGTH ? '' : flush();
    },
    end: flush,
  };
}
