// Requests to several members at once, of which any may fail first.
import type { Task } from '../engine/execution/task.js';

export type Settled<T> = { readonly value: T } | { readonly error: unknown };

/** A promise that never rejects, so that it can be left while others are waited for. */
export function settle<T>(promise: Promise<T>): Promise<Settled<T>> {
  return promise.then(
    (value) => ({ value }),
    (error: unknown) => ({ error }),
  );
}

export function unwrap<T>(settled: Settled<T>): T {
  if ('error' in settled) throw settled.error;
  return settled.value;
}

/** Waits for requests that are all under way, and throws the first failure. */
export function* allOf<T>(requests: readonly Promise<Settled<T>>[]): Task<T[]> {
  const values: T[] = [];
  for (const request of requests) {
    yield request.then((settled) => values.push(unwrap(settled)));
  }
  return values;
}
