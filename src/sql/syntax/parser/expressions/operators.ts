import { binaryPrecedence, Precedence, prefixPrecedence } from '../../precedence.js';
import type { ComparisonOperator, Expression } from '../../tree/expression.js';
import { parseType } from '../data-type.js';
import { parseQualifiedName } from '../names.js';
import type { Parser } from '../parser.js';
import { call, cast } from './made-up-nodes.js';
import { parseIs, parsePredicate, parseQuantified } from './predicates.js';
import { parsePrimary } from './primary.js';

const PREDICATE_WORDS = new Set(['between', 'in', 'like', 'ilike', 'similar', 'overlaps']);
const PREFIX_SYMBOLS = new Set(['-', '+', '~', '@', '|/', '||/']);
const LIKE_SYMBOL = /^(!?)~~(\*?)$/;

/** Precedence climbing. See `Parser.expression`. */
export function parseOperators(p: Parser, minPrecedence: number, first: Expression | undefined): Expression {
  const outer = p.depth.enter(p.position);
  let left = first ?? parsePrefixed(p);
  let refusedPrecedence: number = Precedence.none;
  for (;;) {
    const precedence = infixPrecedence(p);
    if (precedence < minPrecedence) break;
    if (precedence === refusedPrecedence) throw p.unexpected('AND, OR or parentheses between two comparisons');
    left = parseInfix(p, left, precedence);
    p.depth.extendChain(left.position);
    refusedPrecedence = isNonAssociative(left) ? precedence : Precedence.none;
  }
  p.depth.leave(outer);
  return left;
}

function isNonAssociative({ kind }: Expression): boolean {
  return kind === 'comparison' || kind === 'between' || kind === 'distinct' || kind === 'like';
}

function parsePrefixed(p: Parser): Expression {
  const { type, key, position } = p.token;
  if (type === 'operator' && PREFIX_SYMBOLS.has(key)) {
    p.advance();
    return { kind: 'unary', position, operator: key, operand: p.expression(prefixPrecedence(key) + 1) };
  }
  if (type === 'word' && p.accept('not')) return { kind: 'not', position, operand: p.expression(Precedence.not) };
  return parsePrimary(p);
}

/** `none` if the current token does not continue an expression. */
function infixPrecedence(p: Parser): number {
  const { type, key } = p.token;
  if (type === 'punctuation') return key === '::' || key === '[' ? Precedence.postfix : Precedence.none;
  if (type === 'operator') return binaryPrecedence(key);
  switch (key) {
    case 'and':
      return Precedence.and;
    case 'or':
      return Precedence.or;
    case 'xor':
      return Precedence.xor;
    case 'is':
    case 'isnull':
    case 'notnull':
      return Precedence.is;
    case 'not':
      return PREDICATE_WORDS.has(p.peek().key) ? Precedence.predicate : Precedence.none;
    case 'collate':
      return Precedence.collate;
    case 'at':
      return p.peek().key === 'time' ? Precedence.atTimeZone : Precedence.none;
    case 'operator':
      return p.peek().key === '(' ? Precedence.otherOperator : Precedence.none;
    default:
      return PREDICATE_WORDS.has(key) ? Precedence.predicate : Precedence.none;
  }
}

function parseInfix(p: Parser, left: Expression, precedence: number): Expression {
  const { position } = p;
  switch (precedence) {
    case Precedence.or:
    case Precedence.and: {
      const kind = precedence === Precedence.or ? 'or' : 'and';
      const operands = [left];
      while (p.accept(kind)) operands.push(p.expression(precedence + 1));
      return { kind, position, operands };
    }
    case Precedence.is:
      return parseIs(p, left);
    case Precedence.predicate:
      return parsePredicate(p, left);
    case Precedence.atTimeZone:
      p.expectPhrase('at', 'time', 'zone');
      return call('timezone', [p.expression(precedence + 1), left], position);
    case Precedence.collate:
      p.advance();
      return { kind: 'collate', position, operand: left, collation: parseQualifiedName(p, 'a collation').name };
    case Precedence.postfix:
      return p.accept('::') ? cast(left, parseType(p), position) : parseSubscript(p, left);
    default:
      return parseBinary(p, left, precedence);
  }
}

function parseBinary(p: Parser, left: Expression, precedence: number): Expression {
  const { position } = p;
  const symbol = p.accept('operator') ? parseQualifiedOperator(p) : p.advance().key;
  if (binaryPrecedence(symbol) === Precedence.comparison) {
    const operator = (symbol === '!=' ? '<>' : symbol) as ComparisonOperator;
    if (atQuantifier(p)) return parseQuantified(p, left, operator, position);
    return { kind: 'comparison', position, operator, left, right: p.expression(precedence + 1) };
  }
  if (atQuantifier(p)) throw p.unsupported(`${p.token.key.toUpperCase()} after an operator that is no comparison`);
  if (symbol === '=>') throw p.unsupported('an argument given by name', position);
  const right = p.expression(precedence + 1);
  const like = symbol.length > 1 ? LIKE_SYMBOL.exec(symbol) : null;
  if (like === null) return { kind: 'binary', position, operator: symbol, left, right };
  return { kind: 'like', position, negated: like[1] !== '', ignoreCase: like[2] !== '', operand: left, pattern: right };
}

function atQuantifier(p: Parser): boolean {
  return p.token.type === 'word' && (p.at('any') || p.at('some') || p.at('all'));
}

/** The `(pg_catalog.~)` after OPERATOR. */
function parseQualifiedOperator(p: Parser): string {
  p.expect('(');
  p.acceptPhrase('pg_catalog', '.');
  if (p.token.type !== 'operator') throw p.unexpected('an operator of pg_catalog');
  const { key } = p.advance();
  p.expect(')');
  return key;
}

function parseSubscript(p: Parser, operand: Expression): Expression {
  const { position } = p.advance();
  const index = p.at(':') ? undefined : p.expression();
  if (index === undefined || p.at(':')) throw p.unsupported('an array slice');
  p.expect(']');
  return { kind: 'subscript', position, operand, index };
}
