import { wordAt } from '../byte-writer.js';
import { KEY_OFFSET } from '../write-batch.js';

/** Up to this many writes are sorted by insertion. */
const SHORT_RUN = 16;
/** One for each byte, and the first for keys that have ended. */
const BUCKETS = 257;

/** Compares the keys of two writes, which agree in their first `depth` bytes. */
function compareKeys(bytes: Uint8Array, a: number, b: number, depth: number): number {
  const aBytes = wordAt(bytes, a + 1);
  const bBytes = wordAt(bytes, b + 1);
  for (let at = KEY_OFFSET + depth, end = KEY_OFFSET + Math.min(aBytes, bBytes); at < end; at++) {
    if (bytes[a + at] !== bytes[b + at]) return bytes[a + at] - bytes[b + at];
  }
  return aBytes - bBytes;
}

function isRising(bytes: Uint8Array, starts: Uint32Array): boolean {
  for (let i = 1; i < starts.length; i++) if (compareKeys(bytes, starts[i - 1], starts[i], 0) >= 0) return false;
  return true;
}

/** Stands for a write that a later one of the same key replaces. No write starts here, since a buffer ends before. */
const REPLACED = 2 ** 32 - 1;

function sortShortRun(bytes: Uint8Array, starts: Uint32Array, low: number, high: number, depth: number): void {
  let end = low + 1;
  for (let next = low + 1; next < high; next++) {
    const start = starts[next];
    let at = end;
    let order = 1;
    for (; at > low; at--) {
      order = compareKeys(bytes, starts[at - 1], start, depth);
      if (order <= 0) break;
    }
    if (order === 0) starts[at - 1] = start;
    else {
      for (let moved = end++; moved > at; moved--) starts[moved] = starts[moved - 1];
      starts[at] = start;
    }
  }
  for (; end < high; end++) starts[end] = REPLACED;
}

/**
 * Orders the writes that begin at `starts` by their keys, in place, and returns the part that has the last write of
 * each key. It is a radix sort from the first byte on, since a comparison of two keys costs two cache misses.
 */
export function sortWrites(bytes: Uint8Array, starts: Uint32Array): Uint32Array {
  if (isRising(bytes, starts)) return starts;
  const spare = new Uint32Array(starts.length);
  const buckets = new Uint16Array(starts.length);
  const ends = new Uint32Array(BUCKETS);
  /** The low end, high end and depth of each run that is still to be sorted. */
  const runs = [0, starts.length, 0];
  while (runs.length > 0) {
    const depth = runs.pop() as number;
    const high = runs.pop() as number;
    const low = runs.pop() as number;
    if (high - low <= SHORT_RUN) {
      sortShortRun(bytes, starts, low, high, depth);
      continue;
    }
    ends.fill(0);
    for (let i = low; i < high; i++) {
      const start = starts[i];
      const bucket = depth < wordAt(bytes, start + 1) ? bytes[start + KEY_OFFSET + depth] + 1 : 0;
      buckets[i] = bucket;
      ends[bucket]++;
    }
    const endedCount = ends[0];
    for (let bucket = 0, at = low; bucket < BUCKETS; bucket++) {
      const count = ends[bucket];
      if (bucket > 0 && count > 1) runs.push(at, at + count, depth + 1);
      ends[bucket] = at;
      at += count;
    }
    for (let i = low; i < high; i++) spare[ends[buckets[i]]++] = starts[i];
    starts.set(spare.subarray(low, high), low);
    if (endedCount > 1) starts.fill(REPLACED, low, low + endedCount - 1);
  }
  let count = 0;
  for (let i = 0; i < starts.length; i++) if (starts[i] !== REPLACED) starts[count++] = starts[i];
  return starts.subarray(0, count);
}
