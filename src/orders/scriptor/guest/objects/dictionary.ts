import { defaultValue, toText } from '../values/convert.js';
import { fault } from '../values/fault.js';
import { indexInto, putInto } from '../values/indexing.js';
import { DEFAULT_MEMBER, ScriptObject } from '../values/script-object.js';
import { typed, type Variant } from '../values/variant.js';
import { copy, VbArray } from '../values/vb-array.js';

export type DictionaryMethod = (args: readonly Variant[]) => Variant;

/** `Commerce.Dictionary`. Any member is a key, and a key that is not there is Null. A key hides a method of its name. */
export class ScriptDictionary extends ScriptObject {
  readonly typeName: string = 'Dictionary';
  private readonly pairs = new Map<string, [string, Variant]>();

  has(key: string): boolean {
    return this.pairs.has(key.toLowerCase());
  }

  entries(): [string, Variant][] {
    return [...this.pairs.values()];
  }

  store(key: string, value: Variant): void {
    const folded = key.toLowerCase();
    this.pairs.set(folded, [this.pairs.get(folded)?.[0] ?? key, copy(defaultValue(value))]);
  }

  remove(key: string): boolean {
    this.checkWritable(key);
    return this.pairs.delete(key.toLowerCase());
  }

  get(name: string, args: readonly Variant[]): Variant {
    if (name === DEFAULT_MEMBER) return this.valueAt(keyOf(args));
    const method = this.has(name) ? undefined : this.method(name.toLowerCase(), args.length > 0);
    if (method) return method(args);
    if (name.toLowerCase() === 'count' && !this.has(name)) return typed('Long', this.pairs.size);
    return args.length === 0 ? this.valueAt(name) : indexInto(this.valueAt(name), name, args);
  }

  put(name: string, args: readonly Variant[], value: Variant): void {
    const isKeyed = name === DEFAULT_MEMBER || (args.length > 0 && /^(value|item)$/i.test(name) && !this.has(name));
    if (isKeyed || args.length === 0) {
      const key = isKeyed ? keyOf(args) : name;
      this.checkWritable(key);
      this.store(key, value);
    } else {
      putInto(this.valueAt(name), name, args, value);
    }
  }

  isMethod(name: string): boolean {
    // `config.value` is far more often a key that is missing than the method `Value`.
    return !this.has(name) && !['value', 'item'].includes(name) && this.method(name.toLowerCase(), true) !== undefined;
  }

  override elements(): Variant[] {
    return this.entries().map(([key]) => key);
  }

  protected valueAt(key: string): Variant {
    const pair = this.pairs.get(key.toLowerCase());
    return pair ? pair[1] : null;
  }

  protected checkWritable(_key: string): void {}

  protected method(name: string, hasArguments: boolean): DictionaryMethod | undefined {
    if (name === 'keys') return () => new VbArray(this.elements());
    if (!hasArguments) return undefined;
    if (['value', 'item', 'get'].includes(name)) return (args) => this.valueAt(keyOf(args));
    if (['exists', 'has'].includes(name)) return (args) => this.has(keyOf(args));
    if (['remove', 'delete'].includes(name)) return (args) => this.remove(keyOf(args));
    if (['add', 'set'].includes(name)) return ([key, value]) => void this.put(DEFAULT_MEMBER, [key], value);
    return undefined;
  }
}

function keyOf(args: readonly Variant[]): string {
  if (args.length !== 1) throw fault(450, 'a dictionary takes one key');
  return toText(args[0]);
}
