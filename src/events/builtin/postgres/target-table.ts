import pg from 'pg';
import { DEFAULT_SCHEMA } from '../../../engine/catalog/catalog.js';

type Queryable = Pick<pg.ClientBase, 'query'>;

/** A table of the other database. Both names are quoted, ready for SQL. */
export interface TargetTable {
  readonly schema: string;
  /** With its schema. */
  readonly name: string;
}

/** `name` is spelled as in SQL. Rejects with the database's own error if there is no such table. */
export async function findTable(client: Queryable, name: string): Promise<TargetTable> {
  const { rows } = await client.query<TargetTable>(
    `SELECT quote_ident(nspname) AS schema, quote_ident(nspname) || '.' || quote_ident(relname) AS name
     FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace WHERE pg_class.oid = $1::text::regclass`,
    [name],
  );
  return rows[0];
}

/**
 * The table that stands for one of the grid's: of the same name, in `chosenSchema` or else in the same schema.
 * A table of the grid's default schema is also looked for on the database's search path.
 */
export async function findCounterpart(
  client: Queryable,
  schema: string,
  table: string,
  chosenSchema: string | undefined,
): Promise<TargetTable> {
  const bare = pg.escapeIdentifier(table);
  const qualified = `${pg.escapeIdentifier(chosenSchema ?? schema)}.${bare}`;
  if (chosenSchema !== undefined || schema !== DEFAULT_SCHEMA) return findTable(client, qualified);
  const { rows } = await client.query('SELECT 1 WHERE to_regclass($1) IS NULL', [qualified]);
  return findTable(client, rows.length > 0 ? bare : qualified);
}
