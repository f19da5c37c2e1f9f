import type { BatchBody, ErrorFields } from '../protocol/replies.js';
import type { ConnectionError, GriddError, QueryError } from './errors.js';

/** How the server ends a batch whose failures it has reported one by one. */
export const ROLLED_BACK = '40000';

/** The outcome of a batch whose parts apply separately. */
export interface SplitBody extends BatchBody {
  /** The entries that may or may not have been applied. */
  readonly unknown?: readonly number[];
}

/** Puts the outcomes of such parts together. */
export class BatchTally implements SplitBody {
  readonly counts: (number | null)[];
  readonly unknown: number[] = [];
  readonly failures: ErrorFields[] = [];

  constructor(size: number) {
    this.counts = new Array(size).fill(null);
  }

  /** `indexes` has the place of each of the part's entries. A failure of a whole part counts as its first entry's. */
  add(indexes: readonly number[], reported: readonly ErrorFields[] | null, outcome: SplitBody | GriddError): void {
    const note = ({ setIndex = 0, ...fields }: ErrorFields): number =>
      this.failures.push({ ...fields, setIndex: indexes[setIndex] });
    for (const failure of reported ?? []) note(failure);
    if (!(outcome instanceof Error)) {
      for (const [at, count] of outcome.counts.entries()) this.counts[indexes[at]] = count;
      for (const at of outcome.unknown ?? []) this.unknown.push(indexes[at]);
      return;
    }
    const { name, outcomeUnknown, ...fields } = outcome as QueryError | ConnectionError;
    if (outcomeUnknown) for (const index of indexes) this.unknown.push(index);
    if (outcome.code !== ROLLED_BACK || !reported) note({ ...fields, message: outcome.message });
  }
}
