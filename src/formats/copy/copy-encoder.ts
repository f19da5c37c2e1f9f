import type { ValueContext } from '../../sql/types/value-context.js';
import { formatValue } from '../../sql/types/value-text.js';
import type { FileOptions } from '../file-options.js';
import type { FileColumn, RowEncoder } from '../row-codec.js';
import { type CopySyntax, copySyntax, END_MARK, ESCAPE_LETTERS, forcedColumns } from './copy-syntax.js';

type FieldWriter = (text: string, mustQuote: boolean) => string;

const LETTER_OF = new Map([...ESCAPE_LETTERS].map(([letter, character]) => [character, letter]));

/** A pattern for any of the characters. They go in by number, so none has a meaning of its own. */
function anyOf(characters: readonly string[]): RegExp {
  return new RegExp(
    `[${characters.map((one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`).join('')}]`,
    'g',
  );
}

function textFields({ delimiter }: CopySyntax): FieldWriter {
  const special = anyOf(['\\', delimiter, ...LETTER_OF.keys()]);
  return (text) => text.replace(special, (character) => `\\${LETTER_OF.get(character) ?? character}`);
}

function csvFields({ delimiter, quote, escape: mark, nullText }: CopySyntax, isAlone: boolean): FieldWriter {
  const special = anyOf([delimiter, quote, '\r', '\n']);
  const escaped = anyOf([quote, mark]);
  return (text, mustQuote) => {
    if (!mustQuote && text !== nullText && text.search(special) < 0 && !(isAlone && text === END_MARK)) return text;
    return quote + text.replace(escaped, (character) => mark + character) + quote;
  };
}

/** Writes PostgreSQL's text and csv formats, byte for byte as it does. */
export function copyEncoder(columns: readonly FileColumn[], options: FileOptions, context: ValueContext): RowEncoder {
  const syntax = copySyntax(options);
  const field = options.format === 'csv' ? csvFields(syntax, columns.length === 1) : textFields(syntax);
  const forced = forcedColumns(columns, options.forceQuote);
  const line = (fields: readonly string[]): string => `${fields.join(syntax.delimiter)}\n`;
  return {
    start: () => (options.header ? line(columns.map(({ name }) => field(name, false))) : ''),
    row: (row) =>
      line(
        columns.map(({ type }, i) =>
          row[i] === null ? syntax.nullText : field(formatValue(row[i], type, context), forced[i]),
        ),
      ),
    end: () => '',
  };
}
