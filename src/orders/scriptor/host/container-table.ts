import { Dictionary, type OrderValue } from '../../model/dictionary.js';
import { SimpleList } from '../../model/simple-list.js';
import type { WireDictionary, WireValue } from '../messages.js';
import { ScriptError } from '../script-error.js';

const MAX_DEPTH = 31;

/** Sends dictionaries and lists to a script, and later updates those same objects, which callers may still hold. */
export class ContainerTable {
  private readonly ids = new Map<Dictionary | SimpleList, number>();
  /** Each is taken out when it is first read back, so whatever the script sends, the result is a tree. */
  private readonly unclaimed = new Map<unknown, Dictionary | SimpleList>();
  private readonly updates: (() => void)[] = [];

  write(value: Dictionary): WireDictionary;
  write(value: OrderValue, depth: number): WireValue;
  write(value: OrderValue, depth = 0): WireValue {
    if (value === null || typeof value !== 'object') return value;
    if (depth > MAX_DEPTH) throw new ScriptError(`values are nested more than ${MAX_DEPTH} deep`);
    const id = this.ids.get(value) ?? this.ids.size;
    this.ids.set(value, id);
    this.unclaimed.set(id, value);
    if (value instanceof SimpleList)
      return { id, list: Array.from(value, (element) => this.write(element, depth + 1)) };
    return { id, entries: Array.from(value, ([key, element]) => [key, this.write(element, depth + 1)]) };
  }

  /** Checks a value from the script. No container changes until `commit`. */
  read(value: unknown, depth = 0): OrderValue {
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (typeof value === 'number' && Number.isFinite(value)) return value;
    const { id, list, entries } = Object(value);
    const known = this.unclaimed.get(id);
    this.unclaimed.delete(id);
    if (depth <= MAX_DEPTH && Array.isArray(list)) {
      const target = known instanceof SimpleList ? known : new SimpleList();
      const elements = list.map((element) => this.read(element, depth + 1));
      this.updates.push(() => {
        target.clear();
        for (const element of elements) target.add(element);
      });
      return target;
    }
    if (depth > MAX_DEPTH || !Array.isArray(entries)) throw new ScriptError('the script gave back malformed data');
    const target = known instanceof Dictionary ? known : new Dictionary();
    const pairs = entries.map((entry) => [String(entry?.[0]), this.read(entry?.[1], depth + 1)] as const);
    this.updates.push(() => {
      for (const key of target.keys()) target.delete(key);
      for (const [key, element] of pairs) target.set(key, element);
    });
    return target;
  }

  commit(): void {
    for (const update of this.updates.splice(0)) update();
  }
}
