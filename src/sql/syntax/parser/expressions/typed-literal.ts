import type { Expression, Literal } from '../../tree/expression.js';
import { continuesType, isTypeWord, parseScalarType } from '../data-type.js';
import type { Parser } from '../parser.js';
import { parseIntervalLiteral } from './interval-literal.js';
import { cast } from './made-up-nodes.js';

/** Whether a type and then a string start here. Otherwise a word such as `timestamp` is a column or a function. */
export function atTypedLiteral(p: Parser): boolean {
  const { key } = p.token;
  if (!isTypeWord(key)) return false;
  if (continuesType(key, p.peek().key)) return true;
  let distance = 1;
  if (p.peek().key === '(' && p.peek(2).type === 'number') {
    distance = p.peek(3).key === ',' ? 6 : 4;
    if (p.peek(distance - 1).key !== ')') return false;
  }
  const next = p.peek(distance);
  return (
    next.type === 'string' || ((next.key === 'with' || next.key === 'without') && p.peek(distance + 1).key === 'time')
  );
}

export function parseTypedLiteral(p: Parser): Expression {
  const { position } = p;
  if (p.at('interval') && p.peek().type === 'string') return parseIntervalLiteral(p);
  const hasNoLength = p.peek().type === 'string';
  const type = parseScalarType(p);
  // `CHAR 'abc'` is as long as its text, although the type CHAR has length 1.
  return cast(parseStringLiteral(p), type.kind === 'char' && hasNoLength ? { kind: 'char' } : type, position);
}

export function parseStringLiteral(p: Parser): Literal {
  if (p.token.type !== 'string') throw p.unexpected('a string in single quotes');
  const { text, position, ordinal } = p.advance();
  return { kind: 'string', position, text, ordinal };
}
