import type { ChildProcess } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';

export interface Patience {
  readonly timeoutMs: number;
  readonly intervalMs: number;
}

/** Repeats `probe` until it resolves. False if the server's process ends or the time is up first. */
export async function becomesReady(
  server: ChildProcess,
  { timeoutMs, intervalMs }: Patience,
  probe: () => Promise<unknown>,
): Promise<boolean> {
  const deadlineMs = Date.now() + timeoutMs;
  while (server.exitCode === null && server.signalCode === null && Date.now() < deadlineMs) {
    try {
      await probe();
      return true;
    } catch {
      await sleep(intervalMs);
    }
  }
  return false;
}
