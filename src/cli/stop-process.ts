import { setTimeout as sleep } from 'node:timers/promises';
import { processBirth } from '../server/folder/process-identity.js';
import { systemErrorText } from '../server/system-error-text.js';
import { CommandError } from './command-error.js';

const STOP_TIMEOUT_MS = 120_000;
const POLL_INTERVAL_MS = 20;

/** Sends SIGTERM to a process that was just seen to have this birth, and returns once it has gone. */
export async function stopProcess(pid: number, birth: string | null, logPath: string): Promise<void> {
  try {
    process.kill(pid, 'SIGTERM');
  } catch (error) {
    if (processBirth(pid) === birth) throw new CommandError(`cannot stop pid ${pid}: ${systemErrorText(error)}`);
  }
  const deadlineMs = Date.now() + STOP_TIMEOUT_MS;
  while (processBirth(pid) === birth) {
    if (Date.now() > deadlineMs) {
      throw new CommandError(`pid ${pid} has not stopped after ${STOP_TIMEOUT_MS / 1000} seconds; see ${logPath}`);
    }
    await sleep(POLL_INTERVAL_MS);
  }
}
