import { LRUCache } from 'lru-cache';

const FIRST_WAIT_MS = 1000;
const MAX_WAIT_MS = 5 * 60_000;
/** One failure is forgotten in this time. */
const FORGET_MS = 4 * 60_000;
const MAX_COUNTERS = 30_000;

/**
 * Makes failed logins wait, twice as long each time. A name is allowed few failures from one address and many in all,
 * so one stranger cannot lock a manager out. An attempt counts from its start, so sending many at once gains nothing.
 */
export class LoginThrottle {
  readonly #failures = new LRUCache<string, { count: number; lastMs: number }>({ max: MAX_COUNTERS });

  constructor(readonly nowMs: () => number = Date.now) {}

  /** Gives 0 and counts the attempt, or gives how long it is too early. */
  begin(name: string, address: string): number {
    const nowMs = this.nowMs();
    const counters = countersOf(name, address).map(([key, allowed]) => {
      const { count, lastMs } = this.#failures.get(key) ?? { count: 0, lastMs: nowMs };
      const excess = Math.ceil(count) - allowed;
      const waitMs = excess < 0 ? 0 : lastMs + Math.min(FIRST_WAIT_MS * 2 ** excess, MAX_WAIT_MS) - nowMs;
      return { key, waitMs, count: Math.max(0, count - (nowMs - lastMs) / FORGET_MS) };
    });
    const waitMs = Math.max(0, ...counters.map((counter) => counter.waitMs));
    if (waitMs === 0)
      for (const { key, count } of counters) this.#failures.set(key, { count: count + 1, lastMs: nowMs });
    return waitMs;
  }

  /** Takes back the attempt, and forgets this name's failures from this address. */
  succeeded(name: string, address: string): void {
    const [[pair], ...others] = countersOf(name, address);
    this.#failures.delete(pair);
    for (const [key] of others) {
      const known = this.#failures.get(key);
      if (known) known.count--;
    }
  }
}

/** Each key, with the failures that it is allowed before it must wait. */
function countersOf(name: string, address: string): [string, number][] {
  const shortName = name.slice(0, 64);
  return [
    [`pair ${address} ${shortName}`, 5],
    [`address ${address}`, 20],
    [`name ${shortName}`, 100],
  ];
}
