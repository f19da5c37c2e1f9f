import type { Task } from '../engine/execution/task.js';

/** Conditions that depend on the clock are looked at again this often. */
const POLL_MS = 100;

/** Wakes those who wait for the member's state to change. */
export class Signal {
  private readonly wakers = new Set<() => void>();

  fire(): void {
    for (const wake of [...this.wakers]) wake();
  }

  /** Resolves at the next change, or after `maxMs`. */
  next(maxMs: number = POLL_MS): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.wakers.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, maxMs);
      this.wakers.add(wake);
    });
  }

  /** Returns whether the condition was met in time. */
  *until(isMet: () => boolean, timeoutMs: number): Task<boolean> {
    if (isMet()) return true;
    const deadlineMs = performance.now() + timeoutMs;
    while (performance.now() < deadlineMs) {
      yield this.next();
      if (isMet()) return true;
    }
    return false;
  }
}
