import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE_MS = 20_000;
/** Pauses grow, since a check is often a query, and a wait of seconds would take a core from the other tests. */
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [10, 60];

/** Calls `check` until it does not throw, and gives its result. The time limit only ends a test that has failed. */
export async function eventually(check) {
  const deadlineMs = Date.now() + PATIENCE_MS;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(pauseMs * 1.15, LONGEST_PAUSE_MS)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadlineMs) throw error;
      await sleep(pauseMs);
    }
  }
}
