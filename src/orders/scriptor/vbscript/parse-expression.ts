import type { BinaryOperator } from '../guest/vbscript/operators.js';
import type { Arguments, Expression, Name } from './syntax-tree.js';
import type { TokenStream } from './token-stream.js';

/** From the loosest to the tightest. Every operator groups to the left, and a sign binds tighter than all. */
const LEVELS: readonly (readonly BinaryOperator[])[] = [
  ['imp'],
  ['eqv'],
  ['xor'],
  ['or'],
  ['and'],
  ['=', '<>', '<', '<=', '>', '>=', 'is'],
  ['&'],
  ['+', '-'],
  ['mod'],
  ['\\'],
  ['*', '/'],
  ['^'],
];
const COMPARISON_LEVEL = LEVELS.findIndex((operators) => operators.includes('='));
const MAX_CHAIN = 1000;

export function parseExpression(tokens: TokenStream, level = 0): Expression {
  if (level === LEVELS.length) return tokens.nested(() => parseUnary(tokens));
  let left = parseExpression(tokens, level + 1);
  for (let length = 0; ; length++) {
    const operator = LEVELS[level].find((candidate) => candidate === tokens.key);
    if (!operator) return left;
    if (length === MAX_CHAIN) throw tokens.error(`an expression has more than ${MAX_CHAIN} operators in a row`);
    tokens.advance();
    left = { kind: 'binary', operator, left, right: parseExpression(tokens, level + 1) };
  }
}

function parseUnary(tokens: TokenStream): Expression {
  if (tokens.accept('not')) return { kind: 'not', operand: parseExpression(tokens, COMPARISON_LEVEL) };
  if (tokens.accept('-')) return { kind: 'negate', operand: parseExpression(tokens, LEVELS.length) };
  if (tokens.accept('+')) return parseExpression(tokens, LEVELS.length);
  const { kind, text, line } = tokens.current;
  const word = tokens.key;
  if (kind === 'number' || kind === 'string' || kind === 'date') {
    tokens.advance();
    return { kind, text, line };
  }
  if (word === 'true' || word === 'false' || word === 'null' || word === 'empty' || word === 'nothing') {
    tokens.advance();
    return { kind: 'keyword', word };
  }
  if (tokens.accept('new')) {
    if (!tokens.accept('regexp')) throw tokens.error('New makes only a RegExp: use CreateObject for other objects');
    return { kind: 'newRegExp' };
  }
  return parsePath(tokens, 'a value').path;
}

/**
 * A name or a parenthesis, and the members and argument lists after it.
 * `lastListAt` is the position of the `(` of the last argument list.
 */
export function parsePath(tokens: TokenStream, what: string): { path: Expression; lastListAt: number } {
  let path = parsePathStart(tokens, what);
  let lastListAt = tokens.position;
  for (let length = 0; length < MAX_CHAIN; length++) {
    if (tokens.key === '.' && !tokens.current.followsSpace) {
      path = parseMember(tokens, path);
    } else if (tokens.key === '(') {
      lastListAt = tokens.position;
      tokens.advance();
      path = { kind: 'apply', target: path, args: tokens.accept(')') ? [] : parseClosedArguments(tokens) };
    } else {
      break;
    }
  }
  return { path, lastListAt };
}

export function parseName(tokens: TokenStream, what?: string): Name {
  return { kind: 'name', line: tokens.current.line, name: tokens.name(what) };
}

export function parseArguments(tokens: TokenStream): Arguments {
  return tokens.list(() => (tokens.key === ',' ? undefined : parseExpression(tokens)));
}

function parseClosedArguments(tokens: TokenStream): Arguments {
  const args = parseArguments(tokens);
  tokens.expect(')');
  return args;
}

function parsePathStart(tokens: TokenStream, what: string): Expression {
  if (tokens.key === '.') return parseMember(tokens, { kind: 'withObject', line: tokens.current.line });
  if (!tokens.accept('(')) return parseName(tokens, what);
  const inner = parseExpression(tokens);
  tokens.expect(')');
  return { kind: 'parentheses', inner };
}

/** A keyword may name a member, as in `mail.To`. */
function parseMember(tokens: TokenStream, object: Expression): Expression {
  tokens.expect('.');
  const name = tokens.current.kind === 'word' ? tokens.advance().text : tokens.name("a member's name");
  return { kind: 'member', object, name };
}
