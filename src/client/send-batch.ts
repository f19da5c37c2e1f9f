import type { BatchBody } from '../protocol/replies.js';
import type { RequestOptions } from '../protocol/request-options.js';
import { BATCH, type BatchRequest, type ParameterSet } from '../protocol/requests.js';
import { weigh } from '../protocol/value-weight.js';
import type { BatchOptions, ParameterValues } from './api.js';
import { BatchTally, ROLLED_BACK, type SplitBody } from './batch-tally.js';
import { BatchError, type BatchFailure, QueryError } from './errors.js';
import { Call, type CallSink } from './wire/call.js';
import { requestOptionsOf } from './wire/execute-request.js';
import { toParameterSet } from './wire/parameter-set.js';

/** Small enough that the server decodes a part without keeping other connections waiting. */
const PART_WEIGHT = 512 * 1024;

/** Entries that follow each other in a batch: sets of values for one statement, or, if `sql` is null, statements. */
export interface BatchRun {
  readonly sql: string | null;
  readonly entries: readonly (ParameterSet | string)[];
  readonly options?: RequestOptions;
}

export interface BatchOutcome {
  readonly counts: number[];
  /** Those that runs with the option `oneRow` returned. */
  readonly rows: unknown[][];
}

interface Part {
  readonly call: Call<BatchBody>;
  readonly firstIndex: number;
  readonly size: number;
}

/** Sends a batch of any size in parts, which the server runs in one transaction unless it is split. There must be a run. */
export async function sendBatch(
  sink: CallSink,
  runs: readonly BatchRun[],
  options: BatchOptions | undefined,
): Promise<BatchOutcome> {
  // Every part is made before the first is sent, so nothing can fail here, or come between them, half-way.
  const parts = toParts(runs, options);
  const settled = await Promise.allSettled(parts.map(({ call }) => call.sendThrough(sink)));
  if (options?.split) return outcomeOfSplit(parts, settled);
  const failures = parts.flatMap(({ call, firstIndex }) =>
    (call.failures ?? []).map(({ setIndex = 0, ...fields }) => ({ ...fields, index: firstIndex + setIndex })),
  );
  failures.sort((a, b) => a.index - b.index);

  // Replies come in order, so the first rejection is the cause of any others.
  for (const [at, part] of settled.entries()) {
    if (part.status === 'fulfilled') continue;
    const size = runs.reduce((sum, { entries }) => sum + entries.length, 0);
    throw errorOfEndedBatch(part.reason, parts[at].firstIndex, failures, size);
  }
  const bodies = settled.map((part) => (part as PromiseFulfilledResult<BatchBody>).value);
  const counts = bodies.flatMap((body) => body.counts);
  if (failures.length > 0) throw new BatchError(failures, counts);
  return { counts: counts as number[], rows: bodies.flatMap((body) => body.rows ?? []) };
}

function outcomeOfSplit(parts: readonly Part[], settled: readonly PromiseSettledResult<SplitBody>[]): BatchOutcome {
  const tally = new BatchTally(parts.reduce((sum, { size }) => sum + size, 0));
  for (const [at, { call, firstIndex, size }] of parts.entries()) {
    const part = settled[at];
    // An empty batch has no entry to blame.
    if (size === 0 && part.status === 'rejected') throw part.reason;
    const indexes = Array.from({ length: size }, (_, index) => firstIndex + index);
    tally.add(indexes, call.failures, part.status === 'fulfilled' ? part.value : part.reason);
  }
  if (tally.failures.length === 0) return { counts: tally.counts as number[], rows: [] };
  const failures = tally.failures.map(({ setIndex = 0, ...fields }) => ({ ...fields, index: setIndex }));
  throw new BatchError(
    failures.sort((a, b) => a.index - b.index),
    tally.counts,
    undefined,
    tally.unknown.sort((a, b) => a - b),
  );
}

/** Throws a `BatchError` that names every set that the protocol cannot carry. */
export function toParameterSets(sets: Iterable<ParameterValues>): ParameterSet[] {
  const failures: BatchFailure[] = [];
  const converted = Array.from(sets, (values, index) => {
    try {
      return toParameterSet(values);
    } catch (error) {
      if (!(error instanceof QueryError)) throw error;
      failures.push({ index, code: error.code, message: error.message });
      return [];
    }
  });
  if (failures.length > 0) throw new BatchError(failures, new Array(converted.length).fill(null));
  return converted;
}

function errorOfEndedBatch(error: Error, firstIndex: number, failures: BatchFailure[], size: number): Error {
  if (!(error instanceof QueryError)) return error;
  const { name, setIndex, ...details } = error as QueryError & { setIndex?: number };
  const counts = new Array(size).fill(null);
  if (setIndex === undefined) {
    if (failures.length === 0) return error;
    return new BatchError(
      failures,
      counts,
      error.code === ROLLED_BACK ? undefined : { ...details, message: error.message },
    );
  }
  const last = { ...details, message: error.message, index: firstIndex + setIndex };
  return new BatchError(
    [...failures, last].sort((a, b) => a.index - b.index),
    counts,
    last,
  );
}

function toParts(runs: readonly BatchRun[], options: BatchOptions | undefined): Part[] {
  const shared: RequestOptions = { ...requestOptionsOf(options), onFailure: options?.partial ? 'skip' : 'report' };
  const slices = runs.flatMap((run) => sliceByWeight(run.entries).map((entries) => ({ ...run, entries })));
  let firstIndex = 0;
  return slices.map(({ sql, entries, options: own }, at) => {
    const request = [
      BATCH,
      0,
      sql,
      entries,
      !options?.split && at < slices.length - 1,
      { ...own, ...shared },
    ] as BatchRequest;
    const part = { call: new Call<BatchBody>(request, options), firstIndex, size: entries.length };
    firstIndex += entries.length;
    return part;
  });
}

function sliceByWeight<Entry>(entries: readonly Entry[]): Entry[][] {
  let slice: Entry[] = [];
  const slices = [slice];
  let sliceWeight = 0;
  for (const entry of entries) {
    const weight = weigh(entry);
    if (slice.length > 0 && sliceWeight + weight > PART_WEIGHT) {
      slice = [];
      slices.push(slice);
      sliceWeight = 0;
    }
    slice.push(entry);
    sliceWeight += weight;
  }
  return slices;
}
