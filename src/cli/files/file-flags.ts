// What import and export make of the flags that they share.
import { extname } from 'node:path';
import type { WrittenOption } from '../../formats/file-options.js';
import { quoteName } from '../../sql/syntax/print.js';
import type { AddressFlags } from '../address.js';
import { CommandError } from '../command-error.js';

export const STANDARD_STREAM = '-';

export type FormatName = 'csv' | 'tsv' | 'jsonl';

export interface FileFlags extends AddressFlags {
  readonly format?: FormatName;
  readonly columns?: string;
  readonly header?: boolean;
  readonly delimiter?: string;
  readonly quote?: string;
  readonly null?: string;
  readonly encoding?: string;
}

const FORMATS_BY_EXTENSION = new Map<string, FormatName>([
  ...['', '.csv', '.txt', '.dat'].map((extension) => [extension, 'csv'] as const),
  ...['.tsv', '.tab'].map((extension) => [extension, 'tsv'] as const),
  ...['.jsonl', '.ndjson', '.json'].map((extension) => [extension, 'jsonl'] as const),
]);

export function formatOfName(path: string): FormatName | undefined {
  return FORMATS_BY_EXTENSION.get(extname(path).toLowerCase());
}

/** The options of COPY that the flags stand for. `more` has those of one command, undefined where none was given. */
export function copyOptions(format: FormatName, flags: FileFlags, more: Record<string, unknown>): WrittenOption[] {
  const { header, delimiter, quote, encoding } = flags;
  const shared = {
    format: format === 'jsonl' ? 'jsonl' : 'spreadsheet',
    header,
    delimiter,
    quote,
    null: flags.null,
    encoding,
  };
  return Object.entries({ ...shared, ...more })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ({ name, value: String(value) }));
}

/**
 * The names in a list such as `shop.orders` or `id,"Full Name"`, as SQL reads them: in lower case unless they
 * are in double quotes. Unlike in SQL, a reserved word needs none.
 */
function splitNames(text: string, separator: '.' | ','): string[] {
  const part = new RegExp(`\\s*(?:"((?:[^"]|"")+)"\\s*|([^"${separator}\\s][^"${separator}]*))([${separator}]|$)`, 'y');
  const names: string[] = [];
  for (let match = part.exec(text); match !== null; match = part.exec(text)) {
    names.push(
      match[1]?.replaceAll('""', '"') ?? match[2].trim().replace(/[A-Z]+/g, (letters) => letters.toLowerCase()),
    );
    if (match[3] === '') return names;
  }
  throw new CommandError(`'${text}' is not ${separator === '.' ? "a table's name" : 'a list of columns'}`);
}

export function tableSql(table: string): string {
  return splitNames(table, '.').map(quoteName).join('.');
}

export function columnsSql({ columns }: FileFlags): string | undefined {
  return columns === undefined ? undefined : splitNames(columns, ',').map(quoteName).join(', ');
}
