import { wordAt } from '../byte-writer.js';
import { changedCount, counterValue } from '../counter-totals.js';
import type { EntryVisitor } from '../pages/read-entries.js';
import { KEY_OFFSET, PUT, writeEnd } from '../write-batch.js';
import { netChanges } from './net-changes.js';
import type { Backlog } from './read-log.js';

/** Passes entries to its visitor in the order of their keys. */
type Entries = (visit: EntryVisitor) => void;

/** Changes in the order of their keys. A null value is no entry. */
interface Changes {
  readonly count: number;
  keyOf(index: number): Buffer;
  valueOf(index: number, old: Buffer | null): Buffer | null;
}

function merged(entries: Entries, { count, keyOf, valueOf: changed }: Changes): Entries {
  return (visit) => {
    let index = 0;
    let next = count > 0 ? keyOf(0) : null;
    const take = (key: Buffer, old: Buffer | null): void => {
      let value = old;
      for (; next?.equals(key); next = ++index < count ? keyOf(index) : null) value = changed(index, value);
      if (value !== null) visit(key, value);
    };
    entries((key, value) => {
      while (next !== null && next.compare(key) < 0) take(next, null);
      take(key, value);
    });
    while (next !== null) take(next, null);
  };
}

/** A data file's entries as they will be once it has the backlog. */
export function mergeBacklog(entries: Entries, backlog: Backlog): Entries {
  const { batches } = backlog;
  if (batches.length === 0) return entries;
  const { starts, counters } = netChanges(backlog);
  const keyEnd = (start: number): number => start + KEY_OFFSET + wordAt(batches, start + 1);
  const written = merged(entries, {
    count: starts.length,
    keyOf: (index) => batches.subarray(starts[index] + KEY_OFFSET, keyEnd(starts[index])),
    valueOf: (index) => {
      const start = starts[index];
      return batches[start] === PUT ? batches.subarray(keyEnd(start) + 4, writeEnd(batches, start)) : null;
    },
  });
  const sorted = counters.toSorted((a, b) => a.key.compare(b.key));
  return merged(written, {
    count: sorted.length,
    keyOf: (index) => sorted[index].key,
    valueOf: (index, old) =>
      counterValue(changedCount(sorted[index].kind, old?.readBigInt64BE(0) ?? 0n, sorted[index].amount)),
  });
}
