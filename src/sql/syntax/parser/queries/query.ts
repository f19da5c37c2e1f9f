import { SqlError } from '../../../sql-error.js';
import type { CommonTable, Query, QueryBody, SetOperation, WithClause } from '../../tree/query.js';
import { parseParenthesizedQuery } from '../expressions/parentheses.js';
import { parseName, parseOptionalColumnList } from '../names.js';
import type { Parser } from '../parser.js';
import { parseQueryTail } from './query-tail.js';
import { parseSelect, parseTableShorthand } from './select.js';
import { parseValues } from './values.js';

export interface QueryStart {
  /** The WITH clause or the first operand, where the caller had to read it to know that a query is here. */
  readonly with?: WithClause;
  readonly first?: Query;
  /** Whether the first SELECT may leave its list out. */
  readonly allowsEmptyList?: boolean;
}

export function parseQueryFrom(p: Parser, start: QueryStart): Query {
  const outer = p.depth.enter(p.position);
  const withClause = start.with ?? (start.first === undefined ? parseWith(p) : undefined);
  const first = start.first ?? parseOperand(p, start.allowsEmptyList);
  let query = parseQueryTail(p, parseSetOperations(p, parseSetOperations(p, first, true), false));
  if (withClause !== undefined) {
    if (query.with !== undefined) {
      throw new SqlError('42601', 'multiple WITH clauses not allowed', { position: query.with.position });
    }
    query = { ...query, position: withClause.position, with: withClause };
  }
  p.depth.leave(outer);
  return query;
}

/** A query that is nothing but its body. */
export function queryOf(body: QueryBody): Query {
  return { kind: 'query', position: body.position, body, orderBy: [], withTies: false, locking: [] };
}

export function parseWith(p: Parser): WithClause | undefined {
  const { position } = p;
  if (!p.accept('with')) return undefined;
  const recursive = p.accept('recursive');
  return { kind: 'with', position, recursive, tables: p.list(parseCommonTable) };
}

function parseCommonTable(p: Parser): CommonTable {
  const { position } = p;
  const name = parseName(p, 'a name for the query');
  const columns = parseOptionalColumnList(p).map((column) => column.name);
  p.expect('as');
  const materialized = p.acceptPhrase('not', 'materialized') ? false : p.accept('materialized') || undefined;
  if (p.at('(') && ['insert', 'update', 'delete', 'put'].includes(p.peek().key)) {
    throw p.unsupported('a write inside WITH', p.peek().position);
  }
  const query = parseParenthesizedQuery(p);
  if (p.at('search') || p.at('cycle')) throw p.unsupported(`the ${p.token.key.toUpperCase()} clause`);
  return { kind: 'commonTable', position, name, columns, materialized, query };
}

function parseOperand(p: Parser, allowsEmptyList = false): Query {
  switch (p.token.key) {
    case 'select':
      return queryOf(parseSelect(p, allowsEmptyList));
    case 'values':
      return queryOf(parseValues(p));
    case 'table':
      return queryOf(parseTableShorthand(p));
    case '(':
      return parseParenthesizedQuery(p);
    default:
      throw p.unexpected('SELECT, VALUES or "("');
  }
}

/** The operators of one level: INTERSECT, which binds tighter, or UNION and EXCEPT. A run of one operator is one node. */
function parseSetOperations(p: Parser, first: Query, isIntersection: boolean): Query {
  let result = first;
  let run: (SetOperation & { readonly operands: Query[] }) | undefined;
  while (
    p.at('intersect')
      ? isIntersection === p.intersectBindsTighter
      : !isIntersection && (p.at('union') || p.at('except'))
  ) {
    const { position } = p;
    const operator = p.expectOneOf('union', 'intersect', 'except');
    const all = p.acceptOneOf('all', 'distinct') === 'all';
    const outer = p.depth.enter(position);
    const operand = isIntersection ? parseOperand(p) : parseSetOperations(p, parseOperand(p), true);
    p.depth.leave(outer);
    if (run?.operator === operator && run.all === all) {
      run.operands.push(operand);
    } else {
      run = { kind: 'setOperation', position, operator, all, operands: [result, operand] };
      result = queryOf(run);
      p.depth.extendChain(position);
    }
  }
  return result;
}
