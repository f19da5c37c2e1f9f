// A change as rows of a file: the table's columns, and then its operation, stamp and ordinal.
import { CHANGE_COLUMN_NAMES } from '../../engine/archives/archive-contract.js';
import type { ParquetColumn } from '../../formats/parquet/parquet-types.js';
import { comparatorFor } from '../../sql/types/compare.js';
import { BIGINT, INTEGER, TEXT } from '../../sql/types/sql-type.js';
import type { Row } from '../../sql/types/value.js';
import type { EventShape } from '../queue/event-shape.js';
import type { ChangePlace } from './file-names.js';

export const CHANGE_COLUMNS: readonly ParquetColumn[] = [TEXT, BIGINT, INTEGER].map((type, at) => ({
  name: CHANGE_COLUMN_NAMES[at],
  type,
}));

export const DELETE = 'delete';

/** An update of the primary key is a delete and an insert, so that the newest row of each key tells its state. */
export function changeRows(shape: EventShape, before: Row | null, after: Row | null, place: ChangePlace): Row[] {
  const rowOf = (values: Row | null, operation: string): Row[] =>
    values === null ? [] : [[...values, operation, place.stamp, place.ordinal]];
  const keepsKey =
    before !== null &&
    after !== null &&
    shape.keyColumns.every((at) => comparatorFor(shape.columns[at].type)(before[at], after[at]) === 0);
  return keepsKey ? rowOf(after, 'update') : [...rowOf(before, DELETE), ...rowOf(after, 'insert')];
}
