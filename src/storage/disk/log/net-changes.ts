import { type CounterTotal, CounterTotals } from '../counter-totals.js';
import { LOG_KEY } from '../store-records.js';
import { forEachWrite, KEY_OFFSET, PUT, RAISE, REMOVE } from '../write-batch.js';
import type { Backlog } from './read-log.js';
import { sortWrites } from './sort-writes.js';

/** What a backlog comes to. */
export interface NetChanges {
  /** Where in its batches the last put or remove of each key starts, in the order of the keys. Repeating them is harmless. */
  readonly starts: Uint32Array;
  /** They follow those, exactly once. One of them records that the file has the backlog. */
  readonly counters: readonly CounterTotal[];
}

export function netChanges({ batches, generation }: Backlog): NetChanges {
  const totals = new CounterTotals(batches);
  let starts = new Uint32Array(1024);
  let count = 0;
  forEachWrite(batches, (kind, keyAt, keyEnd, valueAt) => {
    if (kind !== PUT && kind !== REMOVE) {
      totals.add(kind, keyAt, keyEnd, valueAt);
      return;
    }
    if (count === starts.length) {
      const larger = new Uint32Array(4 * count);
      larger.set(starts);
      starts = larger;
    }
    starts[count++] = keyAt - KEY_OFFSET;
  });
  return {
    starts: sortWrites(batches, starts.subarray(0, count)),
    counters: [...totals.all, { kind: RAISE, key: LOG_KEY, amount: BigInt(generation) }],
  };
}
