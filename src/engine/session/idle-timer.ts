import { SqlError } from '../../sql/sql-error.js';

interface IdleLimits {
  readonly idleTimeoutMs: number;
  readonly idleInTransactionTimeoutMs: number;
}

/** Ends a connection that has sent nothing for as long as its settings allow. */
export class IdleTimer {
  private timer: NodeJS.Timeout | null = null;

  constructor(private readonly terminate: (reason: SqlError) => void) {}

  /** Counts from now, in place of any earlier start. A limit of 0 is none. */
  start(limits: IdleLimits, isInBlock: boolean): void {
    this.stop();
    const timeoutMs = isInBlock ? limits.idleInTransactionTimeoutMs : limits.idleTimeoutMs;
    if (timeoutMs === 0) return;
    const [code, name] = isInBlock ? ['25P03', 'idle-in-transaction'] : ['57P05', 'idle-session'];
    this.timer = setTimeout(
      () => this.terminate(new SqlError(code, `terminating connection due to ${name} timeout`)),
      timeoutMs,
    );
  }

  stop(): void {
    if (this.timer === null) return;
    clearTimeout(this.timer);
    this.timer = null;
  }
}
