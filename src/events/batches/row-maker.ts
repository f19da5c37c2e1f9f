import type { ExternalValue } from '../../sql/types/external-value.js';
import type { ListenerRow } from '../async-event-listener.js';

/** A function that makes an object with these names, from the values at these positions of an array. */
export function rowMaker(
  names: readonly string[],
  positions: readonly number[] = [...names.keys()],
): (values: readonly ExternalValue[]) => ListenerRow {
  // With a statement for each column, V8 learns where each goes; in a loop it would look every name up every time.
  // The names are passed in, so the source has only numbers. As property keys, they compare by identity.
  const keys = names.map((name) => Object.keys({ [name]: null })[0]);
  const stores = positions.map((position) => {
    const [key, value] = [`keys[${position}]`, `values[${position}]`];
    // Assigning to `__proto__` would not make a property.
    return names[position] in Object.prototype
      ? `Object.defineProperty(this, ${key}, { value: ${value}, writable: true, enumerable: true, configurable: true });`
      : `this[${key}] = ${value};`;
  });
  const source = `function Row(values) { ${stores.join(' ')} }
    Row.prototype = Object.prototype;
    return (values) => new Row(values);`;
  return new Function('keys', source)(keys);
}
