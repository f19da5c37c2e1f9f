import type { Row } from '../../sql/types/value.js';

/** The cursor has no more rows, and has closed itself. */
export const END = -1;
/** The row is not in a chunk: its values are in the cursor's `row`. Only overflow tables give this. */
export const COLD = -2;
/** The cursor worked without finding a row. Check the time slice, then call `next` again. */
export const AGAIN = -3;

/** The rows that one snapshot sees, each once, whatever is written or evicted between calls. */
export interface RowCursor {
  /**
   * A slot with the next row's values, or one of the above.
   * @unretained Until the caller's next yield.
   */
  next(): number;
  readonly row: Row;
  /** For a cursor that is left before its end. */
  close(): void;
}

export const EMPTY_CURSOR: RowCursor = { next: () => END, row: [], close: () => {} };

/** A cursor reads ahead by this many entries at first, and by more as it goes on. */
export const FIRST_STEP = 8;
export const MAX_STEP = 256;
export const MAX_STEP_BYTES = 1024 * 1024;
