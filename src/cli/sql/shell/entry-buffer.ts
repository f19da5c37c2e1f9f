import { keyOf, readTokens } from '../tokens.js';

/** The lines typed so far of an entry: the text up to a line that ends with a statement's semicolon. */
export class EntryBuffer {
  text = '';
  /** The quote or comment that the text ends in. Only this is scanned again with the next line. */
  private unclosed = '';
  private depth = 0;
  private hasTokens = false;
  private endsStatement = false;

  /** Whether there is nothing but spaces and whole comments. */
  get isBlank(): boolean {
    return !this.hasTokens && this.unclosed === '';
  }

  get isQuoted(): boolean {
    return this.unclosed !== '';
  }

  get isComplete(): boolean {
    return this.endsStatement && !this.isQuoted;
  }

  /** What is still to be closed: a quote character, `*` for a comment, `(`, or else `-`. */
  get awaited(): string {
    if (this.isQuoted) return /['"$*`[]/.exec(this.unclosed)?.[0] ?? '-';
    return this.depth > 0 ? '(' : '-';
  }

  add(line: string): void {
    this.text = this.text === '' ? line : `${this.text}\n${line}`;
    const tokens = readTokens(this.isQuoted ? `${this.unclosed}\n${line}` : line);
    this.unclosed = '';
    for (const token of tokens) {
      if (token.kind === 'open') {
        this.unclosed = token.value;
        return;
      }
      const key = keyOf(token);
      this.hasTokens = true;
      this.endsStatement = key === ';';
      this.depth = key === ';' ? 0 : this.depth + Number(key === '(') - Number(key === ')');
    }
  }
}
