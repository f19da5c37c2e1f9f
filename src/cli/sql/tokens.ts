import type { Dialect } from '../../sql/dialects/dialect.js';
import { type DialectLexeme, DialectScanner } from '../../sql/dialects/lexer/dialect-scanner.js';
import { foldCase } from '../../sql/syntax/lexer/lexer.js';
import { Lexeme, Scanner } from '../../sql/syntax/lexer/scanner.js';

export interface Token {
  /** `open` is a quote or comment that is not closed. */
  readonly kind: 'word' | 'quotedName' | 'string' | 'open' | 'other';
  /** A word in lower case, what is between a token's quotes, or else the token as written. */
  readonly value: string;
  readonly start: number;
  readonly end: number;
}

const KINDS = new Map<Lexeme | DialectLexeme, Token['kind']>([
  [Lexeme.word, 'word'],
  [Lexeme.quotedName, 'quotedName'],
  [Lexeme.string, 'string'],
  [Lexeme.unterminated, 'open'],
  ['word', 'word'],
  ['quotedName', 'quotedName'],
  ['string', 'string'],
  ['unterminated', 'open'],
]);

/** The first tokens of text that may be unfinished or wrong. It never throws. */
export function readTokens(text: string, dialect: Dialect | undefined, maxCount = Number.POSITIVE_INFINITY): Token[] {
  const scanner = dialect === undefined ? new Scanner(text) : new DialectScanner(text, dialect);
  const tokens: Token[] = [];
  while (tokens.length < maxCount) {
    const lexeme = scanner.next();
    if (lexeme === Lexeme.end || lexeme === 'end') break;
    if (lexeme === 'marker') continue;
    const { start, end } = scanner;
    const kind = KINDS.get(lexeme) ?? 'other';
    const written = text.slice(start, end);
    const content = kind === 'quotedName' || kind === 'string' ? unquote(written) : written;
    const isFolded = kind === 'word' || (kind === 'quotedName' && dialect !== undefined);
    tokens.push({ kind, value: isFolded ? foldCase(content) : content, start, end });
  }
  return tokens;
}

/** What to match with keywords and punctuation: empty for a token that is neither. */
export function keyOf(token: Token | undefined): string {
  return token?.kind === 'word' || token?.kind === 'other' ? token.value : '';
}

export function isName(token: Token | undefined): token is Token & { readonly kind: 'word' | 'quotedName' } {
  return token?.kind === 'word' || token?.kind === 'quotedName';
}

function unquote(written: string): string {
  const closer = written[written.length - 1];
  return written.slice(/^n/i.test(written) ? 2 : 1, -1).replaceAll(closer + closer, closer);
}
