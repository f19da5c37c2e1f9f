import { BIGINT, DOUBLE, SMALLINT, type SqlType } from '../../sql/types/sql-type.js';
import type { IndexShape } from '../indexes/ordered-index.js';
import { encodingOf, type StoredColumn } from '../rows/column-encoding.js';

export interface EvictionPolicy {
  readonly action: 'destroy' | 'overflow';
  /** A limit that does not apply is infinite. */
  readonly maxRows: number;
  readonly maxBytes: number;
  /** LRUHEAPPERCENT: it gives up rows when the server as a whole is short of memory. */
  readonly yieldsToPressure: boolean;
}

/** How long rows last after they, or any row of their table, were written or used. What does not apply is infinite. */
export interface ExpiryPolicy {
  readonly entryLifeMs: number;
  readonly entryIdleMs: number;
  readonly tableLifeMs: number;
  readonly tableIdleMs: number;
}

/**
 * What storage knows of a table. A stored row is the declared columns, and then these hidden ones: a row id,
 * if there is no primary key; the times of the row's last write and last use, if the table expires rows; and
 * the row's bucket, if the table is partitioned.
 */
export interface TableShape {
  readonly id: number;
  readonly columns: readonly { readonly type: SqlType; readonly notNull: boolean }[];
  /** Empty if the table has none. Its index has the id of the table. */
  readonly primaryKey: readonly number[];
  /** The other indexes. */
  readonly indexes: readonly IndexShape[];
  /** 0 for a replicated table. */
  readonly bucketCount: number;
  readonly eviction: EvictionPolicy | null;
  readonly expiry: ExpiryPolicy | null;
  readonly persistence: 'none' | 'synchronous' | 'asynchronous';
  /** Its rows are still read after they leave it, so open snapshots must learn of even those that came and went. */
  readonly isArchived?: boolean;
  /** Other members name its rows, so it finds them by row id if it has no primary key. */
  readonly isShared?: boolean;
}

export function storedColumnsOf({ columns, primaryKey, expiry, bucketCount }: TableShape): StoredColumn[] {
  const stored = columns.map(({ type, notNull }) => ({ type, encoding: encodingOf(type), nullable: !notNull }));
  if (primaryKey.length === 0) stored.push({ type: BIGINT, encoding: 'int64', nullable: false });
  const time = { type: DOUBLE, encoding: 'float64', nullable: false } as const;
  if (expiry) stored.push(time, time);
  if (bucketCount > 0)
    stored.push({ type: SMALLINT, encoding: bucketCount <= 256 ? 'uint8' : 'int16', nullable: false });
  return stored;
}

/** The columns that tell rows apart: the primary key, or the hidden row id. */
export function keyColumnsOf({ columns, primaryKey }: TableShape): readonly number[] {
  return primaryKey.length > 0 ? primaryKey : [columns.length];
}

/** The column with the time of a row's last write. The time of its last use is in the next. */
export function writtenColumnOf({ columns, primaryKey }: TableShape): number {
  return columns.length + (primaryKey.length === 0 ? 1 : 0);
}
