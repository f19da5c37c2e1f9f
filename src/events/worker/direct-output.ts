import { writeSync } from 'node:fs';
import { Writable } from 'node:stream';

const FULL_PIPE_PAUSE_MS = 2;
const neverNotified = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));

/**
 * Makes this thread's console write straight to the process's descriptors. Node would relay it through the
 * main thread: at that thread's cost, through a buffer with no limit, and without the last lines before a crash.
 * Call it before the console is first used.
 */
export function writeOutputDirectly(): void {
  Object.defineProperty(process, 'stdout', { value: descriptorStream(1), configurable: true });
  Object.defineProperty(process, 'stderr', { value: descriptorStream(2), configurable: true });
}

function descriptorStream(descriptor: number): Writable {
  return new Writable({
    write(chunk: Buffer, _encoding: BufferEncoding, done: () => void): void {
      writeFully(descriptor, chunk);
      done();
    },
  });
}

function writeFully(descriptor: number, bytes: Buffer): void {
  let written = 0;
  while (written < bytes.length) {
    try {
      written += writeSync(descriptor, bytes, written);
    } catch (error) {
      // Output that has nowhere to go, such as a closed pipe, is no reason to fail a batch.
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') return;
      Atomics.wait(neverNotified, 0, 0, FULL_PIPE_PAUSE_MS);
    }
  }
}
