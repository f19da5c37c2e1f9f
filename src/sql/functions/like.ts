import { SqlError } from '../sql-error.js';
import { codePointLength, isHighSurrogate } from '../types/strings/code-points.js';
import { lowerCase } from './strings/letter-case.js';
import { checkSearchSize } from './strings/text-search.js';

const MAX_PATTERN_LENGTH = 1_000_000;
const MAX_SEARCH_STEPS = 100_000_000;

/** What stands between two `%`: literal text, and null for each `_`. It matches a fixed number of characters. */
type Segment = (string | null)[];

/** Throws 22025 unless the escape is one character or empty. */
export function checkEscape(escapeMark: string): void {
  if (codePointLength(escapeMark) > 1) {
    throw new SqlError('22025', 'invalid escape string', { hint: 'Escape string must be empty or one character.' });
  }
}

function parsePattern(pattern: string, escapeMark: string, ignoreCase: boolean): Segment[] {
  let segment: Segment = [];
  const segments = [segment];
  let isEscaped = false;
  for (const character of pattern) {
    if (!isEscaped && character === escapeMark) {
      isEscaped = true;
    } else if (!isEscaped && character === '%') {
      segment = [];
      segments.push(segment);
    } else if (!isEscaped && character === '_') {
      segment.push(null);
    } else {
      const before = typeof segment.at(-1) === 'string' ? segment.pop() : '';
      segment.push(before + (ignoreCase ? lowerCase(character) : character));
      isEscaped = false;
    }
  }
  if (isEscaped) throw new SqlError('22025', 'LIKE pattern must not end with escape character');
  return segments;
}

/** Where a match that starts at `start` ends, or -1. */
function matchForwards(segment: Segment, text: string, start: number): number {
  let offset = start;
  for (const piece of segment) {
    if (piece === null ? offset >= text.length : !text.startsWith(piece, offset)) return -1;
    offset += piece?.length ?? (isHighSurrogate(text.charCodeAt(offset)) ? 2 : 1);
  }
  return offset;
}

/** Where a match that ends with the text starts, or a negative number. */
function matchBackwards(segment: Segment, text: string): number {
  let offset = text.length;
  for (let i = segment.length - 1; i >= 0 && offset >= 0; i--) {
    const piece = segment[i];
    if (piece !== null && !text.endsWith(piece, offset)) return -1;
    offset -= piece?.length ?? (isHighSurrogate(text.charCodeAt(offset - 2)) ? 2 : 1);
  }
  return offset;
}

/** Where the first match at or after `from` ends, or -1. */
function search(segment: Segment, text: string, from: number): number {
  const first = segment[0];
  let steps = 0;
  for (let start = from; start < text.length; start += isHighSurrogate(text.charCodeAt(start)) ? 2 : 1) {
    if (first !== null) start = text.indexOf(first, start);
    if (start < 0) break;
    const end = matchForwards(segment, text, start);
    if (end >= 0) return end;
    steps += segment.length;
    if (steps > MAX_SEARCH_STEPS) throw new SqlError('54000', 'the LIKE pattern takes too many steps on this text');
  }
  return -1;
}

function segmentsMatcher([head, ...rest]: Segment[]): (text: string) => boolean {
  const tail = rest.pop();
  if (tail === undefined) return (text) => matchForwards(head, text, 0) === text.length;
  const middle = rest.filter((segment) => segment.length > 0);
  const lengthOf = (segment: Segment): number => segment.reduce((sum, piece) => sum + (piece?.length ?? 1), 0);
  const longest = middle.reduce((most, segment) => Math.max(most, lengthOf(segment)), 0);
  // Taking the first match of each segment leaves the most room for the rest, so nothing is ever tried again.
  return (text) => {
    checkSearchSize(text.length, longest);
    let offset = matchForwards(head, text, 0);
    for (let i = 0; i < middle.length && offset >= 0; i++) offset = search(middle[i], text, offset);
    return offset >= 0 && matchBackwards(tail, text) >= offset;
  };
}

/** `escapeMark` is a backslash where the statement has no ESCAPE, and empty for none. A CHAR keeps its padding. */
export function likeMatcher(pattern: string, escapeMark: string, ignoreCase: boolean): (text: string) => boolean {
  checkEscape(escapeMark);
  if (pattern.length > MAX_PATTERN_LENGTH) {
    throw new SqlError('54000', `a LIKE pattern has at most ${MAX_PATTERN_LENGTH} characters`);
  }
  const matches = segmentsMatcher(parsePattern(pattern, escapeMark, ignoreCase));
  return ignoreCase ? (text) => matches(lowerCase(text)) : matches;
}
