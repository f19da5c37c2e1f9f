// A thread that writes and flushes a store's log or its data file, so that the server never waits for the disk.
import { join } from 'node:path';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { type DiskFailure, freeBytesAt } from './disk-error.js';
import { LmdbFile } from './lmdb-file.js';
import { checkpoint } from './log/checkpoint.js';
import { LogFile } from './log/log-file.js';
import { type Generation, logFileName, type RecordPlace, seedOf } from './log/log-format.js';
import { LogDamage, readGenerations } from './log/read-log.js';
import { DATA_FILE, type StorePlace } from './store-format.js';
import { LOG_KEY } from './store-records.js';

/** Where a group goes: to the log, or to the data file after these generations of the log. */
export type WriteJob =
  | { readonly kind: 'append'; readonly place: RecordPlace }
  | { readonly kind: 'write'; readonly generations: readonly Generation[] };

/** `group` is its length in the mailbox, or its bytes if it is too large for that. Only jobs and `close` get a reply. */
export type WriteRequest =
  | (WriteJob & { readonly group: number | Uint8Array })
  | { readonly kind: 'open'; readonly store: StorePlace }
  | { readonly kind: 'shrink'; readonly generation: number; readonly keptBytes: number }
  | { readonly kind: 'close' };

/** `usedBytes` is 0 after an append. */
export type WriteReply =
  | { readonly failure: null; readonly usedBytes: number; readonly freeBytes: number }
  | { readonly failure: DiskFailure };

const port = parentPort as MessagePort;
const mailbox = new Uint8Array(workerData as SharedArrayBuffer);
let store: StorePlace;
let file: LmdbFile | null = null;
let logFiles: (LogFile | undefined)[] = [];

function logFileOf(generation: number): LogFile {
  logFiles[generation % 2] ??= new LogFile(join(store.dir, logFileName(generation)), seedOf(store.mark));
  return logFiles[generation % 2] as LogFile;
}

/** Returns the file's `usedBytes`. */
function writeFile(generations: readonly Generation[], group: Uint8Array, spent: ArrayBuffer[]): number {
  file ??= new LmdbFile(store.mark.name, join(store.dir, DATA_FILE), true);
  if (generations.length === 0) file.write(group);
  else {
    // A try that was reported as failed may have reached the file even so.
    const applied = file.counter(LOG_KEY);
    file.refresh();
    const lacking = generations.filter(({ number }) => number > applied);
    const batches = readGenerations(store, lacking);
    spent.push(batches.buffer as ArrayBuffer);
    checkpoint(file, { batches, generation: generations[generations.length - 1].number }, group);
  }
  return file.usedBytes;
}

function run(job: WriteJob, group: Uint8Array, spent: ArrayBuffer[]): WriteReply {
  try {
    let usedBytes = 0;
    if (job.kind === 'append') logFileOf(job.place.generation).append(job.place, group);
    else usedBytes = writeFile(job.generations, group, spent);
    return { failure: null, usedBytes, freeBytes: freeBytesAt(store.dir) };
  } catch (error) {
    const { message, code, isInDoubt } = error as DiskFailure;
    return { failure: { message, code, isInDoubt, isDamage: error instanceof LogDamage } };
  }
}

async function close(): Promise<void> {
  for (const each of logFiles) each?.close();
  await file?.close();
  logFiles = [];
  file = null;
  port.postMessage(null);
}

port.on('message', (request: WriteRequest) => {
  if (request.kind === 'open') ({ store } = request);
  else if (request.kind === 'close') void close();
  else if (request.kind === 'shrink') logFiles[request.generation % 2]?.shrink(request.keptBytes);
  else {
    const { group } = request;
    // Large buffers go back to be freed, since this thread rarely collects garbage.
    const spent = typeof group === 'number' ? [] : [group.buffer as ArrayBuffer];
    port.postMessage(run(request, typeof group === 'number' ? mailbox.subarray(0, group) : group, spent), spent);
  }
});
