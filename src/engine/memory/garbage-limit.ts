import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Garbage may reach this share of the budget, or this size if that is more. */
const GARBAGE_SHARE = 1 / 16;
const MIN_GARBAGE_BYTES = 32 * 1024 * 1024;
/** Collections are at least this many times their own length apart. */
const REST_FACTOR = 2;

let collector: ((options?: { type: 'minor' }) => void) | undefined;

function collect(options?: { type: 'minor' }): void {
  if (collector === undefined) {
    setFlagsFromString('--expose-gc');
    collector = runInNewContext('gc') as typeof collect;
  }
  if (options === undefined) collector();
  else collector(options);
}

function heldBytes(): number {
  const { used_heap_size: heapBytes, external_memory: bufferBytes } = getHeapStatistics();
  return heapBytes + bufferBytes;
}

/**
 * V8 lets garbage grow with what is live, and knows nothing of the budget. Evicted rows and large requests
 * would take the process far past it. So once the process holds more than its budget, this collects early.
 */
export class GarbageLimit {
  /** The JavaScript heap after the last collection: code, plans and the like. */
  private overheadBytes = 0;
  private restUntilMs = 0;
  /** The last check collected the young objects only. */
  private hasTriedYoung = false;

  constructor(private readonly budgetBytes: number) {}

  check(accountedBytes: number): void {
    const totalBytes = heldBytes();
    const unaccountedBytes = Math.max(0, totalBytes - accountedBytes);
    const allowedBytes = Math.max(MIN_GARBAGE_BYTES, this.budgetBytes * GARBAGE_SHARE);
    const isOver = totalBytes > this.budgetBytes && unaccountedBytes - this.overheadBytes > allowedBytes;
    // Most garbage is young, and so cheaper to collect. Its buffers are counted as freed only a little later.
    const triesYoung = isOver && !this.hasTriedYoung;
    this.hasTriedYoung = triesYoung;
    if (triesYoung) collect({ type: 'minor' });
    if (triesYoung || !isOver) return;
    const startMs = performance.now();
    if (startMs < this.restUntilMs) return;
    collect();
    this.overheadBytes = getHeapStatistics().used_heap_size;
    this.restUntilMs = performance.now() + (performance.now() - startMs) * REST_FACTOR;
  }
}
