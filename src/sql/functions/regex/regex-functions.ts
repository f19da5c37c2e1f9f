import { SqlError } from '../../sql-error.js';
import { checkArrayLength } from '../../types/array-length.js';
import { BOOLEAN, INTEGER, type SqlType, TEXT } from '../../types/sql-type.js';
import { type Definition, define, defineWithOptional } from '../overload.js';
import { TextBuilder } from '../strings/text-builder.js';
import { compileRegex, type RegexProgram } from './regex-program.js';
import { type Match, RegexSearch } from './regex-search.js';
import { similarToRegex } from './similar-to.js';

const MAX_CACHED_PROGRAMS = 32;
const TEXT_ARRAY: SqlType = { kind: 'array', element: TEXT };

const programs = new Map<string, RegexProgram>();

/** Of two flags that contradict each other, the later wins. A pattern may start with its own, as in `(?i)`. */
function compileWithFlags(pattern: string, flags: string): RegexProgram {
  const embedded = /^\(\?([a-z]+)\)/.exec(pattern);
  const all = flags + (embedded?.[1] ?? '');
  const unknown = /[^icnms]/u.exec(all);
  if (unknown !== null) throw new SqlError('22023', `invalid regular expression option: "${unknown[0]}"`);
  return compileRegex(pattern.slice(embedded?.[0].length), {
    ignoresCase: all.lastIndexOf('i') > all.lastIndexOf('c'),
    isLineBased: Math.max(all.lastIndexOf('n'), all.lastIndexOf('m')) > all.lastIndexOf('s'),
  });
}

function search(text: string, pattern: string, flags = ''): RegexSearch {
  const key = `${flags}\0${pattern}`;
  let program = programs.get(key);
  if (program === undefined) {
    program = compileWithFlags(pattern, flags);
    if (programs.size >= MAX_CACHED_PROGRAMS) programs.clear();
    programs.set(key, program);
  }
  return new RegexSearch(program, text);
}

function groupText(text: string, match: Match, group: number): string | null {
  return match[2 * group + 1] >= 0 ? text.slice(match[2 * group], match[2 * group + 1]) : null;
}

/** The text of each group of the first match, or of the whole match if the pattern has no groups. */
function firstMatch(text: string, pattern: string, flags?: string): (string | null)[] | null {
  const match = search(text, pattern, flags).find();
  if (match === undefined) return null;
  const groups = Array.from({ length: match.length / 2 }, (_, group) => groupText(text, match, group));
  return groups.length === 1 ? groups : groups.slice(1);
}

/** In the replacement, `\1` to `\9` are groups and `\&` is the whole match. */
function replace(text: string, pattern: string, replacement: string, flags = ''): string {
  const pieces = replacement.split(/\\([1-9&\\])/);
  const builder = new TextBuilder();
  const searcher = search(text, pattern, flags.replaceAll('g', ''));
  let copied = 0;
  for (const match of searcher.findAll()) {
    searcher.spend(pieces.length);
    builder.append(text.slice(copied, match[0]));
    for (const [i, piece] of pieces.entries()) {
      const isLiteral = i % 2 === 0 || piece === '\\';
      builder.append(isLiteral ? piece : (groupText(text, match, piece === '&' ? 0 : Number(piece)) ?? ''));
    }
    copied = match[1];
    if (!flags.includes('g')) break;
  }
  builder.append(text.slice(copied));
  return builder.build();
}

/** An empty match at either end, or straight after another match, does not split. */
function split(text: string, pattern: string, flags?: string): string[] {
  const fields: string[] = [];
  let copied = 0;
  for (const [start, end] of search(text, pattern, flags).findAll()) {
    if (start >= text.length || end <= copied) continue;
    checkArrayLength(fields.push(text.slice(copied, start)) + 1);
    copied = end;
  }
  return [...fields, text.slice(copied)];
}

function countMatches(text: string, pattern: string): number {
  let count = 0;
  for (const _ of search(text, pattern).findAll()) count++;
  return count;
}

function matches(text: string, pattern: string, flags?: string): boolean {
  return search(text, pattern, flags).test();
}

function firstWholeMatch(text: string, pattern: string): string | null {
  const match = search(text, pattern).find();
  return match === undefined ? null : groupText(text, match, 0);
}

/** A CHAR is matched with its padding. */
export const REGEX_OPERATORS: readonly Definition[] = [TEXT, { kind: 'char' } as const].flatMap((type) => [
  define('~', [type, TEXT], BOOLEAN, matches),
  define('!~', [type, TEXT], BOOLEAN, (text: string, pattern: string) => !matches(text, pattern)),
  define('~*', [type, TEXT], BOOLEAN, (text: string, pattern: string) => matches(text, pattern, 'i')),
  define('!~*', [type, TEXT], BOOLEAN, (text: string, pattern: string) => !matches(text, pattern, 'i')),
]);

export const REGEX_FUNCTIONS: readonly Definition[] = [
  ...defineWithOptional('regexp_like', [TEXT, TEXT, TEXT], 2, BOOLEAN, matches),
  ...defineWithOptional('regexp_match', [TEXT, TEXT, TEXT], 2, TEXT_ARRAY, firstMatch),
  ...defineWithOptional('regexp_replace', [TEXT, TEXT, TEXT, TEXT], 3, TEXT, replace),
  ...defineWithOptional('regexp_split_to_array', [TEXT, TEXT, TEXT], 2, TEXT_ARRAY, split),
  define('regexp_count', [TEXT, TEXT], INTEGER, countMatches),
  define('regexp_substr', [TEXT, TEXT], TEXT, firstWholeMatch),
  define('substring', [TEXT, TEXT], TEXT, (text: string, pattern: string) => firstMatch(text, pattern)?.[0] ?? null),
  ...defineWithOptional('similar_to_escape', [TEXT, TEXT], 1, TEXT, similarToRegex),
];
