import type { WireDictionary, WireValue } from '../messages.js';
import { ScriptDictionary } from './objects/dictionary.js';
import { ScriptList } from './objects/list.js';
import { toWireScalar } from './values/convert.js';
import { Fault, UNSPECIFIED } from './values/fault.js';
import { NOTHING, ScriptObject } from './values/script-object.js';
import type { Variant } from './values/variant.js';
import { VbArray } from './values/vb-array.js';

const MAX_DEPTH = 30;

/** Makes the script's copies of the host's containers, and gives them back with the ids that they came with. */
export class Wire {
  private readonly containers = new Map<number | undefined, ScriptObject>();
  private readonly ids = new Map<ScriptObject, number | undefined>();

  read(value: WireValue): Variant {
    if (value === null || typeof value !== 'object') return value;
    const known = this.containers.get(value.id);
    if (known) return known;
    if ('entries' in value) return this.fill(new ScriptDictionary(), value);
    return this.remember(new ScriptList(value.list.map((element) => this.read(element))), value.id);
  }

  fill<D extends ScriptDictionary>(dictionary: D, { id, entries }: WireDictionary): D {
    for (const [key, value] of entries) dictionary.store(key, this.read(value));
    return this.remember(dictionary, id);
  }

  /**
   * @param key Where the value is, for an error.
   * @param path The containers that it is in.
   */
  write(value: Variant, key: string, path: readonly Variant[] = []): WireValue {
    if (value === NOTHING) return null;
    if (!(value instanceof ScriptObject || value instanceof VbArray)) return toWireScalar(value, key);
    if (path.includes(value)) throw new Fault(UNSPECIFIED, `${key} holds itself`);
    if (path.length > MAX_DEPTH) throw new Fault(UNSPECIFIED, `${key} is nested more than ${MAX_DEPTH} deep`);
    const inner = [...path, value];
    const writeAll = (elements: Variant[]): WireValue[] => elements.map((element) => this.write(element, key, inner));
    if (value instanceof VbArray) return { list: writeAll(value.elements) };
    const id = this.ids.get(value);
    if (value instanceof ScriptList) return { id, list: writeAll(value.elements()) };
    if (!(value instanceof ScriptDictionary)) throw new Fault(UNSPECIFIED, `${key} cannot hold a ${value.typeName}`);
    return { id, entries: value.entries().map(([name, element]) => [name, this.write(element, name, inner)]) };
  }

  private remember<T extends ScriptObject>(container: T, id: number | undefined): T {
    if (id !== undefined) this.containers.set(id, container);
    this.ids.set(container, id);
    return container;
  }
}
