/** What the scanner has found. The literals are numbered in a row, numbers first. The last two are mistakes. */
export const Lexeme = {
  end: 0,
  word: 1,
  quotedName: 2,
  integer: 3,
  /** With a decimal point and no exponent. */
  decimal: 4,
  scientific: 5,
  /** `'…'` or `N'…'`. */
  string: 6,
  escapeString: 7,
  dollarString: 8,
  hexString: 9,
  parameter: 10,
  operator: 11,
  punctuation: 12,
  /** A quote or comment that is never closed. It reaches to the end of the text. */
  unterminated: 13,
  stray: 14,
} as const;

export type Lexeme = (typeof Lexeme)[keyof typeof Lexeme];

const SPACE = 1;
const LETTER = 2;
const DIGIT = 4;
const DOLLAR = 8;
const PUNCTUATION = 16;
/** `+` and `-` never continue an operator, so `a<-1` and `a!=-1` compare with a negative number. */
const OPERATOR_PART = 32;

const ASCII_CLASSES = new Uint8Array(128);
for (const [characterClass, characters] of [
  [SPACE, ' \t\n\r\f\v'],
  [LETTER, '_abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ'],
  [DIGIT, '0123456789'],
  [DOLLAR, '$'],
  [PUNCTUATION, '(),;[]{}'],
  [OPERATOR_PART, '<>=~!@#%^&|*'],
] as const) {
  for (const character of characters) ASCII_CLASSES[character.charCodeAt(0)] = characterClass;
}

const NO_BREAK_SPACE = 0xa0;
const BYTE_ORDER_MARK = 0xfeff;
const LOWER_CASE_BIT = 0x20;

/** The code unit at `offset`, or 0 past the end: reading past the end would make V8 discard the optimised code. */
function codeAt(text: string, offset: number): number {
  return offset < text.length ? text.charCodeAt(offset) : 0;
}

/** Outside ASCII all is a letter, but for two invisible characters that come with pasted text and saved files. */
function classOf(code: number): number {
  if (code < 128) return ASCII_CLASSES[code];
  return code === NO_BREAK_SPACE || code === BYTE_ORDER_MARK ? SPACE : LETTER;
}

function classAt(text: string, offset: number): number {
  return classOf(codeAt(text, offset));
}

function skip(text: string, start: number, classes: number): number {
  let offset = start;
  while (offset < text.length && (classOf(text.charCodeAt(offset)) & classes) !== 0) offset++;
  return offset;
}

function endOfLine(text: string, start: number): number {
  let offset = start;
  while (offset < text.length && text[offset] !== '\n' && text[offset] !== '\r') offset++;
  return offset;
}

/** Comments nest. Gives -1 if this one is never closed. */
function endOfBlockComment(text: string, start: number): number {
  let depth = 0;
  for (let offset = start; offset + 1 < text.length; offset++) {
    if (text[offset] === '/' && text[offset + 1] === '*') {
      depth++;
      offset++;
    } else if (text[offset] === '*' && text[offset + 1] === '/') {
      if (--depth === 0) return offset + 2;
      offset++;
    }
  }
  return -1;
}

function nextUnescapedQuote(text: string, start: number): number {
  for (let offset = start; offset < text.length; offset++) {
    if (text[offset] === "'") return offset;
    if (text[offset] === '\\') offset++;
  }
  return -1;
}

/** Where a string goes on after a quote that ends at `start`: SQL joins strings that a line break parts. Else -1. */
function continuation(text: string, start: number): number {
  const offset = skip(text, start, SPACE);
  if (codeAt(text, offset) !== 0x27 /* ' */) return -1;
  return offset === start || endOfLine(text.slice(start, offset), 0) < offset - start ? offset + 1 : -1;
}

/**
 * Finds where each token starts and ends, by PostgreSQL's rules. It never throws and makes no objects, so the lexer,
 * the statement shape and the script splitter all use it and cannot disagree.
 */
export class Scanner {
  start = 0;
  end = 0;

  constructor(private readonly text: string) {}

  /** Moves past spaces and comments to the next token. */
  next(): Lexeme {
    const { text } = this;
    let start = this.end;
    for (;;) {
      start = skip(text, start, SPACE);
      this.start = start;
      if (start >= text.length) return this.found(Lexeme.end, text.length);
      const code = text.charCodeAt(start);
      const following = codeAt(text, start + 1);
      if (code === 0x2d /* - */ && following === 0x2d) {
        start = endOfLine(text, start);
      } else if (code === 0x2f /* / */ && following === 0x2a /* * */) {
        start = endOfBlockComment(text, start);
        if (start < 0) return this.unterminated();
      } else {
        const characterClass = classOf(code);
        if (characterClass === LETTER) return this.word(code, following);
        if (characterClass === DIGIT) return this.number();
        if (characterClass === PUNCTUATION) return this.found(Lexeme.punctuation, start + 1);
        return this.symbol(code, following);
      }
    }
  }

