// Which failed calls may be sent again. A write never is, unless it surely did not run.
import { BATCH, COPY, DESCRIBE, DESCRIBE_TABLE, EXECUTE, RESET } from '../../protocol/requests.js';
import { ConnectionError, type GriddError, QueryError } from '../errors.js';
import type { Call, CallSink } from '../wire/call.js';
import { transactionWordOf } from '../wire/transaction-words.js';

/** One sending of a call. */
export interface Attempt {
  readonly call: Call;
  readonly sink: CallSink;
  /** It is one of several requests that make up a batch or a COPY, or it is about a cursor. */
  readonly isPart: boolean;
  /** A transaction was open before it or after it. */
  isInTransaction: boolean;
  /** Null if it succeeded, or is still under way. */
  error: GriddError | null;
}

export const NOT_SERVING = '57P03';
/** Outside a transaction, a statement that fails so has had no effect, and may fare better soon. */
const PASSING_ERRORS = [NOT_SERVING, '40001'];
/** A connection that ends so was not ended for a fault of the client's. */
const LOSSES = ['08006', '57P01', NOT_SERVING];

function isLost(error: GriddError): boolean {
  return error instanceof ConnectionError && LOSSES.includes(error.code);
}

/** Whether the failure may be the cluster's, and not the call's own. */
export function mayPass(error: GriddError): boolean {
  return error instanceof QueryError ? PASSING_ERRORS.includes(error.code) : isLost(error);
}

async function mayRepeat(attempt: Attempt, onlyReads: (call: Call) => Promise<boolean>): Promise<boolean> {
  const { call, error } = attempt;
  if (error === null || !mayPass(error) || attempt.isPart || attempt.isInTransaction) return false;
  const [type] = call.request;
  if (!(error as ConnectionError).outcomeUnknown || type === DESCRIBE || type === DESCRIBE_TABLE || type === RESET)
    return true;
  return type === EXECUTE && (transactionWordOf(call) === 'begin' || onlyReads(call));
}

/** Of attempts in the order sent, those to repeat. None may follow a later call on its connection that has run, or may have. */
export async function toRepeat(
  attempts: readonly Attempt[],
  onlyReads: (call: Call) => Promise<boolean>,
): Promise<Set<Attempt>> {
  const verdicts = await Promise.all(attempts.map((attempt) => mayRepeat(attempt, onlyReads)));
  const overtaken = new Set<CallSink>();
  const repeated = new Set<Attempt>();
  for (let at = attempts.length - 1; at >= 0; at--) {
    if (!verdicts[at]) overtaken.add(attempts[at].sink);
    else if (!overtaken.has(attempts[at].sink)) repeated.add(attempts[at]);
  }
  return repeated;
}

/** The error for a call that is not repeated. `mayHaveCommitted` is false where its transaction was surely rolled back. */
export function finalError({ call, error }: Attempt, mayHaveCommitted: boolean): GriddError {
  const [type] = call.request;
  const isUnknown = error instanceof ConnectionError && isLost(error) && error.outcomeUnknown;
  if (!isUnknown || !mayHaveCommitted || (type !== EXECUTE && type !== BATCH && type !== COPY))
    return error as GriddError;
  const message = `it is not known whether the call took effect: ${error.message}`;
  return new ConnectionError('08007', message, { cause: error, outcomeUnknown: true });
}
