import type { HashKey } from '../../../sql/types/compare.js';
import { MAX_ARRAY_LENGTH, MAX_MAP_ENTRIES, type Reservation, sizeOf, tooManyEntries } from './reservation.js';

export const ABSENT = -1;

const FIRST_BITS = 4;
const MAP_ENTRY_BYTES = 40;
export const NO_WORDS: Int32Array = new Int32Array(0);
/** `direct` grows to take a key below this many places for each key so far, plus the minimum. */
const PLACES_PER_KEY = 4;
const MIN_PLACES = 256;

/**
 * Numbers the distinct keys of a grouping, join or DISTINCT from 0, in order of arrival, without allocating
 * for a row. A key is a fixed count of numbers: integers stand for themselves, other values for their `code`.
 *
 * Generated code searches for itself (see `keyNumberSource`). A key of one part that is an index of `direct` is looked
 * for there alone. Any other is hashed, and looked for from `hash >>> shift` onwards through `buckets`.
 */
export class KeyTable {
  size = 0;
  /** At most half full. Each holds a key's number plus one, or 0. */
  buckets = new Int32Array(1 << FIRST_BITS);
  shift = 32 - FIRST_BITS;
  mask = (1 << FIRST_BITS) - 1;
  /** The parts of key `n` start at `n * width`, if it is in `buckets`. */
  keys: Float64Array;
  /** For keys of one part that are small whole numbers: at the key, its number plus one, or 0. */
  direct = NO_WORDS;
  private hashes: Int32Array = new Int32Array(1 << (FIRST_BITS - 1));
  private hashedCount = 0;
  private codes: Map<HashKey | null, number> | undefined;

  constructor(
    private readonly memory: Reservation,
    private readonly width: number,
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
    const id = this.size++;
    if (id >= this.hashes.length) this.growKeys(2 * id);
    if (2 * this.hashedCount++ === this.buckets.length) this.growBuckets();
    this.hashes[id] = hash;
    this.place(id);
    return id;
  }

  /** As `insert`, for a key of one part that is no index of `direct` yet. It writes the part too. */
  insertOne(hash: number, key: number): number {
    if ((key | 0) === key && key >= 0 && key < Math.min(MAX_ARRAY_LENGTH, PLACES_PER_KEY * this.size + MIN_PLACES)) {
      this.growDirect(2 * key + (1 << FIRST_BITS));
      this.direct[key] = ++this.size;
      return this.size - 1;
    }
    const id = this.insert(hash);
    this.keys[id] = key;
    return id;
  }

  private growDirect(length: number): void {
    const direct = this.memory.grown(this.direct, length);
    for (const entry of this.buckets) {
      const key = entry === 0 ? -1 : this.keys[entry - 1];
      if ((key | 0) === key && key >= 0 && key < length) direct[key] = entry;
    }
    this.direct = direct;
  }

  private place(id: number): void {
    const { buckets } = this;
    let at = this.hashes[id] >>> this.shift;
    while (buckets[at] !== 0) at = (at + 1) & this.mask;
    buckets[at] = id + 1;
  }

  private growKeys(count: number): void {
    const { keys, width } = this;
    if (count * Math.max(1, width) > 2 * MAX_ARRAY_LENGTH) throw tooManyEntries(this.size);
    this.memory.add((count * width - keys.length) * keys.BYTES_PER_ELEMENT);
    this.keys = new Float64Array(count * width);
    this.keys.set(keys);
    this.hashes = this.memory.grown(this.hashes, count);
  }

  private growBuckets(): void {
    const { buckets } = this;
    this.memory.add(buckets.byteLength);
    this.buckets = new Int32Array(2 * buckets.length);
    this.mask = this.buckets.length - 1;
    this.shift--;
    for (let at = 0; at < buckets.length; at++) if (buckets[at] !== 0) this.place(buckets[at] - 1);
  }
}
