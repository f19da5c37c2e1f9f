import { SqlError } from '../sql-error.js';

export const DIALECTS = ['mysql', 'transactsql', 'sqlite'] as const;

/** The SQL of another database. The names are those of node-sql-parser's grammars. */
export type Dialect = (typeof DIALECTS)[number];

/** On a connection with a dialect, a statement that starts with this is in the grid's own SQL. */
export const GRID_SQL_MARK = '/*gridd*/';

export function checkDialect(name: unknown): Dialect {
  const dialect = DIALECTS.find((each) => each === name);
  if (dialect === undefined) throw new SqlError('22023', `the dialect must be one of ${DIALECTS.join(', ')}`);
  return dialect;
}
