// The results of `show` and `describe`, from the server's catalog.
import { QueryError, type QueryResult, type Value } from '../../../client/index.js';
import { forceQuotes } from '../../../sql/syntax/printer/spelling.js';
import type { CatalogQuery } from '../read-catalog.js';
import type { ShowCommand, TableName } from './script-command.js';

const CLASSES = 'pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace';
const IS_ASKED_FOR = `(n.oid = CAST($1 AS oid)
  OR ($1 IS NULL AND n.nspname NOT IN ('sys', 'pg_catalog', 'information_schema')))`;

const SCHEMAS = 'SELECT nspname AS schema_name FROM pg_catalog.pg_namespace ORDER BY 1';
const TABLES = `SELECT n.nspname AS schema_name, c.relname AS table_name FROM ${CLASSES}
  WHERE c.relkind = 'r' AND ${IS_ASKED_FOR} ORDER BY 1, 2`;
const VIEWS = `SELECT n.nspname AS schema_name, c.relname AS view_name FROM ${CLASSES}
  WHERE c.relkind = 'v' AND ${IS_ASKED_FOR} ORDER BY 1, 2`;
const INDEXES = String.raw`SELECT n.nspname AS schema_name, c.relname AS table_name, x.relname AS index_name,
    CASE WHEN i.indisprimary THEN 'primary key' WHEN i.indisunique THEN 'unique' ELSE 'index' END AS kind,
    regexp_replace(pg_get_indexdef(x.oid), '^.* USING btree \((.*)\)$', '\1') AS columns
  FROM ${CLASSES} JOIN pg_catalog.pg_index i ON i.indrelid = c.oid JOIN pg_catalog.pg_class x ON x.oid = i.indexrelid
  WHERE ${IS_ASKED_FOR} AND (c.oid = CAST($2 AS oid) OR $2 IS NULL) ORDER BY 1, 2, 3`;
const COLUMNS = `SELECT a.attname AS column_name, format_type(a.atttypid, a.atttypmod) AS type,
    CASE WHEN a.attnotnull THEN 'NO' ELSE 'YES' END AS nullable,
    CASE WHEN a.attnum = ANY (i.indkey) THEN 'primary' ELSE '' END AS key,
    CASE a.attidentity WHEN 'a' THEN 'always as identity' WHEN 'd' THEN 'as identity'
      ELSE coalesce(pg_get_expr(d.adbin, d.adrelid), '') END AS "default"
  FROM pg_catalog.pg_attribute a
    LEFT JOIN pg_catalog.pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
    LEFT JOIN pg_catalog.pg_index i ON i.indrelid = a.attrelid AND i.indisprimary
  WHERE a.attrelid = CAST($1 AS oid) ORDER BY a.attnum`;

/** Without a schema or table, the system's own schemas are left out. */
export async function listObjects(query: CatalogQuery, command: ShowCommand): Promise<QueryResult<Value[]>> {
  const schema = command.schema === undefined ? null : await findSchema(query, command.schema);
  switch (command.listing) {
    case 'schemas':
      return query(SCHEMAS);
    case 'tables':
      return query(TABLES, [schema]);
    case 'views':
      return query(VIEWS, [schema]);
    case 'indexes':
      return query(INDEXES, [schema, command.table === undefined ? null : await findTable(query, command.table)]);
  }
}

export async function listColumns(query: CatalogQuery, table: TableName): Promise<QueryResult<Value[]>> {
  return query(COLUMNS, [await findTable(query, table)]);
}

async function findSchema(query: CatalogQuery, name: string): Promise<Value> {
  const [[oid]] = (await query('SELECT CAST(to_regnamespace($1) AS oid)', [forceQuotes(name)])).rows;
  if (oid !== null) return oid;
  throw new QueryError({ code: '3F000', message: `schema "${name}" does not exist`, hint: 'Try show schemas;' });
}

async function findTable(query: CatalogQuery, { schema, name }: TableName): Promise<Value> {
  const parts = schema === undefined ? [name] : [schema, name];
  const [[oid]] = (await query('SELECT CAST(to_regclass($1) AS oid)', [parts.map(forceQuotes).join('.')])).rows;
  if (oid !== null) return oid;
  const message = `relation "${parts.join('.')}" does not exist`;
  throw new QueryError({ code: '42P01', message, hint: 'Try show tables;' });
}
