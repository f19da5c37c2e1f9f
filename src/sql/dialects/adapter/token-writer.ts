import { notSupported, SqlError } from '../../sql-error.js';
import type { Token } from '../../syntax/lexer/lexer.js';
import { makeToken, symbolToken } from '../lexer/tokens.js';
import type { Warnings } from '../warnings.js';

/** Some part of a tree of node-sql-parser. Nothing about it is trusted. */
export type ForeignNode = Readonly<Record<string, unknown>>;

/** Turns the names and values in a tree into tokens. They are the only way that a tree's own text gets out. */
export interface Leaves {
  name(text: string, isQuoted: boolean): readonly Token[];
  number(text: string): readonly Token[];
  /** `body` is as it was written between the quotes. */
  string(body: string, quote: string): readonly Token[];
  /** `?`, `:name` or `$n`. */
  parameter(text: string): readonly Token[];
}

/** Fields that say nothing about what a statement means. */
const REMARKS = new Set(['type', 'loc', 'tableList', 'columnList', 'parentheses']);

export function malformed(what: string): SqlError {
  return new SqlError('42601', `invalid node-sql-parser tree: expected ${what}`);
}

export function isNode(value: unknown): value is ForeignNode {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The library writes an absent part as null, as an empty list, or as an object of such. */
export function isPresent(value: unknown): boolean {
  if (typeof value === 'object' && value !== null) return Object.values(value).some(isPresent);
  return value !== undefined && value !== null && value !== '' && value !== false;
}

/** Refuses a node that has anything in a field other than `known`, so that no clause is dropped unseen. */
export function nodeOf(value: unknown, known: string): ForeignNode {
  if (!isNode(value)) throw malformed(`an object with ${known.split(' ').join(', ')}`);
  for (const [field, part] of Object.entries(value)) {
    if (REMARKS.has(field) || known.split(' ').includes(field) || !isPresent(part)) continue;
    throw notSupported(`the clause "${field.slice(0, 40)}" of a ${String(value.type ?? 'node').slice(0, 40)}`);
  }
  return value;
}

export function listOf(value: unknown): readonly unknown[] {
  if (value === null || value === undefined) return [];
  if (!Array.isArray(value)) throw malformed('a list');
  return value;
}

export function textOf(value: unknown): string {
  if (typeof value !== 'string') throw malformed('text');
  return value;
}

/** The text, which is about to become syntax, in lower case. It must be one that `allowed` matches. */
export function keywordOf(value: unknown, allowed: RegExp): string {
  const text = textOf(isNode(value) ? value.value : value).toLowerCase();
  if (allowed.test(text)) return text;
  throw notSupported(text.slice(0, 40).toUpperCase());
}

/** Collects the tokens of standard SQL for a tree. */
export class TokenWriter {
  readonly tokens: Token[] = [];

  constructor(
    protected readonly leaves: Leaves,
    protected readonly warnings: Warnings,
  ) {}

  /** Keywords and symbols, with spaces between. They take the position of the token before. */
  protected put(syntax: string): void {
    const position = this.tokens.at(-1)?.position;
    for (const text of syntax.split(' ')) {
      this.tokens.push(/^\w/.test(text) ? makeToken('word', text, position) : symbolToken(text, position));
    }
  }

  protected append(tokens: readonly Token[]): void {
    for (const token of tokens) this.tokens.push(token);
  }

  protected commas(items: unknown, write: (item: unknown) => void): void {
    for (const [i, item] of listOf(items).entries()) {
      if (i > 0) this.put(',');
      write(item);
    }
  }

  protected enclosed(write: () => void, isNeeded = true): void {
    if (isNeeded) this.put('(');
    write();
    if (isNeeded) this.put(')');
  }

  /** The grammars write a name as text, as a node with a value, or as a column that holds one of those. */
  protected name(value: unknown): void {
    let part = value;
    while (isNode(part) && part.value === undefined) part = part.expr ?? part.column;
    const text = textOf(isNode(part) ? part.value : part);
    this.append(this.leaves.name(text, isNode(part) && part.type === 'double_quote_string'));
  }

  /** The parts that are present, with dots between. */
  protected dotted(...parts: unknown[]): void {
    for (const [i, part] of parts.filter(isPresent).entries()) {
      if (i > 0) this.put('.');
      if (part === '*') this.put('*');
      else this.name(part);
    }
  }

  protected names(list: unknown): void {
    if (isPresent(list)) this.enclosed(() => this.commas(list, (name) => this.name(name)));
  }
}
