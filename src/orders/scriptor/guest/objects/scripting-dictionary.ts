import { defaultValue, toLong, toNumber, toText } from '../values/convert.js';
import { Fault } from '../values/fault.js';
import { ScriptObject } from '../values/script-object.js';
import { typed, type Variant } from '../values/variant.js';
import { copy, VbArray } from '../values/vb-array.js';
import { defineObject } from './define-object.js';

/** `Scripting.Dictionary`. Unlike Commerce's, its keys have types and letter case, and reading a key adds it. */
export function newScriptingDictionary(): ScriptObject {
  const pairs = new Map<unknown, [Variant, Variant]>();
  let compareMode = 0;
  const identity = (source: Variant): unknown => {
    const key = defaultValue(source);
    if (key === null || key instanceof ScriptObject) return key;
    if (typeof key !== 'string' && key !== undefined) return toNumber(key);
    return compareMode === 0 ? toText(key) : toText(key).toLowerCase();
  };
  const pairOf = (key: Variant): [Variant, Variant] => {
    const pair = pairs.get(identity(key)) ?? [defaultValue(key), undefined];
    pairs.set(identity(key), pair);
    return pair;
  };
  const store = ([key]: readonly Variant[], value: Variant): void => {
    pairOf(key)[1] = copy(defaultValue(value));
  };
  const column = (at: number): Variant[] => Array.from(pairs.values(), (pair) => pair[at]);
  return defineObject('Scripting.Dictionary', {
    properties: {
      Count: { get: () => typed('Long', pairs.size) },
      CompareMode: {
        get: () => compareMode,
        put(mode) {
          if (pairs.size > 0) throw new Fault(5);
          compareMode = toLong(mode);
        },
      },
    },
    methods: {
      Item: ([key]) => pairOf(key)[1],
      Exists: ([key]) => pairs.has(identity(key)),
      Add([key, value]) {
        if (pairs.has(identity(key))) throw new Fault(457);
        store([key], value);
      },
      Remove([key]) {
        if (!pairs.delete(identity(key))) throw new Fault(32811);
      },
      RemoveAll: () => pairs.clear(),
      Keys: (args) => elementOrAll(column(0), args),
      Items: (args) => elementOrAll(column(1), args),
    },
    setters: { Item: store },
    defaultMember: 'Item',
    elements: () => column(0),
  });
}

function elementOrAll(elements: Variant[], args: readonly Variant[]): Variant {
  const array = new VbArray(elements);
  return args.length === 0 ? array : elements[array.offsetOf(args.map(toLong))];
}
