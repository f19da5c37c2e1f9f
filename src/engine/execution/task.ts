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
