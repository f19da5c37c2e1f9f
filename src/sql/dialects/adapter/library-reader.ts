// node-sql-parser is shown only a statement's outline. Each name, value, call and condition is replaced by a numbered
// stand-in, so the library can neither round a number, misread an escape, nor refuse a function that it does not know.

import { SqlError } from '../../sql-error.js';
import { RESERVED_WORDS } from '../../syntax/lexer/keywords.js';
import type { Token } from '../../syntax/lexer/lexer.js';
import { syntaxError } from '../../syntax/lexer/syntax-error.js';
import { wordSet } from '../../syntax/lexer/word-set.js';
import type { ReadingContext } from '../grammar/dialect-parser.js';
import { afterGroup, makeToken } from '../lexer/tokens.js';
import { tokensOfForeignTree } from './statement-writer.js';
import type { Leaves } from './token-writer.js';

/** node-sql-parser's `astify`, for one dialect. It may throw a `SqlError` of its own. */
export type Grammar = (sql: string) => unknown;

/** The library remembers every attempt at every place, so this bounds its memory. */
const MAX_OUTLINE_WORDS = 5000;
/** Words that a parenthesis follows although they are no function. */
const KEYWORDS = wordSet(
  'top apply values exists by between like regexp div mod xor limit offset next first set update key interval',
);
const CALL_KEYWORDS = wordSet('cast left right');
/** A call with one of these inside needs the library too. */
const VENDOR_WORDS = wordSet('top limit apply with');
const AFTER_CONDITION = wordSet(
  ') group having window order limit union intersect except for lock returning on into option',
);
const CALL_TAILS = wordSet('over filter within group');

/** The same statement in tokens of standard SQL. */
export function rewriteWithLibrary(
  tokens: readonly Token[],
  grammar: Grammar,
  { sql, warnings }: ReadingContext,
): Token[] {
  const outline = new Outline(tokens);
  let tree: unknown;
  try {
    tree = grammar(outline.text);
  } catch (error) {
    if (error instanceof SqlError) throw error;
    if (error instanceof RangeError) throw new SqlError('54001', 'the statement is nested too deeply');
    const { position, end } =
      outline.tokenAt((error as { location?: { start: { offset: number } } }).location?.start.offset ?? 0) ??
      makeToken('end', '', sql.length);
    throw syntaxError(sql, position, end, 'this cannot be read here');
  }
  return tokensOfForeignTree(tree, outline, warnings);
}

class Outline implements Leaves {
  text = '';
  /** What each stand-in stands for, by its number. */
  private readonly parts: (readonly Token[])[] = [];
  private readonly offsets: number[] = [];
  private readonly words = new Map<string, readonly Token[]>();

  constructor(private readonly tokens: readonly Token[]) {
    for (let at = 0; at < tokens.length; ) {
      const part = tokens.slice(at, this.endOfPart(at));
      this.offsets.push(this.text.length);
      this.text += this.standIn(part, this.parts.push(part) - 1);
      at += part.length;
      if (part[0].key !== '.' && tokens[at]?.key !== '.') this.text += ' ';
      if (this.parts.length > MAX_OUTLINE_WORDS) {
        throw new SqlError(
          '54000',
          `a statement with TOP or another clause of its dialect's own can have at most ${MAX_OUTLINE_WORDS} words`,
        );
      }
    }
  }

  tokenAt(offset: number): Token | undefined {
    return offset >= this.text.length
      ? undefined
      : this.parts[this.offsets.findLastIndex((start) => start <= offset)]?.[0];
  }

  name(text: string): readonly Token[] {
    // An alias may be written as a string.
    if (/^\d+$/.test(text)) return this.number(text).map((alias) => ({ ...alias, type: 'quotedName' }));
    const word = text.toLowerCase();
    const [, index] = /^x(\d+)_$/.exec(word) ?? [];
    return (index === undefined ? this.words.get(word) : this.parts[Number(index)]) ?? [makeToken('word', word)];
  }

  number(text: string): readonly Token[] {
    return this.parts[Number(text)];
  }

  string(body: string): readonly Token[] {
    return this.number(body);
  }

  parameter(text: string): never {
    throw new Error(`an outline has no parameter such as ${text}`);
  }

  private standIn(part: readonly Token[], index: number): string {
    const [{ type, text }] = part;
    if (part.length > 1 || type === 'quotedName' || (type === 'word' && !/^[a-z_][a-z_]*$/.test(text)))
      return `x${index}_`;
    if (type === 'string') return `'${index}'`;
    if (type === 'number' || type === 'bytes' || type === 'parameter') return String(index);
    if (type === 'word' && !this.words.has(text)) this.words.set(text, part);
    return text;
  }

  /** One part is a call with its OVER or the like, a name with its columns, the inside of an IN, or a whole condition. */
  private endOfPart(start: number): number {
    const { tokens } = this;
    const { type, key } = tokens[start];
    const upTo = (end: number): number =>
      tokens.slice(start, end).some((token) => VENDOR_WORDS.has(token.key)) ? start + 1 : Math.max(end, start + 1);
    if (tokens[start - 1]?.key === 'where' || tokens[start - 1]?.key === 'having')
      return upTo(this.endOfCondition(start));
    if (tokens[start - 1]?.key === '(' && tokens[start - 2]?.key === 'in')
      return upTo(afterGroup(tokens, start - 1) - 1);
    const isKeyword = KEYWORDS.has(key) || (RESERVED_WORDS.has(key) && !CALL_KEYWORDS.has(key));
    if (tokens[start + 1]?.key !== '(' || isKeyword || (type !== 'word' && type !== 'quotedName')) return start + 1;
    let end = afterGroup(tokens, start + 1);
    for (let at = end; CALL_TAILS.has(tokens[at]?.key); at = Math.max(at + 1, end)) {
      if (tokens[at + 1]?.key === '(') end = afterGroup(tokens, at + 1);
    }
    return upTo(end);
  }

  private endOfCondition(start: number): number {
    const { tokens } = this;
    let at = start;
    while (at < tokens.length && !AFTER_CONDITION.has(tokens[at].key))
      at = tokens[at].key === '(' ? afterGroup(tokens, at) : at + 1;
    return at;
  }
}
