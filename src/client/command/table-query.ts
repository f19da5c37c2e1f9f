// It is loaded on first use, with the parser.
import type { TableBody } from '../../protocol/replies.js';
import { DESCRIBE_TABLE } from '../../protocol/requests.js';
import type { QualifiedName } from '../../sql/syntax/tree/node.js';
import type { Query, Select } from '../../sql/syntax/tree/query.js';
import { forEachNode } from '../../sql/syntax/walk.js';
import { QueryError } from '../errors.js';
import { Call } from '../wire/call.js';
import type { Route } from './command-source.js';

/** A query each of whose rows is one row of one table. */
export interface TableQuery {
  readonly select: Select;
  readonly table: QualifiedName;
  readonly primaryKey: readonly string[];
  /** For each column of the result, the table's column that it is; undefined if it is computed. */
  readonly origins: readonly (string | undefined)[];
}

/** Throws 0A000, with a message that starts with `user`, if the query is of another kind. */
export async function toTableQuery(route: Route, query: Query, user: string): Promise<TableQuery> {
  const refuse = (need: string): QueryError => new QueryError({ code: '0A000', message: `${user} needs ${need}` });
  const select = query.body;
  const from = select.kind === 'select' && select.from.length === 1 ? select.from[0] : undefined;
  if (select.kind !== 'select' || from?.kind !== 'table' || query.with || from.alias?.columns.length) {
    throw refuse('a SELECT from one table, without WITH, a join, a subquery in FROM or post-processing');
  }
  if (
    select.distinct ||
    select.distinctOn.length > 0 ||
    select.groupBy.length > 0 ||
    select.having ||
    hasWindow(select)
  ) {
    throw refuse('a SELECT without DISTINCT, grouping or window functions');
  }
  const table = from.name;
  const call = new Call<TableBody>([DESCRIBE_TABLE, 0, [table.schema ?? null, table.name]], route);
  const { columns, primaryKey } = await call.sendThrough(route.sink);
  if (primaryKey.length === 0) throw refuse(`a primary key on table "${table.name}"`);
  const origins = select.items.flatMap((item): readonly (string | undefined)[] => {
    if (item.kind === 'star') return columns;
    const { expression } = item;
    return [expression.kind === 'column' && columns.includes(expression.name) ? expression.name : undefined];
  });
  return { select, table, primaryKey, origins };
}

function hasWindow({ items }: Select): boolean {
  let found = false;
  forEachNode(items, (node) => {
    found ||= node.kind === 'call' && node.over !== undefined;
    return node.kind !== 'query';
  });
  return found;
}
