// How names, strings, types and lists are written.

import type { SqlType } from '../../types/sql-type.js';
import { typeName } from '../../types/type-name.js';
import { CONTINUING_WORDS, RESERVED_WORDS } from '../lexer/keywords.js';
import { wordSet } from '../lexer/word-set.js';
import type { Identifier } from '../tree/node.js';

/** Names that the parser takes for keywords in some place where a name can stand. */
const AMBIGUOUS_WORDS = wordSet(
  `analyse analyze array asymmetric authorization concurrently current freeze groups if infinity lateral partition range
   recursive row rows savepoint unbounded values verbose`,
);

/** The name, in double quotes unless it reads the same without them wherever a name can stand. */
export function quoteName(name: string): string {
  const isKeyword = RESERVED_WORDS.has(name) || CONTINUING_WORDS.has(name) || AMBIGUOUS_WORDS.has(name);
  return !isKeyword && /^[a-z_][a-z0-9_]*$/.test(name) ? name : forceQuotes(name);
}

export function forceQuotes(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quoteString(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** The names that are present, with dots between. */
export function dotted(...names: (string | undefined)[]): string {
  return names.flatMap((name) => (name === undefined ? [] : [quoteName(name)])).join('.');
}

export function printName({ schema, name }: { readonly schema?: string; readonly name: string }): string {
  return dotted(schema, name);
}

export function printType(type: SqlType): string {
  if (type.kind === 'array' && type.alias === undefined) return `${printType(type.element)}[]`;
  // CHARACTER alone would have length 1.
  return type.kind === 'char' && type.length === undefined ? 'bpchar' : typeName(type);
}

/** The parts that are present, with spaces between. */
export function words(...parts: (string | false | undefined)[]): string {
  return parts.filter((part) => part).join(' ');
}

export function commas<Item>(items: readonly Item[], print: (item: Item) => string): string {
  return items.map((item) => print(item)).join(', ');
}

/** The keyword and the items, or nothing if there are none. */
export function listAfter<Item>(keyword: string, items: readonly Item[], print: (item: Item) => string): string {
  return items.length === 0 ? '' : `${keyword} ${commas(items, print)}`;
}

/** The names in parentheses, or nothing if there are none. */
export function nameList(names: readonly (Identifier | string)[]): string {
  return names.length === 0
    ? ''
    : `(${commas(names, (name) => quoteName(typeof name === 'string' ? name : name.name))})`;
}

/** `unboundedPreceding` as UNBOUNDED PRECEDING. */
export function keywordsOf(camelCase: string): string {
  return camelCase.replace(/[A-Z]/g, ' $&').toUpperCase();
}
