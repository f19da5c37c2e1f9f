import { ScriptError } from '../script-error.js';

export interface Token {
  /** A `bracketed` name is never a keyword. A `break` is the end of a line. */
  readonly kind: 'word' | 'bracketed' | 'number' | 'string' | 'date' | 'symbol' | 'break' | 'end';
  /** Without quotes or brackets. */
  readonly text: string;
  readonly line: number;
  /** `a .b` passes a member of the `With` object to `a`, where `a.b` is a member of `a`. */
  readonly followsSpace: boolean;
}

const SPACE = /[^\S\n]+/y;
const CONTINUATION = /_[^\S\n]*\n[^\S\n]*/y;
const COMMENT = /'[^\n]*/y;
const REMARK = /rem(?![\p{L}\d_])[^\n]*/iuy;
const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['break', /(\n)/y],
  ['word', /(\p{L}[\p{L}\d_]*)/uy],
  ['bracketed', /\[([^\]\n]*)\]/y],
  ['number', /((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|&h[\da-f]+&?(?![\w])|&o[0-7]+&?(?![\w]))/iy],
  ['string', /"([^"\n]*(?:""[^"\n]*)*)"(?!")/y],
  ['date', /#([^#\n]*)#/y],
  ['symbol', /(<>|><|<=|=<|>=|=>|[-+*/\\^&=<>(),.:])/y],
];
const SPELLINGS: Readonly<Record<string, string>> = { '><': '<>', '=<': '<=', '=>': '>=' };
const HINTS: Readonly<Record<string, string>> = {
  '"': 'a string has no closing quote',
  '[': 'a name has no closing bracket',
  '#': 'a date has no closing #',
  _: 'a line continuation must end its line, and a name that starts with _ needs brackets, as in [_name]',
};

/** Splits VBScript into tokens, without comments and line continuations. The last token is `end`. */
export function tokenize(script: string): Token[] {
  const source = script.replace(/\r\n?/g, '\n');
  const tokens: Token[] = [];
  let offset = 0;
  let line = 1;
  let followsSpace = false;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = offset;
    const match = pattern.exec(source);
    if (match) offset = pattern.lastIndex;
    return match;
  };
  const takeToken = (): Token => {
    for (const [kind, pattern] of PATTERNS) {
      let text = take(pattern)?.[1];
      if (text === undefined) continue;
      if (kind === 'string') text = text.replaceAll('""', '"');
      if (kind === 'symbol') text = SPELLINGS[text] ?? text;
      return { kind, text, line, followsSpace };
    }
    const character = String.fromCodePoint(source.codePointAt(offset) ?? 0);
    throw new ScriptError(HINTS[character] ?? `unexpected character ${JSON.stringify(character)}`, line);
  };

  while (offset < source.length) {
    const previous = tokens.at(-1);
    const isMemberName = previous?.kind === 'symbol' && previous.text === '.';
    if (take(SPACE)) {
      followsSpace = true;
    } else if (take(CONTINUATION)) {
      line++;
      followsSpace = false;
    } else if (!take(COMMENT) && (isMemberName || !take(REMARK))) {
      const token = takeToken();
      tokens.push(token);
      if (token.kind === 'break') line++;
      followsSpace = false;
    }
  }
  tokens.push({ kind: 'end', text: '', line: tokens.at(-1)?.line ?? 1, followsSpace });
  return tokens;
}
