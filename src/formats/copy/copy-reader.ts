import type { SqlError } from '../../sql/sql-error.js';
import { quoteInput } from '../../sql/types/invalid-input.js';
import type { Value } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import { parseValue } from '../../sql/types/value-text.js';
import { type CsvRecord, CsvSplitter } from '../csv-splitter.js';
import type { FileOptions } from '../file-options.js';
import { atLine, type FileColumn, type FileRow, inColumn, malformed, type RowReader } from '../row-codec.js';
import { type Line, LineReader } from '../text/line-reader.js';
import { type CopySyntax, copySyntax, END_MARK, forcedColumns } from './copy-syntax.js';
import { EscapedSplitter, unescapeField } from './escaped-splitter.js';
import { type PlainLineReader, plainLineReader } from './plain-line-reader.js';

/** A shorter load would not repay the writing of code for it. */
const LINES_BEFORE_COMPILING = 1000;

/** Reads PostgreSQL's text and csv formats, exactly as it does: nothing is detected, trimmed or respelled. */
export class CopyReader implements RowReader {
  private readonly lines: LineReader;
  private readonly syntax: CopySyntax;
  private readonly splitter: CsvSplitter | EscapedSplitter;
  private readonly isCsv: boolean;
  private readonly neverNull: readonly boolean[];
  private readonly nullIfQuoted: readonly boolean[];
  private awaitsHeader: boolean;
  private ending: Line['ending'] = '';
  private hasEnded = false;
  /** The last line ended a record. */
  private isBetweenRecords = true;
  private readPlain: PlainLineReader | undefined;

  constructor(
    private readonly columns: readonly FileColumn[],
    private readonly options: FileOptions,
    private readonly context: ValueContext,
  ) {
    // With an encoding named, there is nothing to remark on.
    this.lines = new LineReader(options.encoding ?? 'utf-8', () => {});
    this.syntax = copySyntax(options);
    this.isCsv = options.format === 'csv';
    this.splitter = this.isCsv ? new CsvSplitter(this.syntax) : new EscapedSplitter(this.syntax.delimiter);
    this.neverNull = forcedColumns(columns, options.forceNotNull);
    this.nullIfQuoted = forcedColumns(columns, options.forceNull);
    this.awaitsHeader = Boolean(options.header);
  }

  read(piece: Uint8Array | null): FileRow[] {
    const rows: FileRow[] = [];
    if (this.hasEnded) return rows;
    for (const line of this.lines.read(piece)) {
      const values = line.number > LINES_BEFORE_COMPILING ? this.plainValues(line) : null;
      if (values !== null) {
        rows.push({ line: line.number, source: line.text, values });
        continue;
      }
      const record = this.splitter.take(line);
      this.isBetweenRecords = record !== null;
      if (record === null) continue;
      this.hasEnded = record.source === END_MARK;
      if (this.hasEnded) return rows;
      this.checkEnding(line);
      if (this.awaitsHeader) this.takeHeader(record);
      else rows.push({ line: record.line, source: record.source, values: this.valuesOf(record) });
    }
    if (piece === null) this.splitter.end();
    return rows;
  }

  /** Null unless the line is a whole, good record that needs no unquoting. */
  private plainValues({ text, ending }: Line): Value[] | null {
    const { syntax, columns } = this;
    if (!this.isBetweenRecords || ending !== this.ending || text === END_MARK) return null;
    if (text.includes(this.isCsv ? syntax.quote : '\\')) return null;
    const isPossible = (): boolean =>
      columns.length > 0 && syntax.delimiter.length === 1 && !this.neverNull.includes(true);
    this.readPlain ??= isPossible()
      ? plainLineReader(
          columns.map(({ type }) => type),
          syntax,
          this.context,
        )
      : () => null;
    return this.readPlain(text);
  }

  /** A line end unlike the first is more likely a character that should have been escaped. */
  private checkEnding({ number, ending }: Line): void {
    this.ending ||= ending;
    if (ending === this.ending || ending === '') return;
    const hint = this.isCsv ? 'Put a field that holds a line end in quotes.' : 'Write one in a field as \\r or \\n.';
    throw atLine(malformed('the data has two kinds of line end', hint), number);
  }

  private takeHeader({ line, fields }: CsvRecord): void {
    this.awaitsHeader = false;
    if (this.options.header !== 'match') return;
    const found = this.isCsv ? fields : fields.map(unescapeField);
    const names = this.columns.map(({ name }) => name);
    if (found.length === names.length && found.every((name, i) => name === names[i])) return;
    throw atLine(
      malformed(`the header has ${quoteInput(found.join(', '))}, not ${quoteInput(names.join(', '))}`),
      line,
    );
  }

  private valuesOf({ fields, quoted }: CsvRecord): Value[] | SqlError {
    const { columns } = this;
    if (fields.length > columns.length) return malformed('extra data after last expected column');
    if (fields.length < columns.length) return inColumn(malformed('missing data'), columns[fields.length].name);
    const values = new Array<Value>(columns.length);
    let i = 0;
    try {
      for (; i < columns.length; i++) {
        const field = fields[i];
        if (field === this.syntax.nullText && (quoted?.[i] ? this.nullIfQuoted[i] : !this.neverNull[i]))
          values[i] = null;
        else values[i] = parseValue(this.isCsv ? field : unescapeField(field), columns[i].type, this.context);
      }
    } catch (error) {
      return inColumn(error, columns[i].name);
    }
    return values;
  }
}
