import { LRUCache } from 'lru-cache';
import type { Connection, PreparedStatement } from '../../engine/session/connection.js';
import { prepareForValues } from '../../engine/session/parameter-typing.js';
import type { RequestOptions } from '../../protocol/request-options.js';
import type { ParameterSet } from '../../protocol/requests.js';
import { SqlError } from '../../sql/sql-error.js';
import { parseTypeName } from '../../sql/syntax/parse.js';
import type { SqlType } from '../../sql/types/sql-type.js';

const typesByName = new LRUCache<string, SqlType>({ max: 1000, memoMethod: (name) => parseTypeName(name) });

/** Prepares a statement with the types that its request declares. The other parameters are typed for their values. */
export function prepareTyped(
  connection: Connection,
  sql: string,
  sets: readonly ParameterSet[],
  options: RequestOptions | undefined,
): PreparedStatement {
  // A type too many would give the statement one more parameter, and so hide a value too many.
  const types = options?.types?.slice(0, connection.parameterNames(sql).length);
  return prepareForValues(connection, sql, sets, types?.map(declaredType));
}

function declaredType(name: string | null, index: number): SqlType | undefined {
  try {
    return name === null ? undefined : typesByName.memo(name);
  } catch (error) {
    // Its position is in the type's text, and would be taken for one in the statement.
    throw error instanceof SqlError
      ? new SqlError(error.code, `${error.message} (the type of parameter ${index + 1})`)
      : error;
  }
}
