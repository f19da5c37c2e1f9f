import { toLong, toScalar, toText } from '../../values/convert.js';
import { fault } from '../../values/fault.js';
import type { ScriptObject } from '../../values/script-object.js';
import { typed, type Variant } from '../../values/variant.js';
import { defineObject, type Method } from '../define-object.js';

/** ADO's `Fields` or `Parameters`: objects found by position, or by their `Name` in any letter case. */
export function namedCollection(
  typeName: string,
  items: ScriptObject[],
  methods: Record<string, Method> = {},
): ScriptObject {
  const item = ([source]: readonly Variant[]): ScriptObject => {
    const key = toScalar(source);
    const found =
      typeof key === 'string'
        ? items.find((candidate) => toText(candidate.get('Name', [])).toLowerCase() === key.toLowerCase())
        : items[toLong(key)];
    if (!found) throw fault(3265, toText(key));
    return found;
  };
  return defineObject(typeName, {
    properties: { Count: { get: () => typed('Long', items.length) } },
    methods: { Item: item, ...methods },
    setters: { Item: (args, value) => item(args).put('Value', [], value) },
    defaultMember: 'Item',
    elements: () => [...items],
  });
}
