import { BATCH, type BatchRequest, type ParameterSet } from '../../protocol/requests.js';
import { BatchTally, type SplitBody } from '../batch-tally.js';
import type { GriddError } from '../errors.js';
import { Call } from '../wire/call.js';

/** Calls that do a batch's work between them, one for each list of its sets. The last to end settles the batch. */
export function splitCall(whole: Call, groups: readonly (readonly number[])[]): Call[] {
  const [, , , entries, , options] = whole.request as BatchRequest;
  const tally = new BatchTally(entries.length);
  let openCount = groups.length;
  return groups.map((indexes) => {
    const sets = indexes.map((index) => entries[index] as ParameterSet);
    const part = new Call([BATCH, 0, whole.sql as string, sets, false, options], { signal: whole.signal });
    const settle = (outcome: unknown): void => {
      tally.add(indexes, part.failures, outcome as SplitBody | GriddError);
      if (--openCount > 0) return;
      whole.failures = tally.failures;
      whole.resolve(tally);
    };
    part.resolve = settle;
    part.reject = settle;
    return part;
  });
}
