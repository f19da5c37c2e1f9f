import type { ExternalValue } from '../../sql/types/external-value.js';
import type { RowLoader } from './row-loader.js';

export interface ColumnNames {
  readonly all: readonly string[];
  readonly key: readonly string[];
}

/** The default export of a loader of the server's own, which is also told the table's columns. */
export interface BuiltInLoader extends Omit<RowLoader, 'getRow'> {
  /** Called by ATTACH_LOADER on an instance of its own. A throw fails the statement with its message. */
  checkParams(params: string): void;
  getRow(schema: string, table: string, primaryKey: ExternalValue[], columns: ColumnNames): Promise<unknown>;
}

/** The names that ATTACH_LOADER takes without a classpath, each with its module. */
export const BUILT_IN_LOADERS: ReadonlyMap<string, URL> = new Map([
  ['gridd.PostgresLoader', new URL('../builtin/postgres/postgres-loader.js', import.meta.url)],
]);
