import { notSupported, SqlError } from '../../sql-error.js';
import { MAX_NAME_LENGTH, MAX_STATEMENT_LENGTH, MAX_TOKENS } from '../limits.js';
import { endOfWord, Lexeme, Scanner } from './scanner.js';
import { findForbiddenCharacter, stringLiteralText } from './string-literal.js';
import { syntaxError } from './syntax-error.js';

export type TokenType =
  | 'word'
  | 'quotedName'
  | 'number'
  /** A whole number with K, M or G attached, as in `CLOB(10K)`. */
  | 'size'
  | 'string'
  | 'bytes'
  | 'parameter'
  | 'operator'
  | 'punctuation'
  | 'end';

export interface Token {
  readonly type: TokenType;
  /** A name folded or unquoted, a literal's value, or else the token as written. */
  readonly text: string;
  /** `text` for a word or symbol and '' otherwise, so that nothing in quotes can pass for a keyword. */
  readonly key: string;
  readonly position: number;
  readonly end: number;
  /** The count of literals before this token. */
  readonly ordinal: number;
}

/** Only ASCII letters fold, as in PostgreSQL. */
export function foldCase(word: string): string {
  let hasUpperCase = false;
  for (let i = 0; i < word.length; i++) {
    const code = word.charCodeAt(i);
    if (code > 0x7f) return word.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
    if (code >= 0x41 && code <= 0x5a) hasUpperCase = true;
  }
  return hasUpperCase ? word.toLowerCase() : word;
}

export function checkStatementText(sql: string): void {
  if (sql.length > MAX_STATEMENT_LENGTH) {
    throw new SqlError('54000', `the statement has ${sql.length} characters; the limit is ${MAX_STATEMENT_LENGTH}`);
  }
  const position = findForbiddenCharacter(sql);
  if (position >= 0) {
    const what = sql[position] === '\0' ? 'a NUL character' : 'half of a surrogate pair';
    throw new SqlError('22021', `the statement contains ${what}`, { position });
  }
}

/** Gives a statement's tokens one at a time, so that a long statement's are never all in memory. */
export class Lexer {
  private readonly scanner: Scanner;
  private tokenCount = 0;
  private literalCount = 0;

  constructor(private readonly sql: string) {
    checkStatementText(sql);
    this.scanner = new Scanner(sql);
  }

  /** After the last token, gives `end` again and again. */
  next(): Token {
    const { sql, scanner } = this;
    const lexeme = scanner.next();
    const { start, end } = scanner;
    if (lexeme === Lexeme.end) return this.token('end', '', '');
    if (++this.tokenCount > MAX_TOKENS) {
      throw new SqlError('54000', `the statement has more than ${MAX_TOKENS} tokens`, {
        position: start,
        hint: 'Split it, or send the values as a batch of parameters.',
      });
    }
    const written = sql.slice(start, end);
    switch (lexeme) {
      case Lexeme.word:
        return this.word(foldCase(written));
      case Lexeme.punctuation:
        return this.token('punctuation', written, written);
      case Lexeme.operator:
        return this.token('operator', written, written);
      case Lexeme.integer:
      case Lexeme.decimal:
      case Lexeme.scientific:
        return this.number(lexeme, written);
      case Lexeme.string:
      case Lexeme.escapeString:
      case Lexeme.dollarString:
        return this.literal('string', stringLiteralText(sql, lexeme, start, end));
      case Lexeme.hexString:
        return this.literal('bytes', stringLiteralText(sql, lexeme, start, end));
      case Lexeme.quotedName:
        if (written.length === 2) throw syntaxError(sql, start, end, 'expected a name between the quotes');
        return this.token('quotedName', this.checkedName(written.slice(1, -1).replaceAll('""', '"')), '');
      case Lexeme.parameter:
        if (written[0] === '$') this.refuseAttachedWord();
        return this.token('parameter', this.checkedName(written), '');
      case Lexeme.unterminated:
        throw syntaxError(sql, start, end, `expected ${closingMark(written)} before the end of the statement`);
      case Lexeme.stray:
        throw syntaxError(sql, start, end, `expected a word, a value or an operator${strayAdvice(written)}`);
    }
  }

  private token(type: TokenType, text: string, key: string): Token {
    return { type, text, key, position: this.scanner.start, end: this.scanner.end, ordinal: this.literalCount };
  }

  private literal(type: TokenType, text: string): Token {
    const token = this.token(type, text, '');
    this.literalCount++;
    return token;
  }

  private word(name: string): Token {
    if (name.length === 1) {
      const { start, end } = this.scanner;
      const prefix = name + this.sql.slice(end, end + 2);
      if (prefix.startsWith("b'")) throw notSupported('a bit string', { position: start });
      if (prefix === "u&'" || prefix === 'u&"') throw notSupported('U& quoting', { position: start });
    }
    return this.token('word', this.checkedName(name), name);
  }

  private number(lexeme: Lexeme, digits: string): Token {
    const { sql, scanner } = this;
    if (lexeme === Lexeme.integer && endOfWord(sql, scanner.end) === scanner.end + 1) {
      const unit = foldCase(sql[scanner.end]);
      if (unit === 'k' || unit === 'm' || unit === 'g') {
        scanner.end++;
        return this.literal('size', digits + unit);
      }
    }
    this.refuseAttachedWord();
    return this.literal('number', digits);
  }

  private refuseAttachedWord(): void {
    const { start, end } = this.scanner;
    const wordEnd = endOfWord(this.sql, end);
    if (wordEnd > end) throw syntaxError(this.sql, start, wordEnd, 'expected a space or a symbol after the number');
  }

  private checkedName(name: string): string {
    if (name.length <= MAX_NAME_LENGTH) return name;
    throw new SqlError('42622', `a name has ${name.length} characters; the limit is ${MAX_NAME_LENGTH}`, {
      position: this.scanner.start,
    });
  }
}

function closingMark(unterminated: string): string {
  if (unterminated[0] === '/') return '*/ to close the comment';
  if (unterminated[0] === '"') return 'a double quote to close the name';
  return unterminated[0] === '$' ? 'the same dollar tag to close the string' : 'a quote to close the string';
}

function strayAdvice(character: string): string {
  return character === '`' ? '; names are quoted with double quotes' : '';
}
