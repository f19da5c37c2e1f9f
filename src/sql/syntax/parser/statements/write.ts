import type { Query, SelectItem, WithClause } from '../../tree/query.js';
import type { Delete, Insert, OnConflict, Update, WriteStatement } from '../../tree/write.js';
import { atBareAlias, parseColumnList, parseIdentifier, parseName, parseTableName } from '../names.js';
import type { Parser } from '../parser.js';
import { readArchiveHint } from '../queries/archive-hint.js';
import { parseFromItem } from '../queries/from-item.js';
import { parseQueryFrom, parseWith } from '../queries/query.js';
import { parseSelectItem, parseWhere } from '../queries/select.js';
import { parseAssignments } from './assignments.js';

const FIRST_WORDS = new Set(['select', 'insert', 'update', 'delete', 'put', 'with', 'values', 'table', '(']);

export function atQueryOrWrite(p: Parser): boolean {
  return FIRST_WORDS.has(p.token.key);
}

export function parseQueryOrWrite(p: Parser): Query | WriteStatement {
  if (!atQueryOrWrite(p)) throw p.unexpected('SELECT, VALUES, INSERT, PUT, UPDATE or DELETE');
  const withClause = parseWith(p);
  switch (p.token.key) {
    case 'insert':
    case 'put':
      return parseInsert(p, withClause);
    case 'update':
      return parseUpdate(p, withClause);
    case 'delete':
      return parseDelete(p, withClause);
    default: {
      const query = parseQueryFrom(p, { with: withClause });
      parseQueryIsolation(p);
      return query;
    }
  }
}

/** Derby's `WITH UR` and `WITH CS` ask for no more than every query gets. */
function parseQueryIsolation(p: Parser): void {
  if (p.atPhrase('with', 'rs') || p.atPhrase('with', 'rr')) throw p.unsupported('an isolation level for one query');
  if (!p.acceptPhrase('with', 'ur')) p.acceptPhrase('with', 'cs');
}

function parseInsert(p: Parser, withClause: WithClause | undefined): Insert {
  const { key, position } = p.advance();
  const put = key === 'put';
  p.expect('into');
  const table = parseTableName(p);
  const alias = p.accept('as') ? parseName(p, 'an alias') : undefined;
  const columns = p.at('(') && !p.atQueryStart(1) && p.peek().key !== '(' ? parseColumnList(p) : [];
  const overriding = p.accept('overriding')
    ? p.choose({ 'system value': 'system', 'user value': 'user' } as const)
    : undefined;
  const source = columns.length === 0 && p.acceptPhrase('default', 'values') ? undefined : parseInsertSource(p);
  if (put && p.at('on')) throw p.mistake('PUT INTO always replaces a row, so it cannot have ON CONFLICT');
  const onConflict = p.at('on') ? parseOnConflict(p, alias ?? table.name) : undefined;
  const returning = parseReturning(p);
  return {
    kind: 'insert',
    position,
    with: withClause,
    put,
    table,
    alias,
    columns,
    overriding,
    source,
    onConflict,
    returning,
  };
}

export function parseInsertSource(p: Parser): Query {
  const query = p.query();
  const isBare = query.orderBy.length === 0 && query.limit === undefined && query.offset === undefined;
  if (isBare && p.listsWithDefault.at(-1)?.values === query.body) p.listsWithDefault.pop();
  return query;
}

export function parseOnConflict(p: Parser, target: string): OnConflict {
  const { position } = p;
  p.expectPhrase('on', 'conflict');
  const isAny = p.accept('any');
  const constraint = !isAny && p.acceptPhrase('on', 'constraint') ? parseIdentifier(p, 'a constraint name') : undefined;
  const columns = !isAny && constraint === undefined && p.at('(') ? parseColumnList(p) : [];
  if (p.at('where')) throw p.unsupported('ON CONFLICT for a partial index');
  p.expect('do');
  const action = p.token;
  if (p.expectOneOf('nothing', 'update') === 'nothing') return { kind: 'onConflict', position, columns, constraint };
  if (!isAny && constraint === undefined && columns.length === 0) {
    throw p.mistake('expected columns or ON CONSTRAINT between ON CONFLICT and DO UPDATE', action);
  }
  const assignments = parseAssignments(p, target);
  return { kind: 'onConflict', position, columns, constraint, update: { assignments, where: parseWhere(p) } };
}

function parseUpdate(p: Parser, withClause: WithClause | undefined): Update {
  const { position } = p.advance();
  const table = parseTableName(p);
  const alias = parseTargetAlias(p);
  const assignments = parseAssignments(p, alias ?? table.name);
  const from = p.accept('from') ? p.list(parseFromItem) : [];
  const where = parseWhere(p);
  const returning = parseReturning(p);
  return { kind: 'update', position, with: withClause, table, alias, assignments, from, where, returning };
}

function parseDelete(p: Parser, withClause: WithClause | undefined): Delete {
  const { position } = p.advance();
  p.expect('from');
  const table = parseTableName(p);
  const alias = parseTargetAlias(p);
  const from = p.accept('using') ? p.list(parseFromItem) : [];
  const where = parseWhere(p);
  return { kind: 'delete', position, with: withClause, table, alias, from, where, returning: parseReturning(p) };
}

export function parseTargetAlias(p: Parser): string | undefined {
  const hintAfterName = readArchiveHint(p);
  const alias = p.accept('as') || atBareAlias(p) ? parseName(p, 'an alias') : undefined;
  if (readArchiveHint(p) ?? hintAfterName)
    throw p.unsupported('the hint queryHDFS on the table that a statement changes');
  return alias;
}

export function parseReturning(p: Parser): SelectItem[] {
  return p.accept('returning') ? p.list(parseSelectItem) : [];
}
