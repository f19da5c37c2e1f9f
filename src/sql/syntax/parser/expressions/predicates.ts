import { Precedence } from '../../precedence.js';
import type { ComparisonOperator, Expression } from '../../tree/expression.js';
import type { Parser } from '../parser.js';
import { call } from './made-up-nodes.js';
import { parseQueryOrList } from './parentheses.js';

const OPERAND = Precedence.predicate + 1;

/** From IS, ISNULL or NOTNULL. */
export function parseIs(p: Parser, operand: Expression): Expression {
  const { key, position } = p.advance();
  if (key !== 'is') return { kind: 'is', position, negated: key === 'notnull', test: 'null', operand };
  const negated = p.accept('not');
  const test = p.expectOneOf('null', 'true', 'false', 'unknown', 'distinct');
  if (test !== 'distinct') return { kind: 'is', position, negated, test, operand };
  p.expect('from');
  return { kind: 'distinct', position, negated, left: operand, right: p.expression(Precedence.is + 1) };
}

/** From BETWEEN, IN, LIKE, ILIKE or SIMILAR, or the NOT before one. */
export function parsePredicate(p: Parser, operand: Expression): Expression {
  const { position } = p;
  const negated = p.accept('not');
  const { key } = p.advance();
  switch (key) {
    case 'between': {
      const symmetric = p.acceptOneOf('symmetric', 'asymmetric') === 'symmetric';
      const low = p.expression(Precedence.is);
      p.expect('and');
      return { kind: 'between', position, negated, symmetric, operand, low, high: p.expression(OPERAND) };
    }
    case 'in': {
      const right = parseQueryOrList(p);
      if (Array.isArray(right)) return { kind: 'inList', position, negated, operand, items: right };
      const [operator, quantifier] = negated ? (['<>', 'all'] as const) : (['=', 'any'] as const);
      return { kind: 'quantifiedQuery', position, operator, quantifier, left: operand, query: right };
    }
    case 'like':
    case 'ilike': {
      if (p.at('any') || p.at('some') || p.at('all')) throw p.unsupported('LIKE with ANY or ALL');
      const pattern = p.expression(OPERAND);
      return { kind: 'like', position, negated, ignoreCase: key === 'ilike', operand, pattern, escape: parseEscape(p) };
    }
    case 'similar': {
      p.expect('to');
      const pattern = p.expression(OPERAND);
      const escapeCharacter = parseEscape(p);
      const right = call('similar_to_escape', escapeCharacter ? [pattern, escapeCharacter] : [pattern], position);
      return { kind: 'binary', position, operator: negated ? '!~' : '~', left: operand, right };
    }
    default:
      throw p.unsupported(key.toUpperCase(), position);
  }
}

function parseEscape(p: Parser): Expression | undefined {
  if (p.accept('escape')) return p.expression(OPERAND);
  if (!p.acceptPhrase('{', 'escape')) return undefined;
  const character = p.expression();
  p.expect('}');
  return character;
}

/** From the ANY, SOME or ALL after a comparison's operator. */
export function parseQuantified(
  p: Parser,
  left: Expression,
  operator: ComparisonOperator,
  position: number,
): Expression {
  const word = p.advance();
  const quantifier = word.key === 'all' ? 'all' : 'any';
  const right = parseQueryOrList(p);
  if (!Array.isArray(right)) return { kind: 'quantifiedQuery', position, operator, quantifier, left, query: right };
  if (right.length > 1) throw p.mistake('expected a query or one array after it, not a list', word);
  return { kind: 'quantifiedArray', position, operator, quantifier, left, array: right[0] };
}
