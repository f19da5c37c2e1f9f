import type { SqlError } from '../sql/sql-error.js';
import { malformed, type RecordPlace } from './row-codec.js';
import { type Line, MAX_RECORD_LENGTH, recordTooLong } from './text/line-reader.js';

export interface CsvSyntax {
  readonly delimiter: string;
  readonly quote: string;
  /** Inside quotes, it makes the next quote or escape an ordinary character. */
  readonly escape: string;
  /**
   * With `postgres`, a quote opens anywhere in a field, and every character is kept. With `spreadsheet`, it
   * opens only at the start, so that 5" is five inches, and blanks outside quotes are dropped.
   */
  readonly rules: 'postgres' | 'spreadsheet';
}

export interface CsvRecord extends RecordPlace {
  readonly fields: string[];
  /** For each field, whether it was in quotes, which tells an empty string from NULL. Null if none was. */
  readonly quoted: boolean[] | null;
  /** Set if its quotes make no sense. */
  readonly fault: SqlError | null;
}

/** A record that has quotes, while it is being read. */
interface OpenRecord {
  readonly line: number;
  source: string;
  readonly fields: string[];
  readonly quoted: boolean[];
  fault: SqlError | null;
  field: string;
  state: 'unquoted' | 'inQuotes' | 'afterQuotes';
}

const UNCLOSED_HINT = 'Close the quote, and double each quote inside the field.';

/** Past this many fields, the rest of a line is one field. No table is as wide, so the record is a bad one anyway. */
const MAX_FIELDS = 65_536;

/** As `text.split(delimiter)`, which calls into V8's runtime and is much slower on short lines. */
export function splitFields(text: string, delimiter: string): string[] {
  const fields: string[] = [];
  let start = 0;
  for (
    let end = text.indexOf(delimiter);
    end >= 0 && fields.length < MAX_FIELDS;
    end = text.indexOf(delimiter, start)
  ) {
    fields.push(text.slice(start, end));
    start = end + 1;
  }
  fields.push(text.slice(start));
  return fields;
}

/**
 * Makes records of CSV lines. It is not a library's parser because those tell a quoted field from a bare one
 * only through a callback for each field, which costs more than all the rest of a load.
 */
export class CsvSplitter {
  private open: OpenRecord | null = null;
  private lastEnding: Line['ending'] = '';

  constructor(private readonly syntax: CsvSyntax) {}

  /** The record that this line ends, or null if the line ends inside quotes. */
  take({ number, text, ending }: Line): CsvRecord | null {
    const { delimiter, quote, rules } = this.syntax;
    if (this.open === null && !text.includes(quote)) {
      const fields = splitFields(text, delimiter);
      if (rules === 'spreadsheet') for (let i = 0; i < fields.length; i++) fields[i] = fields[i].trim();
      this.lastEnding = ending;
      return { line: number, source: text, fields, quoted: null, fault: null };
    }
    this.open ??= { line: number, source: '', fields: [], quoted: [], fault: null, field: '', state: 'unquoted' };
    const { open } = this;
    open.source += text;
    if (!this.scan(open, text)) {
      open.source += ending;
      open.field += ending;
      if (open.source.length > MAX_RECORD_LENGTH) throw recordTooLong(open.line, UNCLOSED_HINT);
      return null;
    }
    this.open = null;
    this.lastEnding = ending || this.lastEnding;
    // Whatever gave the file its line ends gave them to the line breaks inside its fields too.
    if (rules === 'spreadsheet' && number > open.line && this.lastEnding !== '\n' && this.lastEnding !== '') {
      for (const [i, field] of open.fields.entries()) open.fields[i] = field.replaceAll(this.lastEnding, '\n');
    }
    return open;
  }

  /** Throws if the input has ended inside quotes. That swallows every later row, so it is more than a bad record. */
  end(): void {
    if (this.open !== null) throw malformed(`unterminated CSV quoted field (line ${this.open.line})`, UNCLOSED_HINT);
  }

  /** Returns whether the record ends with this line. */
  private scan(open: OpenRecord, text: string): boolean {
    const { delimiter, quote, rules } = this.syntax;
    let nextQuote = text.indexOf(quote);
    let nextDelimiter = text.indexOf(delimiter);
    for (let at = 0; ; ) {
      if (open.state === 'inQuotes') at = this.scanQuoted(open, text, at);
      if (at < 0) return false;
      if (nextQuote >= 0 && nextQuote < at) nextQuote = text.indexOf(quote, at);
      if (nextDelimiter >= 0 && nextDelimiter < at) nextDelimiter = text.indexOf(delimiter, at);
      if (open.fields.length === MAX_FIELDS) nextDelimiter = -1;
      const end = nextDelimiter < 0 ? text.length : nextDelimiter;
      if (nextQuote >= 0 && nextQuote < end) {
        const before = text.slice(at, nextQuote);
        if (rules === 'postgres' || (open.state === 'unquoted' && before.trim() === '')) {
          if (rules === 'postgres') open.field += before;
          open.state = 'inQuotes';
          at = nextQuote + 1;
          continue;
        }
      }
      const isQuoted = open.state === 'afterQuotes';
      const bare = rules === 'postgres' ? text.slice(at, end) : text.slice(at, end).trim();
      if (isQuoted && rules === 'spreadsheet' && bare !== '') {
        open.fault ??= malformed(`field ${open.fields.length + 1} goes on after its closing quote`, UNCLOSED_HINT);
      }
      open.fields.push(open.field + bare);
      open.quoted.push(isQuoted);
      if (nextDelimiter < 0) return true;
      open.field = '';
      open.state = 'unquoted';
      at = end + 1;
    }
  }

  /** Reads up to the closing quote, and returns the place after it, or -1 if the line has none. */
  private scanQuoted(open: OpenRecord, text: string, from: number): number {
    const { quote, escape: mark } = this.syntax;
    let start = from;
    for (let at = from; at < text.length; at++) {
      if (mark === quote) at = text.indexOf(quote, at);
      if (at < 0) break;
      if (text[at] === mark && (text[at + 1] === quote || text[at + 1] === mark)) {
        open.field += text.slice(start, at);
        start = ++at;
      } else if (text[at] === quote) {
        open.field += text.slice(start, at);
        open.state = 'afterQuotes';
        return at + 1;
      }
    }
    open.field += text.slice(start);
    return -1;
  }
}
