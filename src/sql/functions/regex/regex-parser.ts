import { notSupported, SqlError } from '../../sql-error.js';
import { lowerCase, upperCase } from '../strings/letter-case.js';
import type { Assertion, CharacterTest, RegexNode, RegexOptions } from './regex-tree.js';

const MAX_DEPTH = 100;
const MAX_BOUND = 255;
const NEWLINE = 0x0a;

function classTest(members: RegExp): CharacterTest {
  const ascii = Array.from({ length: 128 }, (_, code) => members.test(String.fromCharCode(code)));
  return (code) => (code < 128 ? ascii[code] : members.test(String.fromCodePoint(code)));
}

const isWordCharacter = classTest(/[\p{L}\p{Nd}_]/u);
const isDigit = classTest(/\d/);
const isSpace = classTest(/\s/);

const NAMED_CLASSES: ReadonlyMap<string, CharacterTest> = new Map(
  Object.entries({
    alpha: classTest(/\p{L}/u),
    alnum: classTest(/[\p{L}\p{Nd}]/u),
    upper: classTest(/\p{Lu}/u),
    lower: classTest(/\p{Ll}/u),
    punct: classTest(/[\p{P}\p{S}]/u),
    cntrl: classTest(/\p{Cc}/u),
    print: classTest(/\P{Cc}/u),
    graph: classTest(/[^\p{Cc}\s]/u),
    blank: classTest(/[ \t]/),
    xdigit: classTest(/[\da-f]/i),
    ascii: (code: number) => code < 128,
    digit: isDigit,
    space: isSpace,
    word: isWordCharacter,
  }),
);

const CLASS_ESCAPES: ReadonlyMap<string, CharacterTest> = new Map(
  Object.entries({ d: isDigit, s: isSpace, w: isWordCharacter }).flatMap(([letter, test]) => [
    [letter, test] as const,
    [letter.toUpperCase(), (code: number) => !test(code)] as const,
  ]),
);

const CHARACTER_ESCAPES: ReadonlyMap<string, number> = new Map(
  Object.entries({ a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27, B: 0x5c }),
);

function isWordAt(text: string, offset: number): boolean {
  return offset >= 0 && offset < text.length && isWordCharacter(text.charCodeAt(offset));
}

const ASSERTION_ESCAPES: ReadonlyMap<string, Assertion> = new Map(
  Object.entries<Assertion>({
    A: (_, offset) => offset === 0,
    Z: (text, offset) => offset === text.length,
    m: (text, offset) => !isWordAt(text, offset - 1) && isWordAt(text, offset),
    M: (text, offset) => isWordAt(text, offset - 1) && !isWordAt(text, offset),
    y: (text, offset) => isWordAt(text, offset - 1) !== isWordAt(text, offset),
    Y: (text, offset) => isWordAt(text, offset - 1) === isWordAt(text, offset),
  }),
);

export function invalidRegex(reason: string): SqlError {
  return new SqlError('2201B', `invalid regular expression: ${reason}`);
}

function codeOf(character: string): number {
  return character.codePointAt(0) ?? 0;
}

function eitherCase(test: CharacterTest): CharacterTest {
  return (code) => {
    const character = String.fromCodePoint(code);
    return test(code) || test(codeOf(lowerCase(character))) || test(codeOf(upperCase(character)));
  };
}

class RegexParser {
  groupCount = 0;
  private offset = 0;

  constructor(
    private readonly pattern: string,
    private readonly options: RegexOptions,
  ) {}

  whole(): RegexNode {
    const tree = this.choice(0);
    if (this.offset < this.pattern.length) throw invalidRegex('parentheses () not balanced');
    return tree;
  }

  /** `syntax` is sticky. */
  private take(syntax: RegExp): RegExpExecArray | null {
    syntax.lastIndex = this.offset;
    const match = syntax.exec(this.pattern);
    if (match !== null) this.offset = syntax.lastIndex;
    return match;
  }

  private next(reasonIfMissing: string): string {
    const match = this.take(/./suy);
    if (match === null) throw invalidRegex(reasonIfMissing);
    return match[0];
  }

