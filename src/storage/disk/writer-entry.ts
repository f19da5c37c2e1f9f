// The thread that writes and flushes a store's file, so that the server never waits for the disk.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import type { DiskFailure } from './disk-error.js';
import { LmdbFile } from './lmdb-file.js';

/** A file to open; the length of a group in the mailbox; a group that is too large for it; or null, to close the file. */
export type WriteRequest = { readonly storeName: string; readonly path: string } | number | Uint8Array | null;

export type WriteReply = { readonly failure: null; readonly usedBytes: number } | { readonly failure: DiskFailure };

const port = parentPort as MessagePort;
const mailbox = workerData as SharedArrayBuffer;
// The lmdb package cannot take values from shared memory.
const copy = Buffer.allocUnsafeSlow(mailbox.byteLength);
let file: LmdbFile;

function write(request: number | Uint8Array): WriteReply {
  try {
    if (typeof request === 'number') copy.set(new Uint8Array(mailbox, 0, request));
    file.write(typeof request === 'number' ? copy.subarray(0, request) : request);
    return { failure: null, usedBytes: file.usedBytes };
  } catch (error) {
    const { message, code } = error as DiskFailure;
    return { failure: { message, code } };
  }
}

port.on('message', (request: WriteRequest) => {
  if (request === null) void file.close().then(() => port.postMessage(null));
  else if (typeof request === 'number') port.postMessage(write(request));
  // A large group goes back to be freed, since this thread rarely collects garbage.
  else if (request instanceof Uint8Array) port.postMessage(write(request), [request.buffer as ArrayBuffer]);
  else file = new LmdbFile(request.storeName, request.path, true);
});
