import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';

const REVIEW_MS = 2000;
/** Free room between the old objects may reach this size, or this share of them if that is more. */
const MIN_WASTE_BYTES = 4 * 1024 * 1024;
const WASTE_SHARE = 0.2;
/** Moving more objects than this would be a pause that clients notice. */
const MAX_COMPACTED_BYTES = 64 * 1024 * 1024;

let isTuned = false;
let compacts = false;

/** Fits V8's garbage collector to a server, for the rest of the process's life. */
export function tuneCollector(): void {
  if (isTuned) return;
  isTuned = true;
  // V8 takes requests that wait in a pipeline for long-lived, and then puts all later ones where only a full collection frees them.
  setFlagsFromString('--no-allocation-site-pretenuring');
  setInterval(reviewWaste, REVIEW_MS).unref();
}

/** V8 leaves a page alone until it is mostly empty, so a steady load would add pages for hours with no more live objects. */
function reviewWaste(): void {
  const old = getHeapSpaceStatistics().find(({ space_name: name }) => name === 'old_space');
  if (old === undefined) return;
  const { space_used_size: usedBytes, physical_space_size: heldBytes } = old;
  const isWasteful = heldBytes - usedBytes > Math.max(MIN_WASTE_BYTES, usedBytes * WASTE_SHARE);
  const shouldCompact = isWasteful && usedBytes <= MAX_COMPACTED_BYTES;
  if (shouldCompact !== compacts) setFlagsFromString(`--${shouldCompact ? '' : 'no-'}compact-on-every-full-gc`);
  compacts = shouldCompact;
}
