import type { Expression, FunctionCall } from '../../tree/expression.js';
import type { Parser } from '../parser.js';
import { parseOrderBy } from './order-by.js';
import { parseOver } from './window.js';

type Draft = { -readonly [Field in keyof FunctionCall]: FunctionCall[Field] };

/** From the parenthesis after a function's name, through FILTER and OVER. */
export function parseFunctionCall(p: Parser, schema: string | undefined, name: string, position: number): FunctionCall {
  const call: Draft = { kind: 'call', position, schema, name, args: [] };
  p.expect('(');
  if (p.accept('*')) {
    call.star = true;
    p.expect(')');
  } else if (!p.accept(')')) {
    if (p.acceptOneOf('distinct', 'all') === 'distinct') call.distinct = true;
    call.args = p.list(() => p.expression());
    if (p.at('order')) call.orderBy = parseOrderBy(p);
    p.closeList(')');
  }
  if (p.atPhrase('within', 'group')) throw p.unsupported('WITHIN GROUP');
  if (p.acceptPhrase('filter', '(')) call.filter = parseFilter(p);
  if (p.accept('over')) call.over = parseOver(p);
  return call;
}

function parseFilter(p: Parser): Expression {
  p.expect('where');
  const condition = p.expression();
  p.expect(')');
  return condition;
}
