import type { ExternalValue } from '../../sql/types/external-value.js';
import type { ListenerRow } from '../async-event-listener.js';

/** A function that makes an object with these names, from the values at these positions of an array. */
export function rowMaker(
  names: readonly string[],
  positions: readonly number[] = [...names.keys()],
): (values: readonly ExternalValue[]) => ListenerRow {
  // A copy of the template already owns every name, so assigning to `__proto__` sets a column like any other.
  const template: ListenerRow = Object.fromEntries(positions.map((position) => [names[position], null]));
  // With a statement for each column, V8 learns where each goes; in a loop it would look every name up every time.
  // The names are passed in, so the source has only numbers.
  const stores = positions.map((position) => `row[names[${position}]] = values[${position}];`).join('');
  const source = `return (values) => { const row = { ...template }; ${stores} return row; };`;
  return new Function('template', 'names', source)(template, names);
}
