import { notSupported, SqlError } from '../sql/sql-error.js';
import { encodingNamed } from './text/stream-decoder.js';

/** The first three are PostgreSQL's. `spreadsheet` is CSV or TSV as people and their programs save it. */
const FORMATS = ['text', 'csv', 'binary', 'spreadsheet', 'jsonl'] as const;

export type FileFormat = (typeof FORMATS)[number];
export type DateOrder = 'dmy' | 'mdy' | 'ymd';
export type DecimalMark = 'point' | 'comma';

/** How a file is read or written. Each format has its own default for what is absent. */
export interface FileOptions {
  readonly format: FileFormat;
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly quote?: string;
  readonly escape?: string;
  readonly nullText?: string;
  readonly header?: boolean | 'match';
  readonly forceQuote?: readonly string[] | '*';
  readonly forceNotNull?: readonly string[] | '*';
  readonly forceNull?: readonly string[] | '*';
  readonly skipLines?: number;
  readonly dateOrder?: DateOrder;
  readonly decimalMark?: DecimalMark;
  /** A bad row is reported and left out, and the others are kept. */
  readonly skipsBadRows?: boolean;
  /** A file on the server that lists those rows. */
  readonly rejectsFile?: string;
  /** For read_csv: no types are inferred. */
  readonly allText?: boolean;
  /** It asks for rows that need no vacuum later, and here none ever do. */
  readonly freeze?: boolean;
}

/** An option as COPY spells it. */
export interface WrittenOption {
  /** In lower case. */
  readonly name: string;
  readonly value?: string;
  readonly columns?: readonly { readonly name: string }[];
  readonly position?: number;
}

/** COPY FROM, COPY TO, or a function such as read_csv, which checks the names of its options itself. */
type Direction = 'from' | 'to' | 'function';

interface OptionRule {
  readonly formats: readonly FileFormat[];
  readonly direction?: Direction;
  read(option: WrittenOption): Partial<FileOptions>;
}

const TRUE_WORDS = ['true', 'on', '1'];
const FALSE_WORDS = ['false', 'off', '0'];
const DELIMITED: readonly FileFormat[] = ['text', 'csv', 'spreadsheet'];
const TEXTUAL: readonly FileFormat[] = [...DELIMITED, 'jsonl'];
const TOLERANT: readonly FileFormat[] = ['spreadsheet', 'jsonl'];

const RULES = new Map<string, OptionRule>([
  ['format', { formats: FORMATS, read: () => ({}) }],
  ['freeze', { formats: FORMATS, direction: 'from', read: (option) => ({ freeze: truth(option) }) }],
  ['encoding', { formats: TEXTUAL, read: (option) => ({ encoding: encodingNamed(text(option)) }) }],
  ['delimiter', { formats: DELIMITED, read: (option) => ({ delimiter: character(option) }) }],
  ['quote', { formats: ['csv', 'spreadsheet'], read: (option) => ({ quote: character(option) }) }],
  ['escape', { formats: ['csv'], read: (option) => ({ escape: character(option) }) }],
  ['null', { formats: TEXTUAL, read: (option) => ({ nullText: text(option) }) }],
  ['header', { formats: DELIMITED, read: (option) => ({ header: isMatch(option) ? 'match' : truth(option) }) }],
  ['force_quote', { formats: ['csv'], direction: 'to', read: (option) => ({ forceQuote: names(option) }) }],
  ['force_not_null', { formats: ['csv'], direction: 'from', read: (option) => ({ forceNotNull: names(option) }) }],
  ['force_null', { formats: ['csv'], direction: 'from', read: (option) => ({ forceNull: names(option) }) }],
  ['skip_lines', { formats: TOLERANT, direction: 'from', read: (option) => ({ skipLines: count(option) }) }],
  [
    'date_order',
    { formats: TOLERANT, direction: 'from', read: (option) => ({ dateOrder: word(option, ['dmy', 'mdy', 'ymd']) }) },
  ],
  [
    'decimal_mark',
    { formats: TOLERANT, direction: 'from', read: (option) => ({ decimalMark: word(option, ['point', 'comma']) }) },
  ],
  ['rejects', { formats: TEXTUAL, direction: 'from', read: (option) => ({ rejectsFile: text(option) }) }],
  ['all_text', { formats: TOLERANT, direction: 'function', read: (option) => ({ allText: truth(option) }) }],
  [
    'on_error',
    {
      formats: TEXTUAL,
      direction: 'from',
      read: (option) => ({ skipsBadRows: word(option, ['stop', 'ignore']) === 'ignore' }),
    },
  ],
]);

