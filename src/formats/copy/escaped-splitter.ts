import { decodeUtf8 } from '../../sql/types/strings/utf8.js';
import { type CsvRecord, splitFields } from '../csv-splitter.js';
import { atLine, malformed } from '../row-codec.js';
import { type Line, MAX_RECORD_LENGTH, recordTooLong } from '../text/line-reader.js';
import { ESCAPE_LETTERS } from './copy-syntax.js';

const BYTE_ESCAPE = /\\([0-7]{1,3})|\\x([\da-fA-F]{1,2})/g;
/** Bytes are taken as a run, since several of them may make one character. */
const ESCAPE = /((?:\\[0-7]{1,3}|\\x[\da-fA-F]{1,2}){1,4096})|\\(.)/gs;

/** A field of the text format, without its backslashes. Throws 22021 if it spells bytes that are not UTF-8. */
export function unescapeField(field: string): string {
  if (!field.includes('\\')) return field;
  return field.replace(ESCAPE, (_, run: string | undefined, character: string) => {
    if (run === undefined) return ESCAPE_LETTERS.get(character) ?? character;
    const bytes = [...run.matchAll(BYTE_ESCAPE)].map(([, octal, hex]) => Number(octal ? `0o${octal}` : `0x${hex}`));
    return decodeUtf8(Uint8Array.from(bytes));
  });
}

/** Makes records of lines in PostgreSQL's text format. The fields keep their backslashes. */
export class EscapedSplitter {
  /** The start of a record whose line end was escaped. */
  private open: { readonly line: number; readonly source: string } | null = null;

  constructor(private readonly delimiter: string) {}

  take({ number, text, ending }: Line): CsvRecord | null {
    const line = this.open?.line ?? number;
    const source = this.open === null ? text : this.open.source + text;
    if (source.length > MAX_RECORD_LENGTH) throw recordTooLong(line);
    this.open = endsInEscape(text) ? { line, source: source + ending } : null;
    if (this.open !== null) return null;
    const parts = splitFields(source, this.delimiter);
    return { line, source, fields: source.includes('\\') ? this.rejoin(parts) : parts, quoted: null, fault: null };
  }

  end(): void {
    if (this.open !== null) throw atLine(malformed('the data ends with a backslash'), this.open.line);
  }

  /** Undoes the splits at escaped delimiters. */
  private rejoin(parts: readonly string[]): string[] {
    const fields: string[] = [];
    for (const [i, part] of parts.entries()) {
      if (i > 0 && endsInEscape(parts[i - 1])) fields[fields.length - 1] += this.delimiter + part;
      else fields.push(part);
    }
    return fields;
  }
}

function endsInEscape(text: string): boolean {
  let count = 0;
  while (count < text.length && text[text.length - 1 - count] === '\\') count++;
  return count % 2 === 1;
}
