import { notSupported, SqlError } from '../../sql-error.js';
import { checkArrayLength } from '../array-length.js';
import { quoteInput } from '../invalid-input.js';
import { checkBuiltLength } from './string-length.js';

const NEEDS_QUOTES = /^$|^null$|[{}",\\ \t-\r]/i;

function isSpace(character: string): boolean {
  return character === ' ' || (character >= '\t' && character <= '\r');
}

/** The elements of `{a,"b c",NULL}`, with quotes and escapes removed. */
export function splitArrayText(source: string): (string | null)[] {
  const text = source.trim();
  const malformed = (): SqlError => new SqlError('22P02', `malformed array literal: ${quoteInput(source)}`);
  if (text[0] !== '{') throw malformed();
  if (/^\{\s*\}$/.test(text)) return [];
  const elements: (string | null)[] = [];
  let offset = 1;
  const next = (): string => {
    if (offset >= text.length) throw malformed();
    return text[offset++];
  };
  for (let mark = ','; mark !== '}'; ) {
    while (isSpace(text[offset])) offset++;
    if (text[offset] === '{') throw notSupported('an array of more than one dimension');
    const start = offset;
    let element = '';
    if (text[offset] === '"') {
      offset++;
      for (mark = next(); mark !== '"'; mark = next()) element += mark === '\\' ? next() : mark;
      while (isSpace(text[offset])) offset++;
      mark = next();
      elements.push(element);
    } else {
      let keptLength = 0;
      for (mark = next(); !',}{"'.includes(mark); mark = next()) {
        element += mark === '\\' ? next() : mark;
        if (!isSpace(mark)) keptLength = element.length;
      }
      if (keptLength === 0) throw malformed();
      elements.push(/^null\s*$/i.test(text.slice(start, offset - 1)) ? null : element.slice(0, keptLength));
    }
    if (mark !== ',' && mark !== '}') throw malformed();
    checkArrayLength(elements.length);
  }
  if (offset < text.length) throw malformed();
  return elements;
}

export function joinArrayText(elements: readonly (string | null)[]): string {
  checkBuiltLength(elements.reduce((length, element) => length + (element?.length ?? 0), 0));
  const quoted = elements.map((element) => {
    if (element === null) return 'NULL';
    return NEEDS_QUOTES.test(element) ? `"${element.replace(/["\\]/g, '\\$&')}"` : element;
  });
  return `{${quoted.join(',')}}`;
}
