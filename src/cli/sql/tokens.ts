import { Lexeme, Scanner } from '../../sql/syntax/lexer/scanner.js';

export interface Token {
  /** `open` is a quote or comment that is not closed. */
  readonly kind: 'word' | 'quotedName' | 'string' | 'open' | 'other';
  /** A word in lower case, what is between a token's quotes, or else the token as written. */
  readonly value: string;
  readonly start: number;
  readonly end: number;
}

/** The first tokens of text that may be unfinished or wrong. It never throws. */
export function readTokens(text: string, maxCount = Number.POSITIVE_INFINITY): Token[] {
  const scanner = new Scanner(text);
  const tokens: Token[] = [];
  while (tokens.length < maxCount) {
    const lexeme = scanner.next();
    if (lexeme === Lexeme.end) break;
    const { start, end } = scanner;
    const kind = KINDS.get(lexeme) ?? 'other';
    tokens.push({ kind, value: tokenValue(kind, text.slice(start, end)), start, end });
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

const KINDS = new Map<Lexeme, Token['kind']>([
  [Lexeme.word, 'word'],
  [Lexeme.quotedName, 'quotedName'],
  [Lexeme.string, 'string'],
  [Lexeme.unterminated, 'open'],
]);

function tokenValue(kind: Token['kind'], written: string): string {
  if (kind === 'word') return written.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
  if (kind !== 'quotedName' && kind !== 'string') return written;
  const closer = written[written.length - 1];
  return written.slice(/^n/i.test(written) ? 2 : 1, -1).replaceAll(closer + closer, closer);
}