  private choice(depth: number): RegexNode {
    if (depth > MAX_DEPTH) throw invalidRegex('regular expression is too complex');
    const branches: RegexNode[] = [];
    do {
      const parts: RegexNode[] = [];
      while (!this.take(/(?=[|)]|$)/y)) parts.push(this.quantified(depth));
      branches.push({ kind: 'sequence', parts });
    } while (this.take(/\|/y));
    return branches.length === 1 ? branches[0] : { kind: 'choice', parts: branches };
  }

  private quantified(depth: number): RegexNode {
    const body = this.atom(depth);
    const quantifier = body.kind === 'assertion' ? null : this.take(/(?:([*+?])|\{(\d+)(,(\d*))?(\}?))(\??)/y);
    if (quantifier === null) return body;
    const [, symbol, least, comma, most, closer, lazy] = quantifier;
    if (closer === '') throw invalidRegex('braces {} not balanced');
    const min = Number(least ?? (symbol === '+' ? 1 : 0));
    const isOpen = symbol === '*' || symbol === '+' || most === '';
    const max = isOpen ? Number.POSITIVE_INFINITY : symbol === '?' ? 1 : Number(comma === undefined ? least : most);
    if (min > max || (isOpen ? min : max) > MAX_BOUND) throw invalidRegex('invalid repetition count(s)');
    return { kind: 'repeat', body, min, max, isLazy: lazy !== '' };
  }

  private atom(depth: number): RegexNode {
    if (this.take(/[*+?]|\{\d/y)) throw invalidRegex('quantifier operand invalid');
    const { isLineBased } = this.options;
    const character = this.next('the pattern ends too early');
    switch (character) {
      case '(':
        return this.group(depth);
      case '[':
        return this.bracket();
      case '.':
        return { kind: 'character', test: (code) => !isLineBased || code !== NEWLINE };
      case '^':
        return { kind: 'assertion', holds: (text, at) => at === 0 || (isLineBased && text[at - 1] === '\n') };
      case '$':
        return { kind: 'assertion', holds: (text, at) => at === text.length || (isLineBased && text[at] === '\n') };
    }
    const holds = character === '\\' ? ASSERTION_ESCAPES.get(this.pattern[this.offset]) : undefined;
    if (holds !== undefined) {
      this.offset++;
      return { kind: 'assertion', holds };
    }
    const member = character === '\\' ? this.escaped() : codeOf(character);
    return { kind: 'character', test: this.withCase(typeof member === 'number' ? (code) => code === member : member) };
  }

  private withCase(test: CharacterTest): CharacterTest {
    return this.options.ignoresCase ? eitherCase(test) : test;
  }

  private group(depth: number): RegexNode {
    if (this.take(/\?<?[=!]/y)) throw notSupported('lookahead or lookbehind in a regular expression');
    const number = this.take(/\?:/y) ? undefined : ++this.groupCount;
    const body = this.choice(depth + 1);
    if (!this.take(/\)/y)) throw invalidRegex('parentheses () not balanced');
    return number === undefined ? body : { kind: 'group', number, body };
  }

  /** What follows a backslash: one character's code, or a class. */
  private escaped(): number | CharacterTest {
    const hex = this.take(/x([\da-fA-F]+)|u([\da-fA-F]{4})|U([\da-fA-F]{8})/y);
    if (hex !== null) return Number.parseInt(hex[1] ?? hex[2] ?? hex[3], 16);
    const octal = this.take(/0[0-7]{0,2}/y);
    if (octal !== null) return Number.parseInt(octal[0], 8);
    const character = this.next('invalid escape \\ sequence');
    const known = CLASS_ESCAPES.get(character) ?? CHARACTER_ESCAPES.get(character);
    if (known !== undefined) return known;
    if (/\d/.test(character)) throw notSupported('a back reference in a regular expression');
    if (/[a-z]/i.test(character)) throw invalidRegex('invalid escape \\ sequence');
    return codeOf(character);
  }

  private bracketMember(): number | CharacterTest {
    const name = this.take(/\[:(\w*):\]/y)?.[1];
    if (name !== undefined) {
      const test = NAMED_CLASSES.get(name);
      if (test === undefined) throw invalidRegex('invalid character class');
      return test;
    }
    if (this.take(/\[[.=:]/y)) throw invalidRegex('invalid collating element or character class');
    const character = this.next('brackets [] not balanced');
    return character === '\\' ? this.escaped() : codeOf(character);
  }

  private bracket(): RegexNode {
    const isNegated = this.take(/\^/y) !== null;
    const tests: CharacterTest[] = [];
    do {
      const low = this.bracketMember();
      const isRange = this.take(/-(?!\])/y) !== null;
      const high = isRange ? this.bracketMember() : low;
      if (typeof low === 'number' && typeof high === 'number' && low <= high) {
        tests.push((code) => code >= low && code <= high);
      } else if (typeof low !== 'number' && !isRange) tests.push(low);
      else throw invalidRegex('invalid character range');
    } while (!this.take(/\]/y));
    const isMember = this.withCase((code) => tests.some((test) => test(code)));
    const { isLineBased } = this.options;
    const isOther: CharacterTest = (code) => !isMember(code) && !(isLineBased && code === NEWLINE);
    return { kind: 'character', test: isNegated ? isOther : isMember, cost: tests.length };
  }
}

/** Reads PostgreSQL's "advanced" syntax, but for what no linear-time matcher can do. */
export function parseRegex(pattern: string, options: RegexOptions): { tree: RegexNode; groupCount: number } {
  const parser = new RegexParser(pattern, options);
  return { tree: parser.whole(), groupCount: parser.groupCount };
}
