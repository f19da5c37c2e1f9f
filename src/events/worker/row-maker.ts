import type { ExternalValue } from '../../sql/types/external-value.js';
import type { ListenerRow } from '../async-event-listener.js';

/** A function that makes an object with these names, from the values at these positions of an array. */
export function rowMaker(
  names: readonly string[],
  positions: readonly number[] = [...names.keys()],
): (values: readonly ExternalValue[]) => ListenerRow {
  // A copy of the template already owns every name, so assigning to `__proto__` sets a column like any other.
  const template: ListenerRow = Object.fromEntries(positions.map((position) => [names[position], null]));
  return (values) => {
    const row = { ...template };
    for (const position of positions) row[names[position]] = values[position];
    return row;
  };
}
