import { SqlError } from '../../../sql-error.js';
import type { Expression } from '../../tree/expression.js';
import type { LockingClause, Query } from '../../tree/query.js';
import { literal } from '../expressions/made-up-nodes.js';
import { parseOrderBy } from '../expressions/order-by.js';
import { parseIdentifier } from '../names.js';
import type { Parser } from '../parser.js';

type Draft = { -readonly [Field in keyof Query]: Query[Field] };

/** Adds ORDER BY, limits and locking to `inner`, which has some already if it was in parentheses. */
export function parseQueryTail(p: Parser, inner: Query): Query {
  if (!p.atQueryContinuation() && !p.at('{')) return inner;
  const query: Draft = { ...inner };
  if (p.at('order')) {
    if (query.orderBy.length > 0) throw p.mistake('the query already has an ORDER BY');
    query.orderBy = parseOrderBy(p);
  }
  const locking = [...query.locking];
  for (;;) {
    if (p.acceptPhrase('for', 'read', 'only') || p.acceptPhrase('for', 'fetch', 'only')) continue;
    if (p.at('for')) locking.push(parseLocking(p));
    else if (p.at('limit') || p.at('fetch')) parseLimit(p, query);
    else if (p.at('offset')) parseOffset(p, query);
    else if (p.atPhrase('{', 'limit')) parseJdbcLimit(p, query);
    else break;
  }
  query.locking = locking;
  return query;
}

function parseLimit(p: Parser, query: Draft): void {
  if (query.limit !== undefined) throw p.mistake('the query already has a limit');
  const { key, position } = p.advance();
  if (key === 'limit') {
    query.limit = p.accept('all') ? { kind: 'null', position } : p.expression();
    if (p.takesLimitPair && query.offset === undefined && p.accept(','))
      [query.offset, query.limit] = [query.limit, p.expression()];
    if (p.at(',')) throw p.unexpected('OFFSET, as in LIMIT 10 OFFSET 20');
    return;
  }
  p.expectOneOf('first', 'next');
  query.limit = parseFetchCount(p);
  p.expectOneOf('rows', 'row');
  query.withTies = p.choose({ only: false, 'with ties': true });
  if (query.withTies && query.orderBy.length === 0) {
    throw new SqlError('42601', 'WITH TIES cannot be specified without ORDER BY clause', { position });
  }
}

function parseFetchCount(p: Parser): Expression {
  const isLeftOut = (p.at('row') || p.at('rows')) && (p.peek().key === 'only' || p.peek().key === 'with');
  return isLeftOut ? literal('number', '1', p.position) : p.expression();
}

function parseOffset(p: Parser, query: Draft): void {
  if (query.offset !== undefined) throw p.mistake('the query already has an OFFSET');
  p.advance();
  query.offset = p.expression();
  p.acceptOneOf('rows', 'row');
}

function parseJdbcLimit(p: Parser, query: Draft): void {
  p.expect('{');
  parseLimit(p, query);
  if (p.at('offset')) parseOffset(p, query);
  p.expect('}');
}

function parseLocking(p: Parser): LockingClause {
  const { position } = p.advance();
  const strength = p.choose({
    update: 'update',
    'no key update': 'update',
    share: 'share',
    'key share': 'share',
  } as const);
  const of = p.accept('of') ? p.list(() => parseIdentifier(p, 'a table or column name')) : [];
  const wait = p.accept('nowait') ? 'noWait' : p.acceptPhrase('skip', 'locked') ? 'skipLocked' : 'wait';
  return { kind: 'locking', position, strength, of, wait };
}
