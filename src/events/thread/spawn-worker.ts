import { Worker } from 'node:worker_threads';

const MAX_HEAP_MEGABYTES = 512;

/** The modules that threads start from, by their paths under `src/events`. */
type Entry = 'worker/delivery-entry' | 'worker/check-entry' | 'worker/loader-entry' | 'archives/reading/reader-entry';

/** Starts a thread with a heap of its own that is bounded. */
export function spawnWorker(entry: Entry, workerData: unknown): Worker {
  return new Worker(new URL(`../${entry}.js`, import.meta.url), {
    workerData,
    // The flags of a program that embeds the server, such as --input-type, need not suit a file.
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MEGABYTES },
  });
}