/** Checks options against each other and their format, with PostgreSQL's codes for the mistakes that it knows. */
export function readFileOptions(
  written: readonly WrittenOption[],
  direction: Direction,
  defaultFormat: FileFormat,
): FileOptions {
  const formatOption = written.find(({ name }) => name === 'format');
  const format = formatOption === undefined ? defaultFormat : word(formatOption, FORMATS);
  let options: FileOptions = { format };
  for (const [index, option] of written.entries()) {
    const { name, position } = option;
    const rule = RULES.get(name);
    if (rule === undefined) throw new SqlError('42601', `option "${name}" not recognized`, { position });
    if (written.findIndex((other) => other.name === name) < index) {
      throw new SqlError('42601', `option "${name}" is given twice`, { position });
    }
    if (!rule.formats.includes(format)) throw notSupported(`${label(option)} with the format ${format}`, { position });
    const onlyReads = (name === 'header' && isMatch(option)) || (name === 'null' && format === 'jsonl');
    if (direction !== 'function' && (onlyReads ? 'from' : (rule.direction ?? direction)) !== direction) {
      throw notSupported(`${label(option)} with COPY ${direction.toUpperCase()}`, { position });
    }
    options = { ...options, ...rule.read(option) };
  }
  checkMarks(options);
  return options;
}

/** Refuses marks that would make a file mean two things. */
function checkMarks({ format, delimiter, quote = '"', nullText = '' }: FileOptions): void {
  const separator = delimiter ?? (format === 'text' ? '\t' : ',');
  const refuse = (message: string): never => {
    throw new SqlError('22023', message);
  };
  if (format === 'text' && /[\\.a-z\d]/.test(separator)) refuse(`the delimiter cannot be "${separator}"`);
  if (format !== 'text' && separator === quote) refuse('the delimiter and the quote must be different');
  if (/[\r\n]/.test(nullText)) refuse('the text for NULL cannot hold a line end');
  if (nullText.includes(separator)) refuse('the delimiter must not appear in the text for NULL');
  if (format !== 'text' && nullText.includes(quote)) refuse('the quote must not appear in the text for NULL');
}

function label({ name }: WrittenOption): string {
  return `the option ${name.toUpperCase()}`;
}

function invalid(option: WrittenOption, expected: string): SqlError {
  return new SqlError('22023', `${label(option)} must be ${expected}`, { position: option.position });
}

function text(option: WrittenOption): string {
  if (option.value !== undefined) return option.value;
  throw new SqlError('42601', `${label(option)} needs a value`, { position: option.position });
}

function word<const Word extends string>(option: WrittenOption, words: readonly Word[]): Word {
  const found = words.find((known) => known === text(option).toLowerCase());
  if (found === undefined) throw invalid(option, `one of ${words.join(', ')}`);
  return found;
}

function isMatch({ value }: WrittenOption): boolean {
  return value?.toLowerCase() === 'match';
}

function truth(option: WrittenOption): boolean {
  return option.value === undefined || TRUE_WORDS.includes(word(option, [...TRUE_WORDS, ...FALSE_WORDS]));
}

function character(option: WrittenOption): string {
  if (/^[^\r\n]$/.test(text(option))) return text(option);
  throw invalid(option, 'one character, other than a line end');
}

function count(option: WrittenOption): number {
  if (/^\d{1,15}$/.test(text(option))) return Number(option.value);
  throw invalid(option, 'a whole number');
}

function names(option: WrittenOption): readonly string[] | '*' {
  if (option.value === '*') return '*';
  if (option.columns === undefined) throw invalid(option, 'a list of columns in parentheses, or *');
  return option.columns.map(({ name }) => name);
}
