import type { HashKey } from '../../../sql/types/compare.js';
import { MAX_ARRAY_LENGTH, MAX_MAP_ENTRIES, type Reservation, sizeOf, tooManyEntries } from './reservation.js';

export const ABSENT = -1;
/** Stands for NULL in a part that otherwise holds whole numbers. */
export const NULL_PART = 0.5;
/** Added to the code of a large integer, to keep it apart from the small ones that stand for themselves. */
export const CODE_OFFSET = 0.25;

const FIRST_BITS = 4;
const GOLDEN_RATIO = 0x9e3779b1 | 0;
const MAP_ENTRY_BYTES = 40;

function mix(hash: number, part: number): number {
  return Math.imul(((hash << 13) | (hash >>> 19)) ^ (part | 0) ^ ((part / 0x1_0000_0000) | 0), GOLDEN_RATIO);
}

/**
 * Numbers the distinct keys of a grouping, join or DISTINCT from 0, in order of arrival, without allocating
 * for a row. A key is a fixed count of numbers: integers stand for themselves, other values for their `code`.
 * A key of several parts is written into `probe` before `add` or `find`.
 */
export class KeyTable {
  size = 0;
  readonly probe: Float64Array;
  /** Open addressing, at most half full. Each holds a key's number plus one. */
  private buckets = new Int32Array(1 << FIRST_BITS);
  private shift = 32 - FIRST_BITS;
  private keys: Float64Array;
  private codes: Map<HashKey | null, number> | undefined;

  constructor(
    private readonly memory: Reservation,
    private readonly width: number,
  ) {
    this.probe = new Float64Array(width);
    this.keys = new Float64Array(width << (FIRST_BITS - 1));
  }

  code(value: HashKey | null): number {
    this.codes ??= new Map();
    const known = this.codes.get(value);
    if (known !== undefined) return known;
    const code = this.codes.size;
    if (code === MAX_MAP_ENTRIES) throw tooManyEntries(MAX_MAP_ENTRIES);
    this.memory.add(MAP_ENTRY_BYTES + sizeOf(value));
    this.codes.set(value, code);
    return code;
  }

  /** ABSENT, which no stored key has as a code, for a value that was never seen. */
  knownCode(value: HashKey | null): number {
    return this.codes?.get(value) ?? ABSENT;
  }

  // The forms for one part are apart from the general ones because V8 inlines them into the query's loop.

  findOne(key: number): number {
    const { buckets, keys } = this;
    for (let at = mix(0, key) >>> this.shift; ; at = (at + 1) & (buckets.length - 1)) {
      const id = buckets[at] - 1;
      if (id === ABSENT || keys[id] === key) return id;
    }
  }

  addOne(key: number): number {
    const id = this.findOne(key);
    if (id !== ABSENT) return id;
    this.probe[0] = key;
    return this.insert();
  }

  find(): number {
    const { buckets, keys, probe, width } = this;
    for (let at = this.hashOf(probe, 0) >>> this.shift; ; at = (at + 1) & (buckets.length - 1)) {
      const id = buckets[at] - 1;
      if (id === ABSENT) return id;
      let part = 0;
      while (part < width && keys[id * width + part] === probe[part]) part++;
      if (part === width) return id;
    }
  }

  add(): number {
    const id = this.find();
    return id === ABSENT ? this.insert() : id;
  }

  private hashOf(parts: Float64Array, start: number): number {
    let hash = 0;
    for (let part = 0; part < this.width; part++) hash = mix(hash, parts[start + part]);
    return hash;
  }

  private insert(): number {
    const { probe, width } = this;
    if (2 * this.size === this.buckets.length) this.grow();
    const id = this.size++;
    for (let part = 0; part < width; part++) this.keys[id * width + part] = probe[part];
    this.place(id);
    return id;
  }

  private place(id: number): void {
    const { buckets } = this;
    let at = this.hashOf(this.keys, id * this.width) >>> this.shift;
    while (buckets[at] !== 0) at = (at + 1) & (buckets.length - 1);
    buckets[at] = id + 1;
  }

  private grow(): void {
    if (this.keys.length > MAX_ARRAY_LENGTH / 2) throw tooManyEntries(this.size);
    this.memory.add(this.buckets.byteLength + this.keys.byteLength);
    const keys = new Float64Array(2 * this.keys.length);
    keys.set(this.keys);
    this.keys = keys;
    this.buckets = new Int32Array(2 * this.buckets.length);
    this.shift--;
    for (let id = 0; id < this.size; id++) this.place(id);
  }
}
