import type { BatchBody } from '../protocol/replies.js';
import { BATCH, type ParameterSet } from '../protocol/requests.js';
import { weigh } from '../protocol/value-weight.js';
import type { CallOptions, ParameterValues } from './api.js';
import { BatchError, QueryError } from './errors.js';
import { Call, type CallSink } from './wire/call.js';
import { toParameterSet, toStatementText } from './wire/parameter-set.js';

/** Small enough that the server decodes a part without keeping other connections waiting. */
const PART_WEIGHT = 512 * 1024;

/** Sends a batch of any size in parts, which the server runs in one transaction. */
export async function sendBatch(
  sink: CallSink,
  sql: string,
  sets: Iterable<ParameterValues>,
  options: CallOptions | undefined,
): Promise<number[]> {
  // Every part is made before the first is sent, so nothing can fail here, or come between them, half-way.
  const calls = toCalls(toStatementText(sql), sets, options);
  // Replies come in order, so the first rejection is the cause of any others.
  const bodies = await Promise.all(calls.map((call) => call.sendThrough(sink)));
  return bodies.flatMap((body) => body.counts);
}

function toCalls(sql: string, sets: Iterable<ParameterValues>, options: CallOptions | undefined): Call<BatchBody>[] {
  const calls: Call<BatchBody>[] = [];
  let part: ParameterSet[] = [];
  let partWeight = 0;
  let firstSetIndex = 0;
  const endPart = (more: boolean): void => {
    const call = new Call<BatchBody>([BATCH, 0, sql, part, more], options);
    call.firstSetIndex = firstSetIndex;
    calls.push(call);
    firstSetIndex += part.length;
    part = [];
    partWeight = 0;
  };
  for (const values of sets) {
    const set = toSet(values, firstSetIndex + part.length);
    const weight = weigh(set);
    if (part.length > 0 && partWeight + weight > PART_WEIGHT) endPart(true);
    part.push(set);
    partWeight += weight;
  }
  endPart(false);
  return calls;
}

function toSet(values: ParameterValues, setIndex: number): ParameterSet {
  try {
    return toParameterSet(values);
  } catch (error) {
    throw error instanceof QueryError ? new BatchError({ code: error.code, message: error.message, setIndex }) : error;
  }
}
