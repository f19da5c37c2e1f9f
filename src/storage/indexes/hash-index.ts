import type { Value } from '../../sql/types/value.js';
import { invariant } from '../invariant.js';
import type { MemoryAccount } from '../memory/memory-account.js';
import { NONE } from '../rows/row-store.js';

const MIN_CAPACITY = 16;
/** A full segment of this size splits in two, so no insert ever moves more entries than this. */
const MAX_CAPACITY = 32 * 1024;
const MAX_DEPTH = 17;
const MAX_LOAD = 0.8;
const MIN_LOAD = 0.2;

/** Pairs of words: a key's hash, then its slot plus one, with 0 for an empty place. */
interface Segment {
  entries: Int32Array;
  count: number;
  /** How many of the hash's top bits all of its entries share. */
  depth: number;
}

/** The entries of the segment that is being split. All indexes share it. */
let splitting: Int32Array | undefined;

function place(segment: Segment, hash: number, storedSlot: number): void {
  const { entries } = segment;
  const mask = entries.length - 1;
  let at = (hash << 1) & mask;
  while (entries[at + 1] !== 0) at = (at + 2) & mask;
  entries[at] = hash;
  entries[at + 1] = storedSlot;
  segment.count++;
}

/**
 * Keys to slots, by open addressing with linear probing. The keys themselves stay in the rows.
 * The top bits of a hash choose a segment (extendible hashing), and the low bits a place in it.
 */
export class HashIndex {
  private directory: Segment[];
  private depth = 0;

  constructor(
    private readonly memory: MemoryAccount,
    /** Zero where the slot has that key. Null if keys with the same hash are equal. */
    private readonly compare: ((slot: number, key: readonly Value[]) => number) | null,
  ) {
    this.directory = [this.newSegment(MIN_CAPACITY, 0)];
  }

  find(hash: number, key: readonly Value[]): number {
    const { entries } = this.segmentOf(hash);
    const mask = entries.length - 1;
    for (let at = (hash << 1) & mask; entries[at + 1] !== 0; at = (at + 2) & mask) {
      if (entries[at] !== hash) continue;
      if (this.compare === null || this.compare(entries[at + 1] - 1, key) === 0) return entries[at + 1] - 1;
    }
    return NONE;
  }

  /** Reads the place where the search for a hash starts. */
  touch(hash: number): number {
    const { entries } = this.segmentOf(hash);
    return entries[(hash << 1) & (entries.length - 1)];
  }

  /** The first slot whose key has this hash, without reading any row. */
  guess(hash: number): number {
    const { entries } = this.segmentOf(hash);
    const mask = entries.length - 1;
    let at = (hash << 1) & mask;
    while (entries[at + 1] !== 0 && entries[at] !== hash) at = (at + 2) & mask;
    return entries[at + 1] - 1;
  }

  /** The key must not be in the index. */
  add(hash: number, slot: number): void {
    const segment = this.segmentOf(hash);
    const capacity = segment.entries.length / 2;
    if (segment.count >= capacity * MAX_LOAD) {
      if (capacity < MAX_CAPACITY || segment.depth === MAX_DEPTH) this.rehash(segment, capacity * 2);
      else this.split(segment, hash);
    }
    place(this.segmentOf(hash), hash, slot + 1);
  }

  remove(hash: number, slot: number): void {
    const segment = this.segmentOf(hash);
    const { entries } = segment;
    const mask = entries.length - 1;
    let hole = (hash << 1) & mask;
    for (; entries[hole + 1] !== slot + 1; hole = (hole + 2) & mask) {
      invariant(entries[hole + 1] !== 0, 'a row is missing from its key index');
    }
    // Later entries of the run move back over the hole, so look-ups need no tombstones.
    for (let at = (hole + 2) & mask; entries[at + 1] !== 0; at = (at + 2) & mask) {
      if (((at - (entries[at] << 1)) & mask) < ((at - hole) & mask)) continue;
      entries[hole] = entries[at];
      entries[hole + 1] = entries[at + 1];
      hole = at;
    }
    entries[hole + 1] = 0;
    const capacity = entries.length / 2;
    if (--segment.count < capacity * MIN_LOAD && capacity > MIN_CAPACITY) this.rehash(segment, capacity / 2);
  }

  private segmentOf(hash: number): Segment {
    // In two steps, because a shift by 32 is a shift by 0.
    return this.directory[(hash >>> 1) >>> (31 - this.depth)];
  }

  private newSegment(capacity: number, depth: number): Segment {
    return { entries: new Int32Array(this.memory.allocate(capacity * 8)), count: 0, depth };
  }

  private split(segment: Segment, hash: number): void {
    if (segment.depth === this.depth) {
      this.directory = this.directory.flatMap((each) => [each, each]);
      this.depth++;
    }
    const half = 1 << (this.depth - ++segment.depth);
    const first = (hash >>> (32 - this.depth)) & -(2 * half);
    this.directory.fill(this.newSegment(MAX_CAPACITY, segment.depth), first + half, first + 2 * half);
    // The segment keeps its memory, since touching new memory costs more than all the rest.
    splitting ??= new Int32Array(2 * MAX_CAPACITY);
    splitting.set(segment.entries);
    segment.entries.fill(0);
    this.placeAgain(segment, splitting);
  }

  private rehash(segment: Segment, capacity: number): void {
    const old = segment.entries;
    segment.entries = new Int32Array(this.memory.allocate(capacity * 8));
    this.placeAgain(segment, old);
    this.memory.free(old.buffer);
  }

  /** Places each of an emptied segment's entries where it now belongs. */
  private placeAgain(segment: Segment, old: Int32Array): void {
    segment.count = 0;
    for (let at = 0; at < old.length; at += 2) {
      if (old[at + 1] !== 0) place(this.segmentOf(old[at]), old[at], old[at + 1]);
    }
  }
}
