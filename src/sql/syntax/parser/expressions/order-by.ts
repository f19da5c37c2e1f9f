import type { OrderItem } from '../../tree/expression.js';
import type { Parser } from '../parser.js';

/** Empty if there is no ORDER BY. */
export function parseOrderBy(p: Parser): OrderItem[] {
  if (!p.accept('order')) return [];
  p.expect('by');
  return p.list(parseOrderItem);
}

function parseOrderItem(p: Parser): OrderItem {
  const expression = p.expression();
  const descending = p.accept('using') ? p.expectOneOf('<', '>') === '>' : p.acceptOneOf('asc', 'desc') === 'desc';
  const nullsFirst = p.accept('nulls') ? p.expectOneOf('first', 'last') === 'first' : descending !== p.nullIsLowest;
  return { expression, descending, nullsFirst };
}
