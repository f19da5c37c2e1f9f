import type { Connection, PreparedStatement } from '../../engine/session/connection.js';
import { bindParameters } from '../../engine/session/parameter-binding.js';
import { isPreparedFor } from '../../engine/session/parameter-typing.js';
import { DONE, type Reply } from '../../protocol/replies.js';
import { ALL_ROWS, EXECUTE, type ExecuteRequest, type StatementRef } from '../../protocol/requests.js';
import { weigh } from '../../protocol/value-weight.js';
import { SqlError } from '../../sql/sql-error.js';
import type { Value } from '../../sql/types/value.js';
import type { FailureOf, ReplyWriter } from './reply-writer.js';
import type { RequestQueue } from './request-queue.js';
import type { ResultFormat } from './result-format.js';

/** The statement of the request that has just succeeded. The client knows its columns. */
export interface RepeatedStatement {
  readonly ref: StatementRef;
  readonly prepared: PreparedStatement;
  /** Null if it returns no rows. */
  readonly format: ResultFormat | null;
  readonly failureOf: FailureOf;
}

/** The values of the next requests, as far as they run the statement as it is, with no cursor and no options. */
function upcomingValues(
  connection: Connection,
  { ref, prepared }: RepeatedStatement,
  queue: RequestQueue,
  maxRuns: number,
): Value[][] {
  const lists: Value[][] = [];
  try {
    for (
      let request = queue.peek();
      request?.[0] === EXECUTE && lists.length < maxRuns;
      request = queue.peek(lists.length)
    ) {
      const set = request[3];
      const isPlain = request[2] === ref && request[4] === ALL_ROWS && request.length === 5;
      if (!isPlain || !Array.isArray(set) || !isPreparedFor(prepared, set)) break;
      lists.push(bindParameters(prepared, set, connection.context));
    }
  } catch (error) {
    // It is reported when the request has its turn.
    if (!(error instanceof SqlError)) throw error;
  }
  return lists;
}

/** Runs and answers as many of the next requests as the engine takes as a series. Returns their number. */
export function runRepeats(
  connection: Connection,
  statement: RepeatedStatement,
  queue: RequestQueue,
  writer: ReplyWriter,
): number {
  const series = connection.executeSeries(statement.prepared, (maxRuns) =>
    upcomingValues(connection, statement, queue, maxRuns),
  );
  if (series === null) return 0;
  const { command, rows, rowCounts, commit } = series;
  const { format } = statement;
  const held: Reply[] = [];
  for (let at = 0; at < rowCounts.length; at++) {
    const row = rows[at];
    const page = format?.convert(row === null ? [] : [row], connection.context) ?? null;
    const reply: Reply = [DONE, (queue.peek(at) as ExecuteRequest)[1], command, rowCounts[at], page, false];
    if (commit === null) writer.write(reply, page === null ? 0 : weigh(page));
    else held.push(reply);
  }
  if (commit !== null) writer.hold(held, commit, statement.failureOf);
  return rowCounts.length;
}
