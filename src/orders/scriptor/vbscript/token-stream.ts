import { ScriptError } from '../script-error.js';
import type { Token } from './tokenize.js';

const MAX_NESTING = 100;

const RESERVED = new Set(
  `and as byref byval call case class const dim do each else elseif empty end eqv exit false for function goto if imp in
   is like loop me mod new next not nothing null on option or preserve private public redim resume select set stop sub
   then to true until wend while with xor`.split(/\s+/),
);

/** A parser's place among the tokens. Keywords are asked for in lower case. */
export class TokenStream {
  position = 0;
  private nesting = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  get current(): Token {
    return this.tokens[Math.min(this.position, this.tokens.length - 1)];
  }

  /** The current keyword or symbol, or the empty string if the token is neither. */
  get key(): string {
    return keyOf(this.current);
  }

  get nextKey(): string {
    return keyOf(this.tokens[this.position + 1] ?? this.current);
  }

  get atLineEnd(): boolean {
    return this.current.kind === 'break' || this.current.kind === 'end';
  }

  /** `Else` and `End` close a statement too, in an `If` on one line. */
  get atStatementEnd(): boolean {
    return this.atLineEnd || this.key === ':' || this.key === 'else' || this.key === 'end';
  }

  advance(): Token {
    const token = this.current;
    this.position++;
    return token;
  }

  accept(key: string): boolean {
    if (this.key !== key) return false;
    this.position++;
    return true;
  }

  /** @param spelling As the message shows it. */
  expect(spelling: string): void {
    if (!this.accept(spelling.toLowerCase())) throw this.expected(`"${spelling}"`);
  }

  /** Takes a name that is not a keyword. */
  name(what = 'a name'): string {
    const { kind } = this.current;
    if (kind !== 'bracketed' && (kind !== 'word' || RESERVED.has(this.key))) throw this.expected(what);
    return this.advance().text;
  }

  /** One or more items, with commas between them. */
  list<T>(parseItem: () => T): T[] {
    const items = [parseItem()];
    while (this.accept(',')) items.push(parseItem());
    return items;
  }

  /** Runs a recursive rule, within the limit on nesting. */
  nested<T>(parse: () => T): T {
    if (++this.nesting > MAX_NESTING) throw this.error(`the script nests more than ${MAX_NESTING} levels deep`);
    const result = parse();
    this.nesting--;
    return result;
  }

  expected(what: string): ScriptError {
    const { kind, text } = this.current;
    const found = kind === 'end' ? 'the end of the script' : kind === 'break' ? 'the end of the line' : `"${text}"`;
    return this.error(`expected ${what}, but found ${found}`);
  }

  error(reason: string): ScriptError {
    return new ScriptError(reason, this.current.line);
  }
}

function keyOf({ kind, text }: Token): string {
  return kind === 'word' || kind === 'symbol' ? text.toLowerCase() : '';
}
