// It is loaded on first use, with the parser.
import { ALL_ROWS } from '../../../protocol/requests.js';
import type { Expression } from '../../../sql/syntax/tree/expression.js';
import type { Query, SelectItem } from '../../../sql/syntax/tree/query.js';
import { mapTree } from '../../../sql/syntax/walk.js';
import type { Value } from '../../api.js';
import { QueryError } from '../../errors.js';
import { Call } from '../../wire/call.js';
import { executeRequest } from '../../wire/execute-request.js';
import type { Argument } from '../arguments.js';
import type { Invocation, Page } from '../invocation.js';
import { type TableQuery, toTableQuery } from '../table-query.js';
import { requireQuery, sqlTextOf } from '../tree-work.js';
import { KeptRows, type RowSource } from './row-source.js';

const USER = 'a scroll-sensitive reader';

/** Runs the query for its rows' keys, which fix the rows and their order. Each row is read by its key when reached. */
export async function openKeysetRows(
  invocation: Invocation,
  pageRows: number | undefined,
): Promise<{ first: Page; rows: RowSource }> {
  const query = requireQuery(await invocation.tree(), `read by ${USER}`);
  const tableQuery = await toTableQuery(invocation, query, USER);
  const keyLength = tableQuery.primaryKey.length;
  const { args } = await invocation.arranged();
  const lookUp = lookUpByKey(query, tableQuery, args);
  const text = sqlTextOf(lookUp.query);

  const pages = (await invocation.withTree(withKeys(query, tableQuery))).readPages(pageRows);
  const first = (await pages.next().catch(refuseAggregate)).value as Page;
  const keys = new KeptRows(first.rows, pages, (row) => row.slice(-keyLength));
  const rowAt = async (index: number): Promise<Value[] | null | undefined> => {
    const key = await keys.rowAt(index);
    if (key === undefined) return undefined;
    const keyArgs = key.map((value) => ({ name: undefined, type: null, value, output: undefined }));
    const request = executeRequest(invocation.bind(text, [...keyArgs, ...lookUp.args]), ALL_ROWS);
    const call = new Call<Page>(request, { signal: invocation.signal, rowMode: 'array' });
    const { rows } = await call.sendThrough(invocation.sink);
    if (rows.length > 1) throw new QueryError({ code: '0A000', message: `${USER} needs one row for each key` });
    return rows[0] ?? null;
  };
  return {
    first: { ...first, columns: first.columns.slice(0, -keyLength) },
    rows: { rowAt, count: () => keys.count(), close: () => keys.close() },
  };
}

/** Only the server knows which functions aggregate. It says so by refusing the key in the select list. */
function refuseAggregate(error: unknown): never {
  if (!(error instanceof QueryError) || error.code !== '42803') throw error;
  throw new QueryError({ code: '0A000', message: `${USER} needs a SELECT without aggregate functions` });
}

function column(name: string): Expression {
  return { kind: 'column', position: 0, name };
}

/** The key comes last, and under names of its own, so that ORDER BY still means what it did. */
function withKeys(query: Query, { select, primaryKey }: TableQuery): Query {
  const keyItems = primaryKey.map(
    (name, index): SelectItem => ({ kind: 'item', position: 0, expression: column(name), alias: `row key ${index}` }),
  );
  return { ...query, body: { ...select, items: [...select.items, ...keyItems] } };
}

/** The select list for one key. Its parameters are the key, and then `args`: those that the list itself uses. */
function lookUpByKey(
  query: Query,
  { select, primaryKey }: TableQuery,
  allArgs: readonly Argument[],
): { query: Query; args: Argument[] } {
  const used: number[] = [];
  const items = mapTree(select.items, (node) => {
    if (node.kind !== 'parameter') return node;
    if (!used.includes(node.index)) used.push(node.index);
    return { kind: 'parameter', position: 0, index: primaryKey.length + used.indexOf(node.index) };
  });
  const tests = primaryKey.map(
    (name, index): Expression => ({
      kind: 'comparison',
      position: 0,
      operator: '=',
      left: column(name),
      right: { kind: 'parameter', position: 0, index },
    }),
  );
  const where: Expression = tests.length === 1 ? tests[0] : { kind: 'and', position: 0, operands: tests };
  return {
    query: {
      kind: 'query',
      position: query.position,
      body: { ...select, items, where, windows: [] },
      orderBy: [],
      withTies: false,
      locking: [],
    },
    args: used.map((index) => allArgs[index]),
  };
}
