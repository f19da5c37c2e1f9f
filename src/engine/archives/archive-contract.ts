// All that the engine and the archives know of each other.
import type { Row } from '../../sql/types/value.js';
import type { TableDefinition } from '../catalog/definitions.js';

/** The built-in listener that writes a table's files. */
export const ARCHIVE_WRITER = 'gridd.ArchiveWriter';

/** What a file has after the table's own columns. */
export const CHANGE_COLUMN_NAMES = ['_operation', '_stamp', '_ordinal'] as const;

/** The INITPARAMS of an `ARCHIVE_WRITER`, as JSON. */
export interface ArchiveSettings {
  /** The URL of the table's folder. */
  readonly location: string;
  readonly series: string;
  readonly batchBytes: number;
  readonly maxFileBytes: number;
  readonly maxFileAgeMs: number;
}

export interface ArchivedChange {
  readonly row: Row;
  readonly isDelete: boolean;
}

/**
 * A table's committed changes up to a stamp, whether they are in files or still queued.
 * Rows have the columns of the definition that is passed. Every rejection is a `SqlError`.
 */
export interface ArchiveReader {
  /** For each primary key, its newest row; null if it has none, or was deleted. */
  find(table: TableDefinition, keys: readonly Row[], throughStamp: number): Promise<(Row | null)[]>;
  /** In pages, newest first. A change may come twice. It may be abandoned at any point. */
  history(table: TableDefinition, throughStamp: number): AsyncIterator<Iterable<ArchivedChange>>;
}
