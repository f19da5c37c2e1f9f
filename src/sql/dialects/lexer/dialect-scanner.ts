import { type Dialect, GRID_SQL_MARK } from '../dialect.js';

export type DialectLexeme =
  | 'word'
  | 'quotedName'
  | 'string'
  | 'number'
  /** `X'1f'` and `0x1f`. */
  | 'hex'
  /** `B'101'` and `0b101`. */
  | 'bits'
  | 'parameter'
  | 'symbol'
  /** Part of a statement's text that is no token: an end of one of MySQL's executed comments, or the grid's mark. */
  | 'marker'
  /** A quote or comment that runs to the end of the text. */
  | 'unterminated'
  | 'end';

interface LexicalRules {
  /** By opening character: the closing one, and what lies between. */
  readonly quotes: ReadonlyMap<string, readonly [string, 'string' | 'quotedName']>;
  readonly lineComment: RegExp;
  /** Tried in order. */
  readonly patterns: readonly (readonly [DialectLexeme, RegExp])[];
}

const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/iy;
const SYMBOL = /<=>|->>|->|<<|>>|<=|>=|<>|![=<>]|==|\|\||&&|:=|::|./sy;
const SINGLE_QUOTES = ["'", ["'", 'string']] as const;
const DOUBLE_QUOTES = ['"', ['"', 'quotedName']] as const;
const BACKTICKS = ['`', ['`', 'quotedName']] as const;
const BRACKETS = ['[', [']', 'quotedName']] as const;

