import type { Connection, PreparedStatement } from '../../engine/session/connection.js';
import { lacksTypes } from '../../engine/session/parameter-typing.js';
import type { DescribeBody } from '../../protocol/replies.js';
import type { RequestOptions } from '../../protocol/request-options.js';
import { prepareTyped } from './declared-types.js';
import { describeColumns, describeType } from './result-format.js';

/** The answer to DESCRIBE. */
export function describeStatement(connection: Connection, sql: string, options: RequestOptions = {}): DescribeBody {
  if (options.translate) return { ...untyped(connection.parameterNames(sql)), sql: connection.toGridSql(sql) };
  let prepared: PreparedStatement;
  try {
    prepared = prepareTyped(connection, sql, options.parameters ? [options.parameters] : [], options);
  } catch (error) {
    if (!options.lenient || !lacksTypes(error)) throw error;
    const parameterNames = connection.parameterNames(sql);
    if (parameterNames.length === 0) throw error;
    return untyped(parameterNames);
  }
  return {
    parameters: prepared.parameters.map(({ name, column, type }) => ({ name, column, ...describeType(type) })),
    columns: prepared.columns && describeColumns(prepared.columns),
  };
}

function untyped(parameterNames: readonly (string | undefined)[]): DescribeBody {
  return { parameters: parameterNames.map((name) => ({ name, type: 'unknown' })), columns: null };
}
