import { SqlError } from '../../sql-error.js';

/** SUBSTRING's range as offsets from 0. Positions before the first still use up the count. */
export function substringRange(position: number, count = Number.POSITIVE_INFINITY): [start: number, end: number] {
  if (count < 0) throw new SqlError('22011', 'negative substring length not allowed');
  return [Math.max(position - 1, 0), Math.max(position - 1 + count, 0)];
}
