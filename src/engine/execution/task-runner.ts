import { SqlError } from '../../sql/sql-error.js';
import { isUninterruptible, PAGE_FULL, PAUSE, type Suspension, type Task } from './task.js';

const SLICE_MS = 2;

/** How far a task got: to its end, or to a full page. */
export type Progress<T> = IteratorResult<Suspension, T>;

function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/** Drives one connection's tasks, one at a time, and is where their time slices, timeouts and cancellation act. */
export class TaskRunner {
  isRunning = false;
  /** 0 until the running task first asks, so that short statements never read the clock. */
  private sliceStartMs = 0;
  private interruption: SqlError | null = null;
  private wake: (() => void) | null = null;

  sliceIsOver(): boolean {
    const nowMs = performance.now();
    if (this.sliceStartMs === 0) this.sliceStartMs = nowMs;
    return nowMs - this.sliceStartMs >= SLICE_MS;
  }

  /** Throws `reason` into the running task, if there is one, at its next interruptible yield. */
  interrupt(reason: SqlError): void {
    if (!this.isRunning) return;
    this.interruption ??= reason;
    this.wake?.();
  }

  /** Runs a task until it ends or fills a page. There is no promise if it never has to wait. A timeout of 0 is none. */
  advance<T>(task: Task<T>, timeoutMs: number): Progress<T> | Promise<Progress<T>> {
    this.sliceStartMs = 0;
    const startMs = timeoutMs === 0 ? 0 : performance.now();
    const step = task.next();
    if (step.done || step.value === PAGE_FULL) return step;
    return this.finish(task, step, timeoutMs === 0 ? null : Math.max(0, startMs + timeoutMs - performance.now()));
  }

  private async finish<T>(task: Task<T>, first: Progress<T>, remainingMs: number | null): Promise<Progress<T>> {
    const timeOut = (): void => this.interrupt(new SqlError('57014', 'canceling statement due to statement timeout'));
    const timer = remainingMs === null ? undefined : setTimeout(timeOut, remainingMs);
    this.isRunning = true;
    try {
      let step = first;
      while (!step.done && step.value !== PAGE_FULL) {
        let failure: { readonly error: unknown } | null = null;
        try {
          await this.wait(step.value === PAUSE ? nextTurn() : step.value);
        } catch (error) {
          failure = { error };
        }
        this.sliceStartMs = 0;
        step = failure === null ? task.next() : task.throw(failure.error);
      }
      return step;
    } finally {
      clearTimeout(timer);
      this.isRunning = false;
      this.interruption = null;
      this.wake = null;
    }
  }

  private wait(promise: Promise<unknown>): Promise<unknown> {
    if (isUninterruptible(promise)) return promise;
    return new Promise((resolve, reject) => {
      this.wake = () => reject(this.interruption);
      promise.then(resolve, reject);
      if (this.interruption !== null) this.wake();
    });
  }
}
