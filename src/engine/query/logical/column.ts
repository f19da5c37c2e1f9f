import type { SqlType } from '../../../sql/types/sql-type.js';
import type { Table } from '../../catalog/relation.js';

/**
 * A value that one node of a plan defines for each of its rows. The object is its identity: it keeps
 * that identity through views, joins and grouping, and a subquery names an outer column by holding it.
 */
export interface Column {
  readonly name: string;
  readonly type: SqlType;
  /** The name of the FROM item, for messages and EXPLAIN. */
  readonly qualifier?: string;
  /** Set where the column is read from a table. */
  readonly origin?: ColumnOrigin;
}

export interface ColumnOrigin {
  readonly table: Table;
  readonly position: number;
  /** The size that planning takes the table to have. */
  readonly tableRows: number;
}
