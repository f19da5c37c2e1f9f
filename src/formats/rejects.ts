// A rejects file is CSV, with a record for each row that a load left out.
import type { RecordPlace } from './row-codec.js';
import { sheetWriter } from './spreadsheet/sheet-writer.js';
import type { TextRow, TextTableWriter } from './text-table.js';

interface Fault {
  readonly code: string;
  readonly message: string;
  readonly detail?: string;
  readonly column?: string;
}

export function rejectRow({ line, source }: RecordPlace, { code, message, detail, column }: Fault): TextRow {
  const reason = detail === undefined ? message : `${message}. ${detail}`;
  return [String(line), column ?? null, code, reason, source];
}

export function rejectsWriter(): TextTableWriter {
  return sheetWriter(
    ['line', 'column', 'sqlstate', 'error', 'record'].map((name) => ({ name, kind: 'text' })),
    {},
  );
}
