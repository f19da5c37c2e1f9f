import { SqlError } from '../../sql/sql-error.js';

const timedOut = (): SqlError => new SqlError('57014', 'canceling statement due to statement timeout');

/** The `timeoutMs` of a connection's running request. */
export class TimeLimit {
  /** 0 for none. */
  timeoutMs = 0;
  private deadlineMs = 0;

  constructor(private readonly cancel: (reason: SqlError) => void) {}

  start(timeoutMs: number): void {
    this.timeoutMs = timeoutMs;
    if (timeoutMs !== 0) this.deadlineMs = performance.now() + timeoutMs;
  }

  /** For work that goes on without giving a timer its turn. */
  check(): void {
    if (this.timeoutMs !== 0 && performance.now() > this.deadlineMs) throw timedOut();
  }

  /** Cancels the request if the time is up before `work` ends. */
  watch(work: Promise<void>): Promise<void> {
    if (this.timeoutMs === 0) return work;
    const timer = setTimeout(() => this.cancel(timedOut()), Math.max(0, this.deadlineMs - performance.now()));
    return work.finally(() => clearTimeout(timer));
  }
}
