import type { Client, QueryResult, Value } from '../../client/index.js';
import { GRID_SQL_MARK } from '../../sql/dialects/dialect.js';

export type CatalogQuery = (sql: string, values?: readonly Value[]) => Promise<QueryResult<Value[]>>;

/** The catalog lists `sys` only while it is in the search path. */
const LIST_SYS = "SELECT set_config('search_path', current_setting('search_path') || ', sys', true)";

/**
 * Runs the command's own queries on the user's connection, so that they see its search path and its uncommitted
 * DDL. They are undone afterwards, so one that fails or is cancelled does not fail the user's transaction.
 */
export async function readCatalog<T>(
  client: Client,
  signal: AbortSignal | undefined,
  read: (query: CatalogQuery) => Promise<T>,
): Promise<T> {
  const isNested = client.transactionStatus !== 'idle';
  await client.query(GRID_SQL_MARK + (isNested ? 'SAVEPOINT gridd_catalog' : 'BEGIN'));
  try {
    const query: CatalogQuery = (sql, values) =>
      client.query(GRID_SQL_MARK + sql, values, { rowMode: 'array', signal });
    await query(LIST_SYS);
    return await read(query);
  } finally {
    const undo = isNested ? ['ROLLBACK TO gridd_catalog', 'RELEASE gridd_catalog'] : ['ROLLBACK'];
    for (const sql of undo) await client.query(GRID_SQL_MARK + sql);
  }
}
