import { type MessagePort, parentPort } from 'node:worker_threads';

/** The port to the main thread, for code that only runs on a worker. */
export function requireParentPort(): MessagePort {
  if (parentPort === null) throw new Error('this file runs only on a worker thread');
  return parentPort;
}
