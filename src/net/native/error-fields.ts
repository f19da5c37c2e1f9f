import type { EngineLog } from '../../engine/engine-log.js';
import { BatchError } from '../../engine/session/batch-error.js';
import type { ErrorFields } from '../../protocol/replies.js';
import { SqlError } from '../../sql/sql-error.js';
import { lineAndColumn } from '../../sql/syntax/position.js';

/** An error as the protocol carries it. Any but a `SqlError` is the server's own fault, and goes to the log. */
export function errorFields(error: unknown, sql: string, log: EngineLog): ErrorFields {
  if (!(error instanceof SqlError)) {
    log.error({ err: error }, 'a request failed unexpectedly');
    return { code: 'XX000', message: 'internal error', hint: "The server's log has the details." };
  }
  const { position, detail, hint, schema, table, column, constraint } = error.details;
  return {
    code: error.code,
    message: error.message,
    ...(position !== undefined && position <= sql.length && { position, ...lineAndColumn(sql, position) }),
    detail,
    hint,
    schemaName: schema,
    tableName: table,
    columnName: column,
    constraintName: constraint,
    setIndex: error instanceof BatchError ? error.index : undefined,
  };
}
