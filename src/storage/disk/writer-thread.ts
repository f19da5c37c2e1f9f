// The thread that writes and flushes a store's file, so that the server never waits for the disk.
// It answers each batch with null, or with the failure.
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { LmdbFile } from './lmdb-file.js';

export interface WriteFailure {
  readonly message: string;
  readonly code: unknown;
}

const port = parentPort as MessagePort;
const file = new LmdbFile(workerData as string, true);

port.on('message', (batch: Uint8Array | null) => {
  if (batch === null) {
    void file.close().then(() => port.close());
    return;
  }
  try {
    file.write(batch);
    port.postMessage(null);
  } catch (error) {
    const { message, code } = error as Error & { code?: unknown };
    port.postMessage({ message, code } satisfies WriteFailure);
  }
});
