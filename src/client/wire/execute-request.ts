import type { RequestOptions } from '../../protocol/request-options.js';
import { EXECUTE, type ExecuteRequest, type ParameterSet } from '../../protocol/requests.js';
import type { CallOptions } from '../api.js';
import { wholeNumber } from '../whole-number.js';

/** A statement with its values, in the protocol's terms. */
export interface BoundStatement {
  readonly sql: string;
  readonly set: ParameterSet;
  readonly options: RequestOptions | undefined;
}

/** The part of a call's options that the server acts on, if there is any. Throws `QueryError`. */
export function requestOptionsOf(options: CallOptions | undefined): RequestOptions | undefined {
  const timeoutMs = options?.timeoutMs;
  return timeoutMs === undefined ? undefined : { timeoutMs: wholeNumber('timeoutMs', timeoutMs, 0) };
}

export function executeRequest({ sql, set, options }: BoundStatement, pageRows: number): ExecuteRequest {
  return options === undefined ? [EXECUTE, 0, sql, set, pageRows] : [EXECUTE, 0, sql, set, pageRows, options];
}
