import type { Row } from '../../sql/types/value.js';

/** Yielded when the time slice is used up. */
export const PAUSE = 0;
/** Yielded when the consumer of a query's rows has enough for now. */
export const PAGE_FULL = 1;

/** A promise is waited for, and its rejection is thrown into the task. Its value is not passed back. */
export type Suspension = typeof PAUSE | typeof PAGE_FULL | Promise<unknown>;

/**
 * Work that can be suspended. A task that never yields costs no promise. Cancellation and timeouts
 * are thrown into it where it yields.
 */
export type Task<T = void> = Generator<Suspension, T, void>;

/** Rows, among suspensions that their reader must pass on. */
export type RowStream = Generator<Row | Suspension, void, void>;

/** A property of the promise. An entry in a WeakSet for each commit would cost more than its write. */
const UNINTERRUPTIBLE = Symbol('uninterruptible');

type MarkedWait = Promise<unknown> & { [UNINTERRUPTIBLE]?: true };

/** Marks a wait that cancellation must not cut short, such as that of a commit for its flush. */
export function uninterruptible<T>(wait: Promise<T>): Promise<T> {
  (wait as MarkedWait)[UNINTERRUPTIBLE] = true;
  return wait;
}

export function isUninterruptible(wait: Promise<unknown>): boolean {
  return (wait as MarkedWait)[UNINTERRUPTIBLE] === true;
}

/** Waits for a promise inside a task, and returns its value. */
export function* awaited<T>(promise: Promise<T>): Task<T> {
  let result: T | undefined;
  yield promise.then((value) => {
    result = value;
  });
  return result as T;
}
