import { OrderError } from '../order-error.js';

export interface Page {
  /** 100 by default, and at most 1,000. */
  readonly limit?: number;
  readonly offset?: number;
}

const MAX_LIMIT = 1000;

/** The values for `LIMIT ? OFFSET ?`. */
export function pageValues({ limit = 100, offset = 0 }: Page = {}): [number, number] {
  if ([limit, offset].every((count) => Number.isSafeInteger(count) && count >= 0) && limit <= MAX_LIMIT) {
    return [limit, offset];
  }
  throw new OrderError(`limit and offset must be whole numbers, with a limit of at most ${MAX_LIMIT}`);
}
