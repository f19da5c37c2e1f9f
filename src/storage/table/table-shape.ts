import type { SqlType } from '../../sql/types/sql-type.js';
import type { IndexShape } from '../indexes/ordered-index.js';
import { encodingOf, type StoredColumn } from '../rows/column-encoding.js';

export interface EvictionPolicy {
  readonly action: 'destroy' | 'overflow';
  /** The limit that does not apply is infinite. */
  readonly maxRows: number;
  readonly maxBytes: number;
}

/**
 * What storage knows of a table. A stored row is the declared columns; then a hidden row id, if there is
 * no primary key; then the row's bucket, if the table is partitioned.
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
  readonly persistent: boolean;
}

export function storedColumnsOf({ columns, primaryKey, bucketCount }: TableShape): StoredColumn[] {
  const stored = columns.map(({ type, notNull }) => ({ type, encoding: encodingOf(type), nullable: !notNull }));
  if (primaryKey.length === 0) stored.push({ type: { kind: 'bigint' }, encoding: 'int64', nullable: false });
  if (bucketCount > 0) {
    stored.push({ type: { kind: 'smallint' }, encoding: bucketCount <= 256 ? 'uint8' : 'int16', nullable: false });
  }
  return stored;
}

/** The columns that tell rows apart: the primary key, or the hidden row id. */
export function keyColumnsOf({ columns, primaryKey }: TableShape): readonly number[] {
  return primaryKey.length > 0 ? primaryKey : [columns.length];
}
