import { type CsvRecord, CsvSplitter, type CsvSyntax } from '../csv-splitter.js';
import type { FileOptions } from '../file-options.js';
import type { Line } from '../text/line-reader.js';

/** In order of preference. */
const DELIMITERS = [',', ';', '\t', '|'];
/** Excel's own way to name the delimiter. */
const SEPARATOR_LINE = /^sep=(.)\s*$/i;
/** The delimiter and the header are looked for in this many records. */
export const OPENING_RECORDS = 100;

export interface SplitSample {
  readonly syntax: CsvSyntax;
  /** Without the empty ones. */
  readonly records: readonly CsvRecord[];
}

/** A blank line, or one of delimiters alone. */
export function isEmptyRecord({ fields, quoted }: CsvRecord): boolean {
  return quoted === null && fields.every((field) => field === '');
}

export function filledCount({ fields }: CsvRecord): number {
  return fields.filter((field) => field !== '').length;
}

/** Splits a file's first lines at the delimiter that is given, or else at the one whose records `rate` likes best. */
export function splitSample(
  sample: readonly Line[],
  options: FileOptions,
  rate: (opening: readonly CsvRecord[]) => number,
): SplitSample {
  const { quote = '"' } = options;
  const declared = SEPARATOR_LINE.exec(sample[0]?.text ?? '')?.[1];
  const lines = declared === undefined ? sample : sample.slice(1);
  const split = (delimiter: string, maxRecords: number): SplitSample => {
    const syntax: CsvSyntax = { delimiter, quote, escape: quote, rules: 'spreadsheet' };
    const splitter = new CsvSplitter(syntax);
    const records: CsvRecord[] = [];
    for (const line of lines) {
      const record = splitter.take(line);
      if (record !== null && !isEmptyRecord(record) && records.push(record) === maxRecords) break;
    }
    return { syntax, records };
  };
  const ratingOf = (delimiter: string): number =>
    rate(split(delimiter, OPENING_RECORDS).records.filter(({ fault }) => fault === null));
  const detect = (): string => {
    const ratings = DELIMITERS.map(ratingOf);
    return DELIMITERS[ratings.indexOf(Math.max(...ratings))];
  };
  return split(options.delimiter ?? declared ?? detect(), Number.POSITIVE_INFINITY);
}
