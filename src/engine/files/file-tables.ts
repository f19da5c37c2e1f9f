// read_csv and read_lines: files on the server as tables.
import { type FileOptions, readFileOptions, type WrittenOption } from '../../formats/file-options.js';
import { atLine, type FileColumn, type RowReader } from '../../formats/row-codec.js';
import { SamplingReader } from '../../formats/sampling-reader.js';
import { ownLayout } from '../../formats/spreadsheet/own-layout.js';
import { SheetRows } from '../../formats/spreadsheet/sheet-rows.js';
import { LineReader } from '../../formats/text/line-reader.js';
import { SqlError } from '../../sql/sql-error.js';
import { BIGINT, TEXT } from '../../sql/types/sql-type.js';
import type { Row } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import { type NoticeSink, remarksTo } from '../execution/notices.js';
import type { ServerFiles } from './server-files.js';

export interface FileTable {
  readonly columns: readonly FileColumn[];
  rows(context: ValueContext & NoticeSink): Iterable<Row>;
}

interface FileFunction {
  readonly optionNames: readonly string[];
  open(files: ServerFiles, name: string, options: FileOptions): FileTable;
}

const CSV_OPTIONS = ['delimiter', 'quote', 'null', 'header', 'skip_lines', 'date_order', 'decimal_mark', 'all_text'];

const FUNCTIONS = new Map<string, FileFunction>([
  ['read_csv', { optionNames: ['encoding', ...CSV_OPTIONS], open: csvTable }],
  ['read_lines', { optionNames: ['encoding'], open: linesTable }],
]);

export function isFileFunction(name: string): boolean {
  return FUNCTIONS.has(name);
}

/** The arguments are the file's name, and then options such as `date_order=dmy`. It looks at the file at once. */
export function openFileTable(files: ServerFiles, functionName: string, [name, ...args]: readonly string[]): FileTable {
  const { optionNames, open } = FUNCTIONS.get(functionName) as FileFunction;
  const written = args.map((arg): WrittenOption => {
    const [, option = '', value] = /^\s*(\w+)\s*(?:=(.*))?$/s.exec(arg) ?? [];
    if (optionNames.includes(option.toLowerCase())) return { name: option.toLowerCase(), value };
    throw new SqlError('22023', `"${arg}" is not an option of ${functionName}`, {
      hint: `Write name=value, with one of these names: ${optionNames.join(', ')}.`,
    });
  });
  return open(files, name, readFileOptions(written, 'function', 'spreadsheet'));
}

/** A file's pieces and then null. A missing file is a missing table. */
function* piecesOf(files: ServerFiles, name: string): Generator<Uint8Array | null> {
  try {
    yield* files.read(name);
  } catch (error) {
    throw error instanceof SqlError && error.code === '58P01' ? new SqlError('42P01', error.message) : error;
  }
  yield null;
}

function linesTable(files: ServerFiles, name: string, { encoding }: FileOptions): FileTable {
  piecesOf(files, name).next();
  return {
    columns: [
      { name: 'line_number', type: BIGINT },
      { name: 'line', type: TEXT },
    ],
    *rows(context): Iterable<Row> {
      const reader = new LineReader(encoding, remarksTo(context));
      for (const piece of piecesOf(files, name)) {
        for (const { number, text } of reader.read(piece)) {
          if (text.includes('\0')) throw new SqlError('22021', `line ${number} has a NUL byte, so it is not text`);
          yield [number, text];
        }
      }
    },
  };
}

function csvTable(files: ServerFiles, name: string, options: FileOptions): FileTable {
  const columns = sampleColumns(files, name, options);
  return {
    columns,
    *rows(context): Iterable<Row> {
      const remark = remarksTo(context);
      const reader: RowReader = new SamplingReader(options, remark, (sample) => {
        const layout = ownLayout(sample, options);
        if (JSON.stringify(layout.columns) === JSON.stringify(columns))
          return new SheetRows(layout, options, context, remark);
        throw new SqlError('55000', `the columns of file "${name}" have changed since the statement was planned`);
      });
      for (const piece of piecesOf(files, name)) {
        for (const { values, line } of reader.read(piece)) {
          if (values instanceof SqlError) throw atLine(withTypeHint(values), line);
          yield values as Row;
        }
      }
    },
  };
}

function sampleColumns(files: ServerFiles, name: string, options: FileOptions): readonly FileColumn[] {
  let columns: readonly FileColumn[] | undefined;
  const ignore = (): null => null;
  const reader = new SamplingReader(options, ignore, (sample) => {
    ({ columns } = ownLayout(sample, options));
    return { take: ignore, end: ignore };
  });
  for (const piece of piecesOf(files, name)) {
    reader.read(piece);
    if (columns !== undefined) break;
  }
  return columns ?? [];
}

function withTypeHint(error: SqlError): SqlError {
  if (error.details.column === undefined || error.details.hint !== undefined || error.code === '22021') return error;
  const hint =
    "The column's type was inferred from the start of the file. With the option 'all_text', every column is text.";
  return new SqlError(error.code, error.message, { ...error.details, hint });
}
