import type { Notice } from '../../sql/sql-error.js';
import type { Row, Value } from '../../sql/types/value.js';
import type { RowRef } from '../../storage/table/table-store.js';
import type { Snapshot } from '../../storage/versions/snapshot.js';
import type { CatalogContext, Table } from '../catalog/relation.js';
import type { FragmentCall, FragmentSource } from '../cluster/fragment.js';
import type { RowStream, Task } from './task.js';

export interface LockedRow {
  /** The row's newest values. */
  readonly row: Row;
  /** They are newer than the snapshot's, so the statement's conditions must be checked again. */
  readonly changed: boolean;
}

/** What compiled code is given. Each run of a statement, or of a trigger's body, has its own. */
export interface ExecutionContext {
  readonly parameters: readonly Value[];
  /** The values of lifted literals, by ordinal. */
  readonly literals: readonly Value[];
  /** A trigger's OLD and NEW. */
  readonly outerRows: readonly Row[];
  readonly snapshot: Snapshot;
  readonly values: CatalogContext;
  /** In a fragment, 1 for each bucket that this run covers. Scans of partitioned tables skip the other rows. */
  readonly buckets: Uint8Array | null;
  /** Reads the clock, so call it once in a thousand rows or so. If true, yield PAUSE. */
  sliceIsOver(): boolean;
  /** Counts working memory against the budget, or throws 53200. The statement's end releases what is left. */
  reserve(sizeBytes: number): void;
  release(sizeBytes: number): void;
  notice(notice: Notice): void;
  /**
   * Locks a row that the snapshot sees, until the transaction ends. Returns null if it has been deleted
   * since, or if another transaction has it and `wait` is 'skip'. Throws 55P03 for 'nowait', and 40001
   * under REPEATABLE READ if the row has changed.
   */
  lockRow(table: Table, ref: RowRef, wait: 'wait' | 'nowait' | 'skip'): Task<LockedRow | null>;
  /** For a primary key that the snapshot lacks, in a table with an archive or a loader. The target of a write loads nothing. */
  readThrough(table: Table, key: Row, isTarget: boolean): Task<Row | null>;
  /** The rows that the snapshot sees, and then those that have been evicted to the table's archive. */
  rowsWithArchive(table: Table): RowStream;
  /** Starts a fragment on each member that has any of the call's buckets, and gives a source for each. */
  openFragment(call: FragmentCall): FragmentSource[];
}
