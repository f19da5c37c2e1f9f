import type { Caller, Monitor, StatementRun } from './monitor.js';
import type { StatementGroup } from './statement-stats.js';

/** What one connection is doing. It times each stretch of a statement, and reports the whole to the monitor. */
export class Activity {
  readonly connectedAtMs = Date.now();
  running: StatementRun | null = null;
  /** When `running` last changed, by `performance.now()`. */
  sinceMs = performance.now();
  /** The group of the latest statement to end. */
  lastGroup: StatementGroup | null = null;
  statementCount = 0;
  private toldMs = 0;

  constructor(
    private readonly monitor: Monitor,
    private readonly caller: Caller,
  ) {}

  resume(run: StatementRun): void {
    this.running = run;
    this.sinceMs = performance.now();
  }

  pause(): void {
    if (this.running === null) return;
    const nowMs = performance.now();
    this.running.elapsedMs += nowMs - this.sinceMs;
    this.running = null;
    this.sinceMs = nowMs;
  }

  /** `performance.now()`, for a caller that has just finished a request. If that ran a statement, its end will do. */
  nowMs(): number {
    this.toldMs = this.sinceMs > this.toldMs ? this.sinceMs : performance.now();
    return this.toldMs;
  }

  /** Times the running statement from now, after a wait that is its purpose, as a subscriber's for changes is. */
  restart(): void {
    this.sinceMs = performance.now();
  }

  /** For a statement that could not even be prepared. */
  refuse(sql: string, errorCode: string): void {
    const run = { sql, groupKey: sql, elapsedMs: 0, rowTotal: 0 };
    this.resume(run);
    this.finish(run, errorCode);
  }

  /** Call it once for each statement. */
  finish(run: StatementRun, errorCode: string | null): void {
    if (this.running === run) this.pause();
    this.statementCount++;
    this.lastGroup = this.monitor.record(this.caller, run, this.sinceMs, errorCode, 1);
  }

  /** For statements that have succeeded one after the other. `total` has their time and rows together. */
  finishSeries(total: StatementRun, count: number, endMs: number): void {
    this.sinceMs = endMs;
    this.statementCount += count;
    this.lastGroup = this.monitor.record(this.caller, total, endMs, null, count);
  }
}
