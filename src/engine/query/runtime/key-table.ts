import type { HashKey } from '../../../sql/types/compare.js';
import { MAX_ARRAY_LENGTH, MAX_MAP_ENTRIES, type Reservation, sizeOf, tooManyEntries } from './reservation.js';

export const ABSENT = -1;

const FIRST_BITS = 4;
const MAP_ENTRY_BYTES = 40;
const NO_PLACES = new Int32Array(0);
/** `direct` grows to take a key below this many places for each key so far, plus the minimum. */
const PLACES_PER_KEY = 4;
const MIN_PLACES = 256;

/**
 * Numbers the distinct keys of a grouping, join or DISTINCT from 0, in order of arrival, without allocating
 * for a row. A key is a fixed count of numbers: integers stand for themselves, other values for their `code`.
 *
 * Generated code hashes and searches for itself (see `keyNumberSource`): from `hash >>> shift` onwards
 * through `buckets`, until it meets its key or an empty one.
 */
export class KeyTable {
  size = 0;
  /** At most half full. Each holds a key's number plus one, or 0. */
  buckets = new Int32Array(1 << FIRST_BITS);
  shift = 32 - FIRST_BITS;
  mask = (1 << FIRST_BITS) - 1;
  /** The parts of key `n` start at `n * width`. */
  keys: Float64Array;
  /** A short cut for keys of one part that are small whole numbers: at the key, its number plus one, or 0. */
  direct = NO_PLACES;
  private hashes = new Int32Array(1 << (FIRST_BITS - 1));
  private codes: Map<HashKey | null, number> | undefined;

  constructor(
    private readonly memory: Reservation,
    width: number,
  ) {
    this.keys = new Float64Array(width * this.hashes.length);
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

  /** Gives a number to a key that was not found. The caller then writes its parts into `keys`. */
  insert(hash: number): number {
    if (this.size === this.hashes.length) this.grow();
    const id = this.size++;
    this.hashes[id] = hash;
    this.place(id);
    return id;
  }

  /** For a new key of one part, once it is in `keys`. */
  addDirect(id: number): void {
    const key = this.keys[id];
    if (key < this.direct.length) this.placeDirect(id);
    else if (key < PLACES_PER_KEY * this.size + MIN_PLACES) {
      const length = 2 * Math.ceil(key) + (1 << FIRST_BITS);
      this.memory.add((length - this.direct.length) * NO_PLACES.BYTES_PER_ELEMENT);
      this.direct = new Int32Array(length);
      for (let each = 0; each < this.size; each++) this.placeDirect(each);
    }
  }

  private placeDirect(id: number): void {
    const key = this.keys[id];
    if ((key | 0) === key && key >= 0 && key < this.direct.length) this.direct[key | 0] = id + 1;
  }

  private place(id: number): void {
    const { buckets } = this;
    let at = this.hashes[id] >>> this.shift;
    while (buckets[at] !== 0) at = (at + 1) & this.mask;
    buckets[at] = id + 1;
  }

  private grow(): void {
    const { buckets, keys, hashes, size } = this;
    if (Math.max(size, keys.length) > MAX_ARRAY_LENGTH) throw tooManyEntries(size);
    this.memory.add(buckets.byteLength + keys.byteLength + hashes.byteLength);
    this.keys = new Float64Array(2 * keys.length);
    this.keys.set(keys);
    this.hashes = new Int32Array(2 * size);
    this.hashes.set(hashes);
    this.buckets = new Int32Array(2 * buckets.length);
    this.mask = this.buckets.length - 1;
    this.shift--;
    for (let id = 0; id < size; id++) this.place(id);
  }
}
