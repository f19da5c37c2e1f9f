import { ScriptDictionary } from '../objects/dictionary.js';
import { ScriptList } from '../objects/list.js';
import { defaultValue, toNumber } from '../values/convert.js';
import { DEFAULT_MEMBER, NOTHING, ScriptObject } from '../values/script-object.js';
import { TypedNumber, type Variant } from '../values/variant.js';
import { VbArray } from '../values/vb-array.js';
import { VbDate } from '../values/vb-date.js';

const proxies = new Map<ScriptObject, object>();
const objects = new Map<unknown, ScriptObject>();

export function toJavaScript(value: Variant): unknown {
  if (typeof value === 'bigint' || value instanceof TypedNumber) return toNumber(value);
  if (value instanceof VbDate) return value.instant;
  if (value instanceof VbArray) return value.elements.map(toJavaScript);
  if (!(value instanceof ScriptObject)) return value;
  if (value === NOTHING) return null;
  const proxy = proxies.get(value) ?? proxyFor(value);
  proxies.set(value, proxy);
  objects.set(proxy, value);
  return proxy;
}

/** An array becomes a SimpleList and a plain object a Dictionary. Both are copies. */
export function fromJavaScript(value: unknown): Variant {
  const object = objects.get(value);
  if (object) return object;
  if (typeof value === 'function' || typeof value === 'symbol') throw new TypeError(`a ${typeof value} is not data`);
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return value as Variant;
  if (value instanceof Date) return VbDate.fromInstant(value.getTime());
  if (value instanceof Error) return value.message;
  if (Symbol.iterator in value && !(value instanceof Map)) {
    return new ScriptList(Array.from(value as Iterable<unknown>, fromJavaScript));
  }
  const dictionary = new ScriptDictionary();
  for (const [key, element] of value instanceof Map ? value : Object.entries(value)) {
    dictionary.store(String(key), fromJavaScript(element));
  }
  return dictionary;
}

/** The proxy is a function, because JScript writes `items(0)` and `order("key")`. */
function proxyFor(object: ScriptObject): object {
  const call = (name: string, args: unknown[]): unknown => toJavaScript(object.get(name, args.map(fromJavaScript)));
  const isIndex = (key: string | symbol): key is string => object instanceof ScriptList && /^\d+$/.test(String(key));
  const keys = (): string[] => {
    if (object instanceof ScriptDictionary) return object.entries().map(([key]) => key);
    return object instanceof ScriptList ? Object.keys(object.values) : [];
  };
  const has = (key: string | symbol): boolean =>
    object instanceof ScriptDictionary
      ? object.has(String(key))
      : isIndex(key) && Number(key) in (object as ScriptList).values;

  const get = (key: string | symbol): unknown => {
    if (key === Symbol.iterator) return () => object.elements().map(toJavaScript).values();
    if (key === Symbol.toPrimitive || key === 'toString' || key === 'valueOf') return () => primitiveOf(object);
    if (key === 'hasOwnProperty') return has;
    if (key === 'toJSON') return () => dataOf(object);
    if (typeof key === 'symbol' || (key === 'then' && !has(key))) return undefined;
    if (isIndex(key)) return has(key) ? call(DEFAULT_MEMBER, [Number(key)]) : undefined;
    if (object instanceof ScriptList && key === 'length') return object.values.length;
    if (object instanceof ScriptList && key in Array.prototype) return Reflect.get(Array.prototype, key);
    return object.isMethod(key) ? (...args: unknown[]) => call(key, args) : call(key, []);
  };

  return new Proxy(() => {}, {
    apply: (_target, _this, args) => call(DEFAULT_MEMBER, args),
    get: (_target, key) => get(key),
    set(_target, key, value) {
      // Array's own methods, such as `push` and `splice`, work through these.
      if (object instanceof ScriptList && key === 'length') object.values.length = Number(value);
      else if (isIndex(key)) (object as ScriptList).values[Number(key)] = fromJavaScript(value);
      else object.put(String(key), [], fromJavaScript(value));
      return true;
    },
    deleteProperty(_target, key) {
      if (object instanceof ScriptDictionary) object.remove(String(key));
      else if (isIndex(key) && has(key)) (object as ScriptList).values[Number(key)] = null;
      return true;
    },
    has: (_target, key) => has(key),
    ownKeys: keys,
    getOwnPropertyDescriptor: (_target, key) =>
      has(key) ? { value: get(key), writable: true, enumerable: true, configurable: true } : undefined,
  });
}

function primitiveOf(object: ScriptObject): unknown {
  if (!object.hasDefaultValue) return `[${object.typeName}]`;
  const value = toJavaScript(defaultValue(object));
  return value instanceof Date ? value.toISOString() : value;
}

function dataOf(object: ScriptObject): unknown {
  if (object instanceof ScriptList) return object.elements().map(toJavaScript);
  if (!(object instanceof ScriptDictionary)) return primitiveOf(object);
  return Object.fromEntries(object.entries().map(([key, value]) => [key, toJavaScript(value)]));
}
