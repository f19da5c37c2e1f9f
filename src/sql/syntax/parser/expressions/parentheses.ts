import type { Expression } from '../../tree/expression.js';
import type { Query } from '../../tree/query.js';
import type { Parser } from '../parser.js';

/**
 * A query or a list of expressions, in parentheses. `((SELECT …` can start either, so the inner part is read as an
 * expression first, and what follows it decides.
 */
export function parseQueryOrList(p: Parser): Query | Expression[] {
  p.expect('(');
  if (p.atQueryStart()) return closeQuery(p, p.query());
  const first = p.expression();
  if (first.kind === 'subquery') {
    if (p.at(')')) return closeQuery(p, first.query);
    if (p.atQueryContinuation()) return closeQuery(p, p.query(first.query));
  }
  const items = [first];
  while (p.accept(',')) items.push(p.expression());
  p.closeList(')');
  return items;
}

export function parseParenthesizedQuery(p: Parser): Query {
  p.expect('(');
  return closeQuery(p, p.query());
}

export function parseParenthesizedExpression(p: Parser): Expression {
  p.expect('(');
  const expression = p.expression();
  p.expect(')');
  return expression;
}

/** Zero or more expressions in parentheses. */
export function parseArguments(p: Parser): Expression[] {
  return p.possiblyEmptyList(() => p.expression());
}

function closeQuery(p: Parser, query: Query): Query {
  p.expect(')');
  return query;
}
