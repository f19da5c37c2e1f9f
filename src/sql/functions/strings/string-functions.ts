import { SqlError } from '../../sql-error.js';
import { BOOLEAN, INTEGER, type SqlType, TEXT } from '../../types/sql-type.js';
import { codePointLength, isHighSurrogate, sliceCodePoints } from '../../types/strings/code-points.js';
import { checkBuiltLength } from '../../types/strings/string-length.js';
import { encodeUtf8 } from '../../types/strings/utf8.js';
import { type Definition, define, defineWithOptional } from '../overload.js';
import { joinText } from './concatenation.js';
import { initialCapitals, lowerCase, upperCase } from './letter-case.js';
import { substringRange } from './substring-range.js';
import { TextBuilder } from './text-builder.js';
import { findText, splitText } from './text-search.js';

const CHAR: SqlType = { kind: 'char' };

function substring(text: string, position: number, count?: number): string {
  return sliceCodePoints(text, ...substringRange(position, count));
}

function overlay(text: string, insert: string, position: number, count = codePointLength(insert)): string {
  return joinText([substring(text, 1, position - 1), insert, substring(text, position + count)], '');
}

/** A negative count leaves that many characters off the other end. */
function left(text: string, count: number): string {
  return sliceCodePoints(text, 0, count < 0 ? codePointLength(text) + count : count);
}

function right(text: string, count: number): string {
  return sliceCodePoints(text, count < 0 ? -count : codePointLength(text) - count);
}

function characterBefore(text: string, end: number): string {
  return text.slice(end - (isHighSurrogate(text.charCodeAt(end - 2)) ? 2 : 1), end);
}

function trimStart(text: string, characters = ' '): string {
  const unwanted = new Set(characters);
  let start = 0;
  for (const character of text) {
    if (!unwanted.has(character)) break;
    start += character.length;
  }
  return text.slice(start);
}

function trimEnd(text: string, characters = ' '): string {
  const unwanted = new Set(characters);
  let end = text.length;
  while (end > 0 && unwanted.has(characterBefore(text, end))) end -= characterBefore(text, end).length;
  return text.slice(0, end);
}

function reverse(text: string): string {
  const builder = new TextBuilder();
  for (let end = text.length; end > 0; ) {
    const character = characterBefore(text, end);
    builder.append(character);
    end -= character.length;
  }
  return builder.build();
}

function repeat(text: string, count: number): string {
  checkBuiltLength(text.length * count);
  return text.repeat(Math.max(count, 0));
}

/** The text cut to `length` characters, and the filling that brings it up to them. */
function padded(text: string, length: number, fill = ' '): [kept: string, filling: string] {
  const missing = length - codePointLength(text);
  if (missing <= 0 || fill === '') return [sliceCodePoints(text, 0, length), ''];
  return [text, sliceCodePoints(repeat(fill, Math.ceil(missing / codePointLength(fill))), 0, missing)];
}

function replace(text: string, sought: string, replacement: string): string {
  const builder = new TextBuilder();
  let isFirst = true;
  for (const field of splitText(text, sought)) {
    builder.append(isFirst ? field : replacement + field);
    isFirst = false;
  }
  return builder.build();
}

function splitPart(text: string, separator: string, position: number): string {
  if (position === 0) throw new SqlError('22023', 'field position must not be zero');
  let remaining = position;
  if (position < 0) {
    remaining++;
    for (const _ of splitText(text, separator)) remaining++;
  }
  for (const field of splitText(text, separator)) if (--remaining === 0) return field;
  return '';
}

function translate(text: string, from: string, to: string): string {
  const replacements = new Map<string, string>();
  const targets = to[Symbol.iterator]();
  for (const character of from) {
    const target = targets.next().value ?? '';
    if (!replacements.has(character)) replacements.set(character, target);
  }
  const builder = new TextBuilder();
  for (const character of text) builder.append(replacements.get(character) ?? character);
  return builder.build();
}

function chr(code: number): string {
  if (code < 0) throw new SqlError('22023', 'character number must be positive');
  if (code === 0) throw new SqlError('54000', 'null character not permitted');
  if (code > 0x10_ffff || (code >= 0xd800 && code <= 0xdfff)) {
    throw new SqlError('54000', `requested character not valid for encoding: ${code}`);
  }
  return String.fromCodePoint(code);
}

/** Derby's form of strpos, with the sought text first. */
function locate(sought: string, text: string, start = 1): number {
  if (start < 1) throw new SqlError('22023', 'the start position of LOCATE must be at least 1');
  return sought === '' ? start : findText(text, sought, start);
}

export const STRING_FUNCTIONS: readonly Definition[] = [
  define('length char_length character_length', [TEXT], INTEGER, codePointLength),
  ...[TEXT, CHAR].map((type) => define('octet_length', [type], INTEGER, (text: string) => encodeUtf8(text).length)),
  define('bit_length', [TEXT], INTEGER, (text: string) => encodeUtf8(text).length * 8),
  define('upper ucase', [TEXT], TEXT, upperCase),
  define('lower lcase', [TEXT], TEXT, lowerCase),
  define('initcap', [TEXT], TEXT, initialCapitals),
  ...defineWithOptional('substring substr', [TEXT, INTEGER, INTEGER], 2, TEXT, substring),
  ...defineWithOptional('overlay', [TEXT, TEXT, INTEGER, INTEGER], 3, TEXT, overlay),
  define('left', [TEXT, INTEGER], TEXT, left),
  define('right', [TEXT, INTEGER], TEXT, right),
  ...defineWithOptional('ltrim', [TEXT, TEXT], 1, TEXT, trimStart),
  ...defineWithOptional('rtrim', [TEXT, TEXT], 1, TEXT, trimEnd),
  ...defineWithOptional('btrim', [TEXT, TEXT], 1, TEXT, (text: string, characters?: string) =>
    trimEnd(trimStart(text, characters), characters),
  ),
  ...defineWithOptional('lpad', [TEXT, INTEGER, TEXT], 2, TEXT, (text: string, length: number, fill?: string) =>
    joinText(padded(text, length, fill).reverse(), ''),
  ),
  ...defineWithOptional('rpad', [TEXT, INTEGER, TEXT], 2, TEXT, (text: string, length: number, fill?: string) =>
    joinText(padded(text, length, fill), ''),
  ),
  define('repeat', [TEXT, INTEGER], TEXT, repeat),
  define('reverse', [TEXT], TEXT, reverse),
  define('strpos position', [TEXT, TEXT], INTEGER, findText),
  ...defineWithOptional('locate', [TEXT, TEXT, INTEGER], 2, INTEGER, locate),
  define('starts_with', [TEXT, TEXT], BOOLEAN, (text: string, prefix: string) => text.startsWith(prefix)),
  define('replace', [TEXT, TEXT, TEXT], TEXT, replace),
  define('split_part', [TEXT, TEXT, INTEGER], TEXT, splitPart),
  define('translate', [TEXT, TEXT, TEXT], TEXT, translate),
  define('ascii', [TEXT], INTEGER, (text: string) => text.codePointAt(0) ?? 0),
  define('chr', [INTEGER], TEXT, chr),
];
