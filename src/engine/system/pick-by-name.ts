import { SqlError } from '../../sql/sql-error.js';
import type { Value } from '../../sql/types/value.js';

/** A name passed as a string matches in any letter case, an exact match first. */
export function pickByName<T>(
  candidates: readonly T[],
  names: (candidate: T) => string[],
  wanted: Value,
): T | undefined {
  if (wanted === null) throw new SqlError('22004', 'a name cannot be NULL');
  const text = String(wanted);
  return (
    candidates.find((candidate) => names(candidate).includes(text)) ??
    candidates.find((candidate) => names(candidate).some((name) => name.toLowerCase() === text.toLowerCase()))
  );
}
