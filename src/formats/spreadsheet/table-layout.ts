// The layout of a file that is meant for a table, whose columns tell a header from a title or a row.
import { quoteInput } from '../../sql/types/invalid-input.js';
import { typeFamily } from '../../sql/types/type-name.js';
import { columnMatcher } from '../cells/column-matcher.js';
import type { CsvRecord } from '../csv-splitter.js';
import type { FileOptions } from '../file-options.js';
import { atLine, type FileColumn, malformed } from '../row-codec.js';
import type { Line, Remark } from '../text/line-reader.js';
import { unguardFormula } from './formula-guard.js';
import { filledCount, OPENING_RECORDS, splitSample } from './sample-records.js';
import { type SheetLayout, usedWidth } from './sheet-layout.js';

type Targets = SheetLayout['targets'];

interface Header {
  readonly record: CsvRecord;
  readonly targets: Targets;
  readonly matchCount: number;
}

export function tableLayout(
  sample: readonly Line[],
  columns: readonly FileColumn[],
  options: FileOptions,
  remark: Remark,
): SheetLayout {
  const match = columnMatcher(columns);
  const headerIn = (records: readonly CsvRecord[]): Header | undefined =>
    options.header === false ? undefined : findHeader(records.slice(0, OPENING_RECORDS), columns, match, options);
  const split = splitSample(sample, options, (opening) => {
    const header = headerIn(opening);
    const width = header?.matchCount ? header.record.fields.length : columns.length;
    return (header?.matchCount ?? 0) * OPENING_RECORDS + opening.filter(({ fields }) => fields.length === width).length;
  });
  const header = headerIn(split.records);
  const inOrder = [...columns.keys()];
  if (header === undefined) {
    if (options.header === undefined && split.records.length > 0) {
      remark(`no header names the columns, so the fields are taken as ${namesOf(columns)}`);
    }
    return { ...split, columns, header: undefined, targets: inOrder };
  }
  const { record, targets } = header;
  const lookalike = split.records.find((other) => other.line < record.line && looksLikeRow(other, header, columns));
  if (lookalike !== undefined) {
    throw malformed(
      `line ${record.line} looks like a header, but line ${lookalike.line} above it looks like a row`,
      `Give --skip-lines ${record.line - 1} or --header=false (in SQL, the option SKIP_LINES or HEADER of COPY).`,
    );
  }
  // A header that the user vouches for may call the columns anything, as long as it puts none elsewhere.
  const keepsOrder = targets.length === columns.length && targets.every((target, field) => (target ?? field) === field);
  if (options.header === true && keepsOrder) return { ...split, columns, header: record, targets: inOrder };
  checkNames(header, columns, options, remark);
  return { ...split, columns, header: record, targets };
}

/** The record that names the most columns, if it names enough of them to be no accident. */
function findHeader(
  records: readonly CsvRecord[],
  columns: readonly FileColumn[],
  match: (name: string) => number | undefined,
  options: FileOptions,
): Header | undefined {
  const candidates = records.map((record): Header => {
    const targets = record.fields
      .slice(0, usedWidth(record))
      .map((name) => match(unguardFormula(name.trim())) ?? match(name));
    return { record, targets, matchCount: new Set(targets.filter((target) => target !== undefined)).size };
  });
  const most = Math.max(0, ...candidates.map(({ matchCount }) => matchCount));
  const best = candidates.find(({ matchCount }) => matchCount === most);
  if (best !== undefined && (most >= Math.min(3, columns.length) || most * 2 > filledCount(best.record))) return best;
  return options.header ? candidates[0] : undefined;
}

function looksLikeRow(record: CsvRecord, header: Header, columns: readonly FileColumn[]): boolean {
  if (record.fields.length !== header.record.fields.length || filledCount(record) * 2 <= header.targets.length)
    return false;
  return header.targets.every((target, field) => {
    const family = target === undefined ? undefined : typeFamily(columns[target].type);
    return (family !== 'number' && family !== 'datetime') || /^(\W?\d|$)/.test(record.fields[field]);
  });
}

/** A name too many is passed over, and a column too few gets its default. Both at once is more likely a misspelling. */
function checkNames(
  { record, targets }: Header,
  columns: readonly FileColumn[],
  options: FileOptions,
  remark: Remark,
): void {
  const repeated = targets.find((target, field) => target !== undefined && targets.indexOf(target) < field);
  if (repeated !== undefined)
    throw atLine(malformed(`the header names column "${columns[repeated].name}" twice`), record.line);
  const unknown = record.fields
    .filter((_, field) => field < targets.length && targets[field] === undefined)
    .map((name) => ({ name }));
  const missing = columns.filter((_, index) => !targets.includes(index));
  const needed = options.header === 'match' ? missing : missing.filter(({ hasDefault }) => !hasDefault);
  const named = unknown.filter(({ name }) => name !== '');
  const isMismatch =
    options.header === 'match' ? named.length + needed.length > 0 : named.length > 0 && needed.length > 0;
  if (isMismatch || missing.length === columns.length) {
    const problems = [
      named.length > 0 && `has ${namesOf(named)}, which the table lacks`,
      needed.length > 0 && `lacks ${namesOf(needed)}`,
    ];
    const hint =
      "Correct the header, or list the columns to fill with --columns; add --header to fill them in the file's order.";
    throw atLine(malformed(`the header ${problems.filter(Boolean).join(', and ')}`, hint), record.line);
  }
  if (unknown.length > 0)
    remark(`the table has no column for ${namesOf(unknown)}, so that part of the file is left out`);
  if (missing.length > 0) remark(`the file has no values for ${namesOf(missing)}, so the default is used`);
}

function namesOf(items: readonly { readonly name: string }[]): string {
  return (
    items
      .slice(0, 20)
      .map(({ name }) => quoteInput(name))
      .join(', ') + (items.length > 20 ? ', ...' : '')
  );
}
