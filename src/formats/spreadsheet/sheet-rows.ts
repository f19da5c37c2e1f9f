import { SqlError } from '../../sql/sql-error.js';
import { quoteInput } from '../../sql/types/invalid-input.js';
import { typeFamily } from '../../sql/types/type-name.js';
import type { Value } from '../../sql/types/value.js';
import type { ValueContext } from '../../sql/types/value-context.js';
import { CellReader, cellFault, type LonePoint } from '../cells/cell-reader.js';
import { type CsvRecord, CsvSplitter } from '../csv-splitter.js';
import type { FileOptions } from '../file-options.js';
import { type FileRow, malformed } from '../row-codec.js';
import type { LineConsumer } from '../sampling-reader.js';
import type { Line, Remark } from '../text/line-reader.js';
import { unguardFormula } from './formula-guard.js';
import { filledCount, isEmptyRecord } from './sample-records.js';
import { type SheetLayout, usedWidth } from './sheet-layout.js';

/** Outside quotes it is NULL, as it is to PostgreSQL and MySQL. */
export const NULL_MARK = '\\N';
const TOTAL_LABEL = /^(grand )?(totals?|sum):?$/i;

/** Reads the rows of a CSV or TSV file whose layout is known. */
export class SheetRows implements LineConsumer {
  private readonly splitter: CsvSplitter;
  private readonly cells: CellReader;
  private readonly isText: readonly boolean[];
  /** Records that begin on earlier lines are not rows. */
  private readonly firstRowLine: number;
  private readonly quotesEverything: boolean;
  private lastRow: CsvRecord | undefined;

  constructor(
    private readonly layout: SheetLayout,
    private readonly options: FileOptions,
    context: ValueContext,
    private readonly remark: Remark,
  ) {
    const { syntax, columns, header, records, targets } = layout;
    this.splitter = new CsvSplitter(syntax);
    this.cells = new CellReader(options, lonePointOf(syntax.delimiter, options), context, remark);
    this.isText = columns.map(({ type }) => typeFamily(type) === 'text');
    this.firstRowLine = header === undefined ? (records[0]?.line ?? 0) : header.line + 1;
    const rows = records.filter(({ line }) => line >= this.firstRowLine);
    // A program that quotes even numbers has no way to tell NULL from an empty string, and NULL is the likelier.
    this.quotesEverything =
      rows.every(({ quoted }) => quoted?.every(Boolean)) &&
      rows.some(({ fields }) =>
        fields.some((text, field) => /^\d+$/.test(text) && this.isText[targets[field] ?? -1] === false),
      );
    if (header !== undefined && header !== records[0]) {
      remark(
        `the header is on line ${header.line}; the lines above it, from ${quoteInput(records[0].source)}, are left out`,
      );
    }
    for (const { fields, line } of rows) {
      for (const [field, target] of fields.length < targets.length ? [] : targets.entries()) {
        if (target !== undefined) this.cells.study(fields[field].trim(), columns[target].type, line);
      }
    }
  }

  take(line: Line): FileRow | null {
    const record = this.splitter.take(line);
    if (record === null || record.line < this.firstRowLine || isEmptyRecord(record)) return null;
    const values = record.fault ?? this.valuesOf(record);
    const isBad = values instanceof SqlError;
    this.lastRow = isBad ? undefined : record;
    return { line: record.line, source: record.source, values: isBad ? this.explain(values, record) : values };
  }

  end(): void {
    this.splitter.end();
    if (this.lastRow !== undefined && isTotal(this.lastRow)) {
      this.remark(`line ${this.lastRow.line} looks like a row of totals, but is read as any other row`);
    }
  }

  /** A bad row may be no row at all. */
  private explain(error: SqlError, record: CsvRecord): SqlError {
    const { header, targets } = this.layout;
    const isUnits = record.line === (header?.line ?? Number.NaN) + 1 && !/\d/.test(record.source);
    const isNote = filledCount(record) === 1 && record.fields.length < targets.length && header !== undefined;
    const what = isTotal(record) ? 'a row of totals' : isUnits ? 'a row of units' : isNote ? 'a note' : undefined;
    if (what === undefined) return error;
    const hint = `${quoteInput(record.source)} looks like ${what}. Remove it, or set it aside with --rejects.`;
    return new SqlError(error.code, error.message, { ...error.details, hint });
  }

  private valuesOf(record: CsvRecord): FileRow['values'] {
    const { columns, targets, header } = this.layout;
    const { fields, quoted, line } = record;
    if (fields.length < targets.length || (fields.length > targets.length && usedWidth(record) > targets.length)) {
      const problem = `the row has ${fields.length} field${fields.length === 1 ? '' : 's'}, not ${targets.length}`;
      if (header !== undefined) return malformed(problem, 'Put a field that holds the delimiter in quotes.');
      return malformed(
        problem,
        'Give the file a header, or list its columns with --columns (in SQL, as COPY t (a, b)).',
      );
    }
    const values = new Array<Value | undefined>(columns.length).fill(undefined);
    for (let field = 0; field < targets.length; field++) {
      const target = targets[field];
      if (target === undefined) continue;
      try {
        values[target] = this.valueOf(fields[field], quoted?.[field] === true, target, line);
      } catch (error) {
        return cellFault(error, columns[target].name, line);
      }
    }
    return values;
  }

  private valueOf(field: string, isQuoted: boolean, target: number, line: number): Value | undefined {
    const { type, isIdentity } = this.layout.columns[target];
    const isText = this.isText[target];
    const text = isQuoted && !isText && type.kind !== 'json' ? field.trim() : field;
    const mayBeNull = !isQuoted || !isText || this.quotesEverything;
    if (mayBeNull && (text === '' || text === NULL_MARK || text === this.options.nullText)) {
      return isIdentity ? undefined : null;
    }
    return this.cells.read(unguardFormula(text), type, line);
  }
}

function isTotal({ fields }: CsvRecord): boolean {
  return TOTAL_LABEL.test(fields.find((text) => text !== '') ?? '');
}

/** Files have semicolons because their numbers have decimal commas, unless the user chose the delimiter. */
function lonePointOf(delimiter: string, options: FileOptions): LonePoint {
  if (delimiter === ',') return 'fraction';
  return delimiter === ';' && options.delimiter === undefined ? 'ask' : 'remark';
}
