import { Worker } from 'node:worker_threads';

const MAX_HEAP_MEGABYTES = 512;

/** Starts one of the entry points in `../worker/`, with a heap of its own that is bounded. */
export function spawnWorker(entry: 'delivery-entry' | 'check-entry' | 'loader-entry', workerData: unknown): Worker {
  return new Worker(new URL(`../worker/${entry}.js`, import.meta.url), {
    workerData,
    // The flags of a program that embeds the server, such as --input-type, need not suit a file.
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MEGABYTES },
  });
}
