import type { ErrorFields } from '../protocol/replies.js';
import { COPY } from '../protocol/requests.js';
import type { Notice, QueryResult } from './api.js';
import { Call, type CallSink } from './wire/call.js';

/** Enough that the server never waits for the next part. It bounds the memory that a file of any size takes. */
const MAX_PARTS_UNDER_WAY = 4;

export interface CopyObserver {
  notice(notice: Notice): void;
  /** A row that ON_ERROR ignore left out. */
  badRow(failure: ErrorFields): void;
  /** The server has used this many more bytes. */
  progress(sizeBytes: number): void;
}

/**
 * Runs a COPY FROM STDIN with the given data, and returns the number of rows copied. Nothing else may use
 * the connection meanwhile. After a rejection the COPY may be unfinished, so the connection must be closed.
 */
export async function sendCopy(
  sink: CallSink,
  sql: string,
  pieces: AsyncIterable<Uint8Array>,
  observer: CopyObserver,
): Promise<number> {
  let first: Call | undefined;
  const send = (data: Uint8Array, more: boolean): Promise<number> => {
    const call = new Call<QueryResult>([COPY, 0, sql, data, more]);
    // On a new connection, the rest of the data would be taken for a whole COPY.
    first ??= call;
    call.channel = first.channel;
    const sizeBytes = data.length;
    const answered = call.sendThrough(sink).finally(() => {
      for (const notice of call.notices ?? []) observer.notice(notice);
      for (const failure of call.failures ?? []) observer.badRow(failure);
      observer.progress(sizeBytes);
    });
    const counted = answered.then(({ rowCount }) => rowCount);
    // Only the first failure is reported. The later ones follow from it.
    counted.catch(() => {});
    return counted;
  };
  // An empty first part has the statement checked before any input is waited for.
  await send(new Uint8Array(0), true);
  const underWay: Promise<number>[] = [];
  for await (const piece of pieces) {
    if (underWay.push(send(piece, true)) >= MAX_PARTS_UNDER_WAY) await underWay.shift();
  }
  for (const part of underWay) await part;
  return send(new Uint8Array(0), false);
}
