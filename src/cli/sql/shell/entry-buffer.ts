import type { Dialect } from '../../../sql/dialects/dialect.js';
import { splitDialectScript } from '../../../sql/dialects/split-dialect-script.js';
import { keyOf, readTokens } from '../tokens.js';

/** The lines typed so far of an entry: the text up to a line that ends with a statement's semicolon. */
export class EntryBuffer {
  text = '';
  /** The quote or comment that the text ends in. Only this is scanned again with the next line. */
  private unclosed = '';
  private depth = 0;
  private hasTokens = false;
  private endsStatement = false;

  constructor(private readonly dialect: Dialect | undefined) {}

  /** Whether there is nothing but spaces and whole comments. */
  get isBlank(): boolean {
    return !this.hasTokens && this.unclosed === '';
  }

  get isQuoted(): boolean {
    return this.unclosed !== '';
  }

  get isComplete(): boolean {
    if (!this.endsStatement || this.isQuoted) return false;
    if (this.dialect === undefined) return true;
    // A semicolon ends nothing in a trigger's body, or after MySQL's DELIMITER. So see whether one more would.
    const [first, second] = splitDialectScript(`${this.text}\na;b`, this.dialect).slice(-2);
    return first.offset > this.text.length && second !== undefined;
  }

  /** What is still to be closed: a quote character, `*` for a comment, `(`, or else `-`. */
  get awaited(): string {
    if (this.isQuoted) return /['"$*`[]/.exec(this.unclosed)?.[0] ?? '-';
    return this.depth > 0 ? '(' : '-';
  }

  add(line: string): void {
    this.text = this.text === '' ? line : `${this.text}\n${line}`;
    const tokens = readTokens(this.isQuoted ? `${this.unclosed}\n${line}` : line, this.dialect);
    this.unclosed = '';
    for (const token of tokens) {
      if (token.kind === 'open') {
        this.unclosed = token.value;
        return;
      }
      const key = keyOf(token);
      this.hasTokens = true;
      this.endsStatement = key === ';' || (this.dialect === 'transactsql' && keyOf(tokens[0]) === 'go');
      this.depth = key === ';' ? 0 : this.depth + Number(key === '(') - Number(key === ')');
    }
  }
}
