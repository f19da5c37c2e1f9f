import { getHeapStatistics, setFlagsFromString } from 'node:v8';

const COMPACTION_INTERVAL_MS = 60_000;
/** Moving more objects than this would be a pause that clients notice. */
const MAX_COMPACTED_BYTES = 96 * 1024 * 1024;

let isTuned = false;

/** Only a full collection calls a registry back. */
const fullCollections = new FinalizationRegistry<null>(() => {
  setFlagsFromString('--no-compact-on-every-full-gc');
  compactLater();
});

/** Fits V8's garbage collector to a server, for the rest of the process's life. */
export function tuneCollector(): void {
  if (isTuned) return;
  isTuned = true;
  // V8 takes requests that wait in a pipeline for long-lived, and puts later ones where only a full collection frees them.
  setFlagsFromString('--no-allocation-site-pretenuring');
  compactLater();
}

function compactLater(): void {
  setTimeout(compactAtNextCollection, COMPACTION_INTERVAL_MS).unref();
}

/** V8 leaves a page alone until it is mostly empty, so a steady load would keep adding pages for the same live objects. */
function compactAtNextCollection(): void {
  if (getHeapStatistics().used_heap_size > MAX_COMPACTED_BYTES) {
    compactLater();
    return;
  }
  setFlagsFromString('--compact-on-every-full-gc');
  fullCollections.register({}, null);
}
