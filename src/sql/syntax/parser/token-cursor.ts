import { notSupported, SqlError } from '../../sql-error.js';
import { RESERVED_WORDS } from '../lexer/keywords.js';
import { Lexer, type Token } from '../lexer/lexer.js';
import { syntaxError } from '../lexer/syntax-error.js';

/** How a keyword or symbol is shown in a message. */
function shown(key: string): string {
  return /^\w/.test(key) ? key.toUpperCase() : `"${key}"`;
}

/** "A, B or C". */
export function alternatives(keys: readonly string[]): string {
  const all = keys.map(shown);
  return all.length === 1 ? all[0] : `${all.slice(0, -1).join(', ')} or ${all.at(-1)}`;
}

/**
 * A place in a statement's tokens. It only moves forward, so parsing takes linear time. Keys are words in lower case,
 * or symbols. `accept…` moves on if the text matches and says whether it did; `expect…` throws if it does not.
 */
export class TokenCursor {
  token: Token;
  /** Where the token before this one ends. Only space and comments lie between them. */
  previousEnd = 0;
  private readonly ahead: Token[] = [];

  constructor(
    readonly sql: string,
    private readonly lexer: Pick<Lexer, 'next'> = new Lexer(sql),
  ) {
    this.token = this.lexer.next();
  }

  get position(): number {
    return this.token.position;
  }

  /** Gives the token that it leaves. */
  advance(): Token {
    const { token } = this;
    this.previousEnd = token.end;
    this.token = this.ahead.length > 0 ? (this.ahead.shift() as Token) : this.lexer.next();
    return token;
  }

  peek(distance = 1): Token {
    while (this.ahead.length < distance) this.ahead.push(this.lexer.next());
    return this.ahead[distance - 1];
  }

  at(key: string): boolean {
    return this.token.key === key;
  }

  atPhrase(first: string, ...rest: string[]): boolean {
    return this.token.key === first && rest.every((key, i) => this.peek(i + 1).key === key);
  }

  atName(): boolean {
    const { type, key } = this.token;
    return type === 'word' ? !RESERVED_WORDS.has(key) : type === 'quotedName';
  }

  atStatementEnd(): boolean {
    return this.token.type === 'end' || this.token.key === ';';
  }

  accept(key: string): boolean {
    if (this.token.key !== key) return false;
    this.advance();
    return true;
  }

  /** Takes all of the keys, or none. */
  acceptPhrase(first: string, ...rest: string[]): boolean {
    if (this.token.key !== first || !this.atPhrase(first, ...rest)) return false;
    for (let i = 0; i <= rest.length; i++) this.advance();
    return true;
  }

  acceptOneOf<const Key extends string>(...keys: Key[]): Key | undefined {
    return keys.find((key) => this.accept(key));
  }

  expect(key: string): void {
    if (!this.accept(key)) throw this.unexpected(shown(key));
  }

  expectPhrase(...keys: string[]): void {
    for (const key of keys) this.expect(key);
  }

  expectOneOf<const Key extends string>(...keys: Key[]): Key {
    const key = this.acceptOneOf(...keys);
    if (key === undefined) throw this.unexpected(alternatives(keys));
    return key;
  }

  /** Takes the first of the phrases that is there, and gives its meaning. A phrase is words with spaces between. */
  choose<Meaning>(meanings: Readonly<Record<string, Meaning>>): Meaning {
    for (const [phrase, meaning] of Object.entries(meanings)) {
      const [first, ...rest] = phrase.split(' ');
      if (this.acceptPhrase(first, ...rest)) return meaning;
    }
    throw this.unexpected(alternatives(Object.keys(meanings)));
  }

  /** One or more items with commas between. */
  list<Item>(item: (parser: this) => Item): Item[] {
    const items = [item(this)];
    while (this.accept(',')) items.push(item(this));
    return items;
  }

  parenthesizedList<Item>(item: (parser: this) => Item): Item[] {
    this.expect('(');
    const items = this.list(item);
    this.closeList(')');
    return items;
  }

  /** Like `parenthesizedList`, but `()` is allowed. */
  possiblyEmptyList<Item>(item: (parser: this) => Item): Item[] {
    return this.acceptPhrase('(', ')') ? [] : this.parenthesizedList(item);
  }

  closeList(bracket: string): void {
    if (!this.accept(bracket)) throw this.unexpected(alternatives([',', bracket]));
  }

  /** The syntax error for the current token. */
  unexpected(expected: string): SqlError {
    return this.mistake(`expected ${expected}`);
  }

  /** A syntax error at `token`, for text that is wrong for a reason other than what should have come next. */
  mistake(problem: string, token: Pick<Token, 'position' | 'end'> = this.token): SqlError {
    return syntaxError(this.sql, token.position, token.end, problem);
  }

  unsupported(what: string, position = this.position): SqlError {
    return notSupported(what, { position });
  }

  /** The error for a value that is well formed but not allowed. */
  invalid(message: string, position: number): SqlError {
    return new SqlError('22023', message, { position });
  }
}
