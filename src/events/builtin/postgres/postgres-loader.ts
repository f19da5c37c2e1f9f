import pg from 'pg';
import type { ExternalValue } from '../../../sql/types/external-value.js';
import type { BuiltInLoader, ColumnNames } from '../../loaders/built-in-loader.js';
import type { LoaderContext } from '../../loaders/row-loader.js';
import { networkErrorText } from '../network-error-text.js';
import { valueText } from '../value-text.js';
import { clientConfig } from './connect-database.js';
import { type DatabaseParams, parseDatabaseParams } from './database-params.js';
import { findCounterpart } from './target-table.js';

const OPTION_NAMES = ['schema', 'query'];
const MAX_CONNECTIONS = 8;
/** The grid reads each value from its text, so the text must be exact, and in the forms that it knows. */
const TEXT_FORMS = "SET DateStyle = 'ISO'; SET IntervalStyle = 'postgres'; SET extra_float_digits = 3";
const AS_TEXT = { getTypeParser: () => (text: string) => text } as pg.CustomTypesConfig;

/** Reads a key's row from the PostgreSQL table of the same name, or by the query that it is given. */
export default class PostgresLoader implements BuiltInLoader {
  private params!: DatabaseParams;
  private pool!: pg.Pool;
  /** For each connection that has been set up, the tables that it has found, by the grid's names. */
  private readonly tablesByClient = new WeakMap<pg.PoolClient, Map<string, string>>();

  checkParams(params: string): void {
    parseDatabaseParams(params, OPTION_NAMES);
  }

  init(params: string, context: LoaderContext): void {
    this.params = parseDatabaseParams(params, OPTION_NAMES);
    for (const warning of this.params.warnings) context.log(warning, 'warn');
    this.pool = new pg.Pool({ ...clientConfig(this.params.url), max: MAX_CONNECTIONS, types: AS_TEXT });
    this.pool.on('error', (error) => context.log(`lost an idle connection: ${error.message}`, 'warn'));
    // A connection that is lost while in use also fails its query, which reports it.
    this.pool.on('connect', (client) => client.on('error', () => {}));
  }

  async getRow(schema: string, table: string, key: ExternalValue[], columns: ColumnNames): Promise<unknown> {
    const client = await this.pool.connect().catch((error: unknown) => {
      throw new Error(`cannot connect to PostgreSQL at ${this.params.url.host}: ${networkErrorText(error)}`);
    });
    let hasFailed = true;
    try {
      const text = await this.prepare(client, schema, table, columns);
      const { rows } = await client.query({ text, values: key.map(valueText), rowMode: 'array' });
      hasFailed = false;
      if (rows.length > 1) throw new Error('PostgreSQL has more than one row for the key');
      return rows[0];
    } finally {
      client.release(hasFailed);
    }
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  /** Sets a new connection up, and returns the query for a key. */
  private async prepare(client: pg.PoolClient, schema: string, table: string, columns: ColumnNames): Promise<string> {
    const { options } = this.params;
    const tables = this.tablesByClient.get(client) ?? new Map<string, string>();
    if (!this.tablesByClient.has(client)) await client.query(TEXT_FORMS);
    this.tablesByClient.set(client, tables);
    const query = options.get('query');
    if (query !== undefined) return query;
    const name = JSON.stringify([schema, table]);
    const source = tables.get(name) ?? (await findCounterpart(client, schema, table, options.get('schema'))).name;
    tables.set(name, source);
    const tests = columns.key.map((column, part) => `${pg.escapeIdentifier(column)} = $${part + 1}`);
    return `SELECT ${columns.all.map(pg.escapeIdentifier).join(', ')} FROM ${source} WHERE ${tests.join(' AND ')} LIMIT 2`;
  }
}