  private found(lexeme: Lexeme, end: number): Lexeme {
    this.end = end;
    return lexeme;
  }

  private unterminated(): Lexeme {
    return this.found(Lexeme.unterminated, this.text.length);
  }

  private word(code: number, following: number): Lexeme {
    if (following === 0x27 /* ' */) {
      const prefix = code | LOWER_CASE_BIT;
      if (prefix === 0x65 /* e */) return this.string(Lexeme.escapeString, this.start + 2);
      if (prefix === 0x6e /* n */) return this.string(Lexeme.string, this.start + 2);
      if (prefix === 0x78 /* x */) return this.string(Lexeme.hexString, this.start + 2);
    }
    return this.found(Lexeme.word, skip(this.text, this.start + 1, LETTER | DIGIT | DOLLAR));
  }

  private number(): Lexeme {
    const { text } = this;
    let lexeme: Lexeme = Lexeme.integer;
    let end = skip(text, this.start, DIGIT);
    if (codeAt(text, end) === 0x2e /* . */) {
      lexeme = Lexeme.decimal;
      end = skip(text, end + 1, DIGIT);
    }
    if ((codeAt(text, end) | LOWER_CASE_BIT) === 0x65 /* e */) {
      const digits = text[end + 1] === '+' || text[end + 1] === '-' ? end + 2 : end + 1;
      if (classAt(text, digits) === DIGIT) return this.found(Lexeme.scientific, skip(text, digits, DIGIT));
    }
    return this.found(lexeme, end);
  }

  private symbol(code: number, following: number): Lexeme {
    const { text, start } = this;
    switch (code) {
      case 0x27: // '
        return this.string(Lexeme.string, start + 1);
      case 0x22: // "
        return this.quotedName();
      case 0x24: // $
        return this.dollar();
      case 0x3f: // ?
        return this.found(Lexeme.parameter, start + 1);
      case 0x2e: // .
        return classAt(text, start + 1) === DIGIT ? this.number() : this.found(Lexeme.punctuation, start + 1);
      case 0x3a: // :
        if (classAt(text, start + 1) !== LETTER) {
          return this.found(Lexeme.punctuation, following === code ? start + 2 : start + 1);
        }
        return this.found(Lexeme.parameter, skip(text, start + 1, LETTER | DIGIT));
      case 0x2a: // *
      case 0x2b: // +
      case 0x2f: // /
        return this.found(Lexeme.operator, start + 1);
      case 0x2d: // -
        return this.found(
          Lexeme.operator,
          following === 0x3e /* > */ ? skip(text, start + 1, OPERATOR_PART) : start + 1,
        );
      default:
        if (classAt(text, start) !== OPERATOR_PART) return this.found(Lexeme.stray, start + 1);
        return this.operator();
    }
  }

  private operator(): Lexeme {
    const { text, start } = this;
    if (text[start] === '#' && text[start + 1] === '-' && text[start + 2] !== '-') {
      return this.found(Lexeme.operator, start + 2);
    }
    const end = skip(text, start + 1, OPERATOR_PART);
    const isRoot = text[start] === '|' && text[end] === '/' && text[end + 1] !== '*';
    return this.found(Lexeme.operator, isRoot ? end + 1 : end);
  }

  private string(lexeme: Lexeme, contentStart: number): Lexeme {
    const { text } = this;
    for (let offset = contentStart; ; ) {
      const quote = lexeme === Lexeme.escapeString ? nextUnescapedQuote(text, offset) : text.indexOf("'", offset);
      if (quote < 0) return this.unterminated();
      offset = continuation(text, quote + 1);
      if (offset < 0) return this.found(lexeme, quote + 1);
    }
  }

  private quotedName(): Lexeme {
    for (let offset = this.start + 1; ; offset++) {
      offset = this.text.indexOf('"', offset) + 1;
      if (offset === 0) return this.unterminated();
      if (codeAt(this.text, offset) !== 0x22 /* " */) return this.found(Lexeme.quotedName, offset);
    }
  }

  private dollar(): Lexeme {
    const { text, start } = this;
    if (classAt(text, start + 1) === DIGIT) return this.found(Lexeme.parameter, skip(text, start + 1, DIGIT));
    const tagEnd = skip(text, start + 1, LETTER | DIGIT) + 1;
    if (classAt(text, tagEnd - 1) !== DOLLAR) return this.found(Lexeme.stray, start + 1);
    const closing = text.indexOf(text.slice(start, tagEnd), tagEnd);
    return closing < 0 ? this.unterminated() : this.found(Lexeme.dollarString, closing + tagEnd - start);
  }
}

/** The end of the letters and digits that start at `offset`, which is `offset` itself if a letter is not there. */
export function endOfWord(text: string, offset: number): number {
  return classAt(text, offset) === LETTER ? skip(text, offset, LETTER | DIGIT) : offset;
}
