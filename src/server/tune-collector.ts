import { getHeapStatistics, setFlagsFromString } from 'node:v8';

/** Rows are off the heap, so it is this small unless a statement sorts or joins many. Then V8's own choices are better. */
const SMALL_HEAP_BYTES = 96 * 1024 * 1024;
/** How much garbage a small heap gathers before a full collection. V8 would let it grow up to fourfold. */
const GROWTH_PERCENT = 30;
/** V8 leaves a page alone until it is mostly empty, so a steady load would keep adding pages for the same live objects. */
const COMPACTION_INTERVAL_MS = 60_000;

let isTuned = false;
let compactedAtMs = 0;
const flags = { growth: '--heap-growing-percent=0', compaction: '--no-compact-on-every-full-gc' };
/** Only a full collection calls a registry back. */
const fullCollections = new FinalizationRegistry<null>(planNextCollection);

/** Fits V8's garbage collector to a server, for the rest of the process's life. */
export function tuneCollector(): void {
  if (isTuned) return;
  isTuned = true;
  // V8 takes requests that wait in a pipeline for long-lived, and puts later ones where only a full collection frees them.
  setFlagsFromString('--no-allocation-site-pretenuring');
  planNextCollection();
}

function planNextCollection(): void {
  const nowMs = performance.now();
  const isSmall = getHeapStatistics().used_heap_size <= SMALL_HEAP_BYTES;
  const compacts = isSmall && nowMs - compactedAtMs >= COMPACTION_INTERVAL_MS;
  if (compacts) compactedAtMs = nowMs;
  setFlag('growth', `--heap-growing-percent=${isSmall ? GROWTH_PERCENT : 0}`);
  setFlag('compaction', `--${compacts ? '' : 'no-'}compact-on-every-full-gc`);
  fullCollections.register({}, null);
}

function setFlag(name: keyof typeof flags, flag: string): void {
  if (flag !== flags[name]) setFlagsFromString(flag);
  flags[name] = flag;
}
