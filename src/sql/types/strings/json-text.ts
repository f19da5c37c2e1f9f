import { SqlError } from '../../sql-error.js';
import { checkArrayLength } from '../array-length.js';

// A json value keeps its text, with its spacing, duplicate keys and exact numbers, so it is scanned and not parsed.

const MAX_DEPTH = 1000;
const SPACE = /[ \t\r\n]*/y;
const PLAIN_CHARACTERS = /[ !#-[\]-\uffff]*/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[0-9a-fA-F]{4})/y;
const SCALAR = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;

/** A member of an object or an element of an array, as source text. */
export interface JsonChild {
  /** With its quotes. Empty in an array. */
  readonly key: string;
  readonly value: string;
}

function malformed(text: string, offset: number): SqlError {
  const detail = offset < text.length ? `Unexpected text at character ${offset + 1}.` : 'The text ends too early.';
  return new SqlError('22P02', 'invalid input syntax for type json', { detail });
}

function skip(pattern: RegExp, text: string, offset: number): number {
  pattern.lastIndex = offset;
  if (!pattern.test(text)) throw malformed(text, offset);
  return pattern.lastIndex;
}

function skipMark(mark: string, text: string, offset: number): number {
  if (text[offset] !== mark) throw malformed(text, offset);
  return offset + 1;
}

function skipString(text: string, start: number): number {
  let offset = skip(PLAIN_CHARACTERS, text, skipMark('"', text, start));
  while (text[offset] !== '"') offset = skip(PLAIN_CHARACTERS, text, skip(ESCAPE, text, offset));
  return offset + 1;
}

function skipValue(text: string, start: number, depth: number, children?: JsonChild[]): number {
  const opener = text[start];
  if (opener === '"') return skipString(text, start);
  if (opener !== '{' && opener !== '[') return skip(SCALAR, text, start);
  if (depth >= MAX_DEPTH) throw new SqlError('54001', `JSON is nested more than ${MAX_DEPTH} levels deep`);
  const closer = opener === '{' ? '}' : ']';
  let offset = skip(SPACE, text, start + 1);
  if (text[offset] === closer) return offset + 1;
  for (;;) {
    const keyEnd = opener === '{' ? skipString(text, offset) : offset;
    const valueStart = opener === '{' ? skip(SPACE, text, skipMark(':', text, skip(SPACE, text, keyEnd))) : offset;
    const valueEnd = skipValue(text, valueStart, depth + 1);
    children?.push({ key: text.slice(offset, keyEnd), value: text.slice(valueStart, valueEnd) });
    checkArrayLength(children?.length ?? 0);
    offset = skip(SPACE, text, valueEnd);
    if (text[offset] === closer) return offset + 1;
    offset = skip(SPACE, text, skipMark(',', text, offset));
  }
}

/** Returns the text, or throws 22P02 if it is not JSON. */
export function checkJson(text: string): string {
  const end = skip(SPACE, text, skipValue(text, skip(SPACE, text, 0), 0));
  if (end < text.length) throw malformed(text, end);
  return text;
}

/** What an object or array holds, in order. A scalar holds nothing. */
export function jsonChildren(json: string): JsonChild[] {
  const children: JsonChild[] = [];
  skipValue(json, skip(SPACE, json, 0), 0, children);
  return children;
}
