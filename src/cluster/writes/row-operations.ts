import type { Row } from '../../sql/types/value.js';

/** What a coordinator asks of the primary of a bucket. Rows are stored rows, with their hidden columns. */
export type RowOperation =
  /**
   * `arbiters` are the ids of the unique indexes on which it meets a row instead of failing. A trial looks for such a
   * row, and inserts nothing.
   */
  | {
      readonly kind: 'insert';
      readonly row: Row;
      readonly arbiters?: readonly number[];
      readonly locks?: boolean;
      readonly isTrial?: boolean;
    }
  /** `after` has the key and the bucket of `before`, or is null to delete it. */
  | { readonly kind: 'edit'; readonly before: Row; readonly after: Row | null; readonly mayRepeat: boolean }
  /** A null bucket is whichever of this member's has the row. */
  | {
      readonly kind: 'lock';
      readonly key: Row;
      readonly bucket: number | null;
      readonly wait: 'wait' | 'nowait' | 'skip';
    }
  /** Looks for rows that start with the key in an index, other than the one whose primary key or row id is `except`. */
  | {
      readonly kind: 'find';
      readonly index: number;
      readonly key: Row;
      readonly except?: Row;
      readonly wants: 'any' | 'first' | 'firstLocked' | 'allLocked';
      /** The key is a primary key, and an evicted row that has it is put back first. */
      readonly restores?: boolean;
    }
  /** Keeps others from giving any row this value of a unique key. */
  | { readonly kind: 'reserve'; readonly name: string };

/**
 * `evicted` is `done` for a row that EVICT INCOMING has taken out again. `found` answers a search for `any`.
 * `rows` are those that were met, locked or found; for an edit, the one row as another transaction left it.
 */
export type OperationResult =
  | 'done'
  | 'evicted'
  | 'gone'
  | 'repeated'
  | 'skipped'
  | 'found'
  | { readonly rows: Row[] }
  | { readonly duplicateOf: string };

/** Whether it may leave a lock or a change behind. */
export function holdsAnything(operation: RowOperation): boolean {
  return operation.kind !== 'find' || operation.wants.endsWith('Locked') || operation.restores === true;
}
