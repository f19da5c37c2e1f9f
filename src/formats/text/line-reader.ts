import { SqlError } from '../../sql/sql-error.js';
import { quoteInput } from '../../sql/types/invalid-input.js';
import { StreamDecoder } from './stream-decoder.js';

/** The longest line or record, in UTF-16 code units. */
export const MAX_RECORD_LENGTH = 128 * 1024 * 1024;

export interface Line {
  /** From 1. */
  readonly number: number;
  readonly text: string;
  /** Empty for a last line that has none. */
  readonly ending: '\n' | '\r\n' | '\r' | '';
}

/** Takes what the user should know of how a file was read. */
export type Remark = (message: string) => void;

export function recordTooLong(line: number, hint?: string): SqlError {
  return new SqlError('54000', `line ${line} begins a record of more than ${MAX_RECORD_LENGTH} characters`, { hint });
}

/** The lines of a file in any encoding and with any line ends, as its bytes arrive. */
export class LineReader {
  private readonly decoder: StreamDecoder;
  private lineCount = 0;
  /** The start of a line that has not ended yet. */
  private partial = '';
  /** The last piece ended with a CR, which may be half of a CRLF. */
  private holdsReturn = false;

  constructor(
    encoding: string | undefined,
    private readonly remark: Remark,
  ) {
    this.decoder = new StreamDecoder(encoding);
  }

  /** The lines that this piece completes. Null is the end of the input. Throws 22021 for bytes that are not text. */
  read(piece: Uint8Array | null): Line[] {
    const { text, invalidIn, assumedAt } = this.decoder.decode(piece);
    const lines: Line[] = [];
    if (assumedAt === undefined) this.split(text, lines);
    else {
      this.split(text.slice(0, assumedAt + 1), lines);
      const word = `${this.partial.slice(-20)}\0${text.slice(assumedAt + 1, assumedAt + 20)}`.match(/\p{L}*.\0\p{L}*/u);
      this.remark(
        `line ${this.lineCount + 1} is not valid UTF-8, so the file is read as Windows-1252; ` +
          `if ${quoteInput(word?.[0].replace('\0', '') ?? '')} looks wrong, name the encoding with --encoding`,
      );
      this.split(text.slice(assumedAt + 1), lines);
    }
    if (invalidIn !== undefined) {
      throw new SqlError('22021', `line ${this.lineCount + (this.holdsReturn ? 2 : 1)} is not valid ${invalidIn}`, {
        hint: "Name the file's encoding, as in --encoding windows-1251 (in SQL, the option ENCODING), or save it as UTF-8.",
      });
    }
    if (piece !== null) return lines;
    // DOS editors end a file with Ctrl-Z.
    if (this.holdsReturn) lines.push(this.complete('', '\r'));
    else if (this.partial !== '' && this.partial !== '\x1a') lines.push(this.complete('', ''));
    return lines;
  }

  private split(piece: string, lines: Line[]): void {
    const text = this.holdsReturn ? `\r${piece}` : piece;
    this.holdsReturn = text.endsWith('\r');
    const length = this.holdsReturn ? text.length - 1 : text.length;
    const find = (character: string, from: number): number => {
      const found = text.indexOf(character, from);
      return found < 0 ? length : found;
    };
    let start = 0;
    let feed = find('\n', 0);
    let carriageReturn = find('\r', 0);
    for (let end = Math.min(feed, carriageReturn); end < length; end = Math.min(feed, carriageReturn)) {
      const ending = end === feed ? '\n' : text[end + 1] === '\n' ? '\r\n' : '\r';
      lines.push(this.complete(text.slice(start, end), ending));
      start = end + ending.length;
      if (feed < start) feed = find('\n', start);
      if (carriageReturn < start) carriageReturn = find('\r', start);
    }
    this.partial += text.slice(start, length);
    if (this.partial.length > MAX_RECORD_LENGTH) throw recordTooLong(this.lineCount + 1);
  }

  private complete(rest: string, ending: Line['ending']): Line {
    const text = this.partial + rest;
    this.partial = '';
    return { number: ++this.lineCount, text, ending };
  }
}
