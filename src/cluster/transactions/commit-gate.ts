import type { Task } from '../../engine/execution/task.js';
import type { Signal } from '../signal.js';

/** Lets a backup hold back the commits that this member would begin to coordinate. */
export class CommitGate {
  /** How many attempts are past it. */
  passedCount = 0;
  private closedUntilMs = 0;

  constructor(private readonly changed: Signal) {}

  get isClosed(): boolean {
    return this.closedUntilMs !== 0 && performance.now() < this.closedUntilMs;
  }

  /** It opens by itself after `maxMs`, whatever becomes of the backup. */
  close(maxMs: number): void {
    this.closedUntilMs = performance.now() + maxMs;
  }

  /** Returns whether it had stayed closed until now. */
  open(): boolean {
    const { isClosed } = this;
    this.closedUntilMs = 0;
    this.changed.fire();
    return isClosed;
  }

  /** Each call must be followed by one of `leave`. */
  *enter(): Task {
    while (this.isClosed) yield this.changed.next();
    this.passedCount++;
  }

  leave(): void {
    if (--this.passedCount === 0 && this.closedUntilMs !== 0) this.changed.fire();
  }
}
