import type { SqlError } from '../../sql/sql-error.js';
import type { Row } from '../../sql/types/value.js';
import type { Task } from '../execution/task.js';
import type { WrittenRows } from '../writes/row-writer.js';
import type { UniqueKey } from '../writes/table-rules.js';

/** The keys on which a new row meets an old one instead of failing, and whether that row is then locked. */
export interface ConflictRule {
  readonly arbiters: readonly UniqueKey[];
  readonly locks: boolean;
}

/** Null if the row was inserted; the row that has one of its arbiter keys; or the violation that kept it out. */
export type InsertOutcome = null | Row | SqlError;

export interface RowEdit {
  /** The stored row as the statement knows it. */
  readonly before: Row;
  /** A complete row, or null to delete. */
  readonly after: Row | null;
}

/**
 * `repeated` means that this statement has changed the row already. A row means that another transaction
 * changed it first: it has these values, and is now locked, so an edit that starts from them succeeds.
 */
export type EditOutcome = 'done' | 'gone' | 'repeated' | Row;

/** One statement's changes to one table of a cluster. Each call sends its rows to their primaries together. */
export interface RoutedWriter extends WrittenRows {
  /** Rows must be complete, and belong to the writer afterwards. */
  insert(rows: readonly Row[], onConflict?: ConflictRule): Task<InsertOutcome[]>;
  /** With `mayRepeat`, no outcome is `repeated`. */
  edit(edits: readonly RowEdit[], mayRepeat?: boolean): Task<EditOutcome[]>;
  /** For each key, the rows that start with it in the index now, locked. */
  lockMatching(indexId: number, keys: readonly Row[]): Task<Row[][]>;
}