const RULES: Readonly<Record<Dialect, LexicalRules>> = {
  mysql: {
    quotes: new Map<string, readonly [string, 'string' | 'quotedName']>([
      SINGLE_QUOTES,
      ['"', ['"', 'string']],
      BACKTICKS,
    ]),
    lineComment: /(?:#|--(?!\S))[^\r\n]*/y,
    patterns: [
      ['hex', /0x[\da-fA-F]+\b|[xX]'[^']*'/y],
      ['bits', /0b[01]+\b|[bB]'[01]*'/y],
      // A name may start with digits, if it cannot be read as a number.
      ['word', /(?:@{0,2}|\d+(?!e[+-]?\d))[a-z_$\u0080-\uffff][\w$\u0080-\uffff]*/iy],
      ['number', NUMBER],
      ['parameter', /\?|:[a-z_]\w*/iy],
    ],
  },
  transactsql: {
    quotes: new Map<string, readonly [string, 'string' | 'quotedName']>([SINGLE_QUOTES, DOUBLE_QUOTES, BRACKETS]),
    lineComment: /--[^\r\n]*/y,
    patterns: [
      ['hex', /0x[\da-f]*/iy],
      ['word', /(?:@@|[a-z_#\u0080-\uffff])[\w$#@\u0080-\uffff]*/iy],
      ['number', NUMBER],
      ['parameter', /\?|[@:][a-z_]\w*/iy],
    ],
  },
  sqlite: {
    quotes: new Map<string, readonly [string, 'string' | 'quotedName']>([
      SINGLE_QUOTES,
      DOUBLE_QUOTES,
      BACKTICKS,
      BRACKETS,
    ]),
    lineComment: /--[^\n]*/y,
    patterns: [
      ['hex', /0x[\da-f]+|x'[^']*'/iy],
      ['word', /[a-z_\u0080-\uffff][\w$\u0080-\uffff]*/iy],
      ['number', NUMBER],
      ['parameter', /\?\d*|[@:$]\w+/y],
    ],
  },
};

const SPACE = /\s+/y;
/** No server has the version 999999, which mariadb-dump uses to hide a line from all of them. */
const EXECUTED_COMMENT = /\/\*M?!(?!999999)\d{0,6}/y;
const COMMENT_EDGE = /\/\*|\*\//g;

/** Finds the bounds of each token by a dialect's lexical rules. It never throws. */
export class DialectScanner {
  start = 0;
  /** Set it to go on from somewhere else. */
  end = 0;
  private readonly rules: LexicalRules;
  private isInExecutedComment = false;

  constructor(
    private readonly text: string,
    private readonly dialect: Dialect,
  ) {
    this.rules = RULES[dialect];
  }

  get lexemeText(): string {
    return this.text.slice(this.start, this.end);
  }

  next(): DialectLexeme {
    const { text, rules } = this;
    for (;;) {
      this.start = this.end;
      if (this.start >= text.length) return 'end';
      const first = text[this.start];
      // Dumps are mostly these, so they do not wait for the patterns.
      if (first === ',' || first === '(' || first === ')') return this.take(1, 'symbol');
      const quote = rules.quotes.get(first);
      if (quote !== undefined) return this.skipQuoted(quote[0], quote[1]);
      if (this.match(SPACE) || this.match(rules.lineComment)) continue;
      if (this.matchMarker()) return 'marker';
      if (!text.startsWith('/*', this.start)) break;
      if (!this.skipComment()) return this.take(text.length - this.start, 'unterminated');
    }
    for (const [lexeme, pattern] of rules.patterns) if (this.match(pattern)) return lexeme;
    this.match(SYMBOL);
    return 'symbol';
  }

  /** Whether only blanks lie between the start of the line and the current token. */
  startsLine(): boolean {
    let at = this.start - 1;
    while (this.text[at] === ' ' || this.text[at] === '\t') at--;
    return at < 0 || this.text[at] === '\n' || this.text[at] === '\r';
  }

  /** Takes what the pattern, which is sticky, matches at the current token's start. */
  match(pattern: RegExp): boolean {
    pattern.lastIndex = this.start;
    if (!pattern.test(this.text)) return false;
    this.end = pattern.lastIndex;
    return true;
  }

  private take(length: number, lexeme: DialectLexeme): DialectLexeme {
    this.end = this.start + length;
    return lexeme;
  }

  private matchMarker(): boolean {
    if (this.text.startsWith(GRID_SQL_MARK, this.start)) {
      this.end += GRID_SQL_MARK.length;
    } else if (this.isInExecutedComment && this.text.startsWith('*/', this.start)) {
      this.isInExecutedComment = false;
      this.end += 2;
    } else if (this.dialect === 'mysql' && this.match(EXECUTED_COMMENT)) {
      this.isInExecutedComment = true;
    }
    return this.end > this.start;
  }

  /** Only Transact-SQL's comments nest. */
  private skipComment(): boolean {
    COMMENT_EDGE.lastIndex = this.start + 2;
    for (let depth = 1; depth > 0; ) {
      const edge = COMMENT_EDGE.exec(this.text);
      if (edge === null) return false;
      if (edge[0] === '*/') depth--;
      else if (this.dialect === 'transactsql') depth++;
      else COMMENT_EDGE.lastIndex--;
    }
    this.end = COMMENT_EDGE.lastIndex;
    return true;
  }

  private skipQuoted(closer: string, lexeme: 'string' | 'quotedName'): DialectLexeme {
    const { text } = this;
    const hasBackslashEscapes = this.dialect === 'mysql' && lexeme === 'string';
    for (let at = this.start + 1; at < text.length; at++) {
      if (hasBackslashEscapes && text[at] === '\\') at++;
      else if (text[at] === closer && text[++at] !== closer) return this.take(at - this.start, lexeme);
    }
    return this.take(text.length - this.start, 'unterminated');
  }
}

const GO_LINE = /go[ \t]*(?:\d+[ \t]*)?(?:;[ \t]*)?(?:--[^\r\n]*)?(?![^\r\n])/iy;

/** Takes the line, if the current word is Transact-SQL's GO on a line of its own. */
export function acceptGoLine(scanner: DialectScanner): boolean {
  return scanner.end - scanner.start === 2 && scanner.startsLine() && scanner.match(GO_LINE);
}
