import { SqlError } from '../sql-error.js';
import { parseExpressionWithParameters } from '../syntax/parse.js';
import { literal } from '../syntax/parser/expressions/made-up-nodes.js';
import { queryOf } from '../syntax/parser/queries/query.js';
import { plainSelect } from '../syntax/parser/queries/select.js';
import type { Expression, OrderItem } from '../syntax/tree/expression.js';
import type { Query } from '../syntax/tree/query.js';
import type { Statement } from '../syntax/tree/statement.js';
import { mapTree } from '../syntax/walk.js';
import { parameterNamesOf } from './command-tree.js';

export interface SortKey {
  /** The exact name of a column of the result. */
  readonly column: string;
  readonly descending?: boolean;
  /** By default NULL sorts above every value. */
  readonly nullsFirst?: boolean;
}

/** What to do with a query's result, in this order: filter, sort, skip, limit. */
export interface PostProcessing {
  /** A condition on the result's columns, as a tree or as SQL. Parameters in SQL come after the query's own. */
  readonly filter?: Expression | string;
  /** A string is a column's name. */
  readonly sort?: readonly (SortKey | string)[];
  readonly offset?: number;
  readonly limit?: number;
}

/** The result is not checked: `steps` may hold anything. */
export function addPostProcessing(statement: Statement, { filter, sort = [], offset, limit }: PostProcessing): Query {
  if (statement.kind !== 'query') throw new SqlError('42809', 'only a query can be sorted, filtered or limited');
  if (!Array.isArray(sort)) throw new SqlError('22023', 'sort must be a list of columns');
  const range = { ...rowCount('offset', offset), ...rowCount('limit', limit) };
  const isLimited = statement.limit !== undefined || statement.offset !== undefined;
  if (filter === undefined && sort.length === 0 && !isLimited) return { ...statement, ...range };

  const alias = { name: 'result', columns: [] };
  const source = { kind: 'derivedTable', position: 0, lateral: false, query: statement, alias } as const;
  const where = typeof filter === 'string' ? parseFilter(filter, statement) : filter;
  const select = { ...plainSelect({ kind: 'star', position: 0 }, source), where };
  return { ...queryOf(select), orderBy: sort.map(orderItem), ...range };
}

function rowCount(what: 'offset' | 'limit', count: number | undefined): Pick<Query, 'offset' | 'limit'> {
  if (count === undefined) return {};
  if (!Number.isSafeInteger(count) || count < 0) throw new SqlError('22023', `${what} must be a whole number from 0`);
  return { [what]: literal('number', String(count), 0) };
}

function orderItem(key: SortKey | string): OrderItem {
  const {
    column,
    descending = false,
    nullsFirst = descending,
  }: SortKey = typeof key === 'string' ? { column: key } : { ...key };
  return { expression: { kind: 'column', position: 0, name: column }, descending, nullsFirst };
}

/** A `:name` that the query has too is the same parameter. */
function parseFilter(sql: string, query: Query): Expression {
  const { expression, parameterNames } = parseExpressionWithParameters(sql);
  const names = parameterNamesOf(query);
  const indexes = parameterNames.map((name) =>
    name !== undefined && names.includes(name) ? names.indexOf(name) : names.push(name) - 1,
  );
  return mapTree(expression, (node) =>
    node.kind === 'parameter' ? { ...node, index: indexes[node.index], name: parameterNames[node.index] } : node,
  );
}
