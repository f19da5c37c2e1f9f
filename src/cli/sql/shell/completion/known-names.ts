import type { CatalogQuery } from '../../read-catalog.js';

export interface KnownTable {
  readonly schema: string;
  readonly name: string;
  /** Whether its name finds it without its schema. */
  readonly isVisible: boolean;
  readonly columns: string[];
}

/** What completion knows of the server's catalog. */
export interface KnownNames {
  readonly schemas: readonly string[];
  readonly tables: readonly KnownTable[];
}

const MAX_COLUMNS = 100_000;
const COLUMNS = `SELECT n.nspname, c.relname, pg_table_is_visible(c.oid), a.attname
  FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
    JOIN pg_catalog.pg_attribute a ON a.attrelid = c.oid
  WHERE c.relkind IN ('r', 'v') ORDER BY 1, 2, a.attnum LIMIT ${MAX_COLUMNS}`;

export async function readKnownNames(query: CatalogQuery): Promise<KnownNames> {
  const schemas = (await query('SELECT nspname FROM pg_catalog.pg_namespace')).rows.map(([name]) => String(name));
  const tables: KnownTable[] = [];
  for (const [schema, name, isVisible, column] of (await query(COLUMNS)).rows as [string, string, boolean, string][]) {
    const last = tables.at(-1);
    if (last?.schema === schema && last.name === name) last.columns.push(column);
    // The system's tables would crowd out the user's, so they are offered only after their schema.
    else tables.push({ schema, name, isVisible: isVisible && !/^(sys|pg_catalog)$/.test(schema), columns: [column] });
  }
  return { schemas, tables };
}
