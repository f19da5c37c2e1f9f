import type { FromItem, Join, Query, TableAlias } from '../../tree/query.js';
import { parseFunctionCall } from '../expressions/function-call.js';
import { parseParenthesizedQuery } from '../expressions/parentheses.js';
import {
  atBareAlias,
  parseColumnList,
  parseName,
  parseOptionalColumnList,
  parseQualifiedName,
  parseTableName,
} from '../names.js';
import type { Parser } from '../parser.js';
import { readArchiveHint } from './archive-hint.js';

const JOIN_WORDS = new Set(['join', 'inner', 'left', 'right', 'full', 'cross', 'natural']);

/** One item of a FROM list, with the joins that follow it. */
export function parseFromItem(p: Parser): FromItem {
  const outer = p.depth.enter(p.position);
  let item = parseSource(p);
  while (JOIN_WORDS.has(p.token.key)) {
    item = parseJoin(p, item);
    p.depth.extendChain(item.position);
  }
  p.depth.leave(outer);
  return item;
}

function parseJoin(p: Parser, left: FromItem): Join {
  const { position } = p;
  const isCross = p.accept('cross');
  const natural = !isCross && p.accept('natural');
  const type = (isCross ? undefined : p.acceptOneOf('inner', 'left', 'right', 'full')) ?? 'inner';
  if (type !== 'inner') p.accept('outer');
  p.expect('join');
  if (isCross || natural) return { kind: 'join', position, type, left, right: parseSource(p), natural };
  // Joins that come before this one's condition belong to its right side: `a JOIN b JOIN c ON x ON y`.
  const right = parseFromItem(p);
  if (p.expectOneOf('on', 'using') === 'on') {
    return { kind: 'join', position, type, left, right, natural, on: p.expression() };
  }
  return { kind: 'join', position, type, left, right, natural, using: parseColumnList(p) };
}

function parseSource(p: Parser): FromItem {
  const { position } = p;
  if (p.at('(')) return parseParenthesized(p);
  if (p.acceptPhrase('{', 'oj')) {
    const join = parseFromItem(p);
    p.expect('}');
    return join;
  }
  if (p.atPhrase('lateral', '(')) {
    p.advance();
    return derivedTable(p, position, true, parseParenthesizedQuery(p));
  }
  // Derby wraps a table function in TABLE (…).
  if (p.acceptPhrase('table', '(')) return parseTableFunction(p, true);
  if (p.at('lateral') && atFunction(p, 1)) p.advance();
  if (atFunction(p, 0)) return parseTableFunction(p, false);
  const name = parseTableName(p);
  const hintAfterName = readArchiveHint(p);
  const alias = parseAlias(p);
  const queryHdfs = readArchiveHint(p) ?? hintAfterName;
  if (p.at('tablesample')) throw p.unsupported('TABLESAMPLE');
  return { kind: 'table', position, name, alias, ...(queryHdfs !== undefined && { queryHdfs }) };
}

function atFunction(p: Parser, distance: number): boolean {
  const next = p.peek(distance + 1).key;
  return next === '(' || (next === '.' && p.peek(distance + 3).key === '(');
}

function parseTableFunction(p: Parser, isWrapped: boolean): FromItem {
  const { position } = p;
  const { schema, name } = p.accept('current_schema')
    ? { schema: undefined, name: 'current_schema' }
    : parseQualifiedName(p, 'a table name');
  const call = parseFunctionCall(p, schema, name, position);
  if (isWrapped) p.expect(')');
  const withOrdinality = p.acceptPhrase('with', 'ordinality');
  return { kind: 'tableFunction', position, call, withOrdinality, alias: parseAlias(p) };
}

/** `((SELECT …` can start a query or a join, so the inner part is read as a FROM item, and what follows it decides. */
function parseParenthesized(p: Parser): FromItem {
  const { position } = p;
  if (p.atQueryStart(1) && !(p.peek().key === 'table' && p.peek(2).key === '(')) {
    return derivedTable(p, position, false, parseParenthesizedQuery(p));
  }
  p.advance();
  const inner = parseFromItem(p);
  if (inner.kind === 'derivedTable' && inner.alias === undefined && !inner.lateral) {
    const query = p.query(inner.query);
    p.expect(')');
    return derivedTable(p, position, false, query);
  }
  if (inner.kind !== 'join' || inner.alias !== undefined) throw p.unexpected('JOIN');
  p.expect(')');
  return { ...inner, alias: parseAlias(p) };
}

function derivedTable(p: Parser, position: number, lateral: boolean, query: Query): FromItem {
  return { kind: 'derivedTable', position, lateral, query, alias: parseAlias(p) };
}

function parseAlias(p: Parser): TableAlias | undefined {
  if (!p.accept('as') && (!atBareAlias(p) || p.wordsAfterQuery?.has(p.token.key))) return undefined;
  const name = parseName(p, 'an alias');
  return { name, columns: parseOptionalColumnList(p).map((column) => column.name) };
}
