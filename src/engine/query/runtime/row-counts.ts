import { SqlError } from '../../../sql/sql-error.js';
import type { Int64 } from '../../../sql/types/value.js';

export function limitCount(limit: Int64 | null): number {
  if (limit !== null && limit < 0) throw new SqlError('2201W', 'LIMIT must not be negative');
  return limit === null ? Number.POSITIVE_INFINITY : Number(limit);
}

export function offsetCount(offset: Int64 | null): number {
  if (offset !== null && offset < 0) throw new SqlError('2201X', 'OFFSET must not be negative');
  return Number(offset);
}

export function moreThanOneRow(): SqlError {
  return new SqlError('21000', 'more than one row returned by a subquery used as an expression');
}
