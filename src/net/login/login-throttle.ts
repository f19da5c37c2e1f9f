import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';

const FIRST_DELAY_MS = 250;
const MAX_DELAY_MS = 2000;
/** An attempt that would wait longer than this for its turn is refused untried. */
const MAX_BACKLOG_MS = 5000;
const FORGET_AFTER_MS = 5 * 60_000;
const MAX_RECORDS = 10_000;

interface Failures {
  readonly count: number;
  /** When the last of them is answered. */
  readonly untilMs: number;
}

/**
 * Slows guessing. Attempts of one kind are answered in turn, each failure after a delay that doubles. A success waits
 * for the failures before it too, or a guesser could try many at once and take silence for a no.
 */
export class LoginThrottle {
  private readonly failures = new LRUCache<string, Failures>({ max: MAX_RECORDS, ttl: FORGET_AFTER_MS });

  /** Resolves, when it may be told, with whether `check` passed; or at once with `untried`. */
  async attempt(kind: string, check: () => boolean): Promise<'passed' | 'failed' | 'untried'> {
    if (this.isBacklogged(kind)) return 'untried';
    const nowMs = performance.now();
    const { count, untilMs } = this.failures.get(kind) ?? { count: 0, untilMs: 0 };
    const hasPassed = check();
    const delayMs = hasPassed ? 0 : Math.min(FIRST_DELAY_MS * 2 ** count, MAX_DELAY_MS);
    const answerAtMs = Math.max(nowMs, untilMs) + delayMs;
    if (!hasPassed) this.failures.set(kind, { count: count + 1, untilMs: answerAtMs });
    else if (answerAtMs === nowMs) this.failures.delete(kind);
    if (answerAtMs > nowMs) await sleep(Math.ceil(answerAtMs - nowMs), undefined, { ref: false });
    return hasPassed ? 'passed' : 'failed';
  }

  isBacklogged(kind: string): boolean {
    return (this.failures.get(kind)?.untilMs ?? 0) - performance.now() > MAX_BACKLOG_MS;
  }
}
