import { setTimeout as sleep } from 'node:timers/promises';
import { logPath } from '../../server/folder/log-file.js';
import { processBirth } from '../../server/folder/process-identity.js';
import { systemErrorText } from '../../server/system-error-text.js';
import { CommandError } from '../command-error.js';
import { findServer } from './find-server.js';

const STOP_TIMEOUT_MS = 120_000;
const POLL_INTERVAL_MS = 20;

/** Signals only the very process that claimed the folder, never one that has its id now. */
export async function stopServer(dir: string): Promise<void> {
  const found = findServer(dir);
  if (found === undefined) throw new CommandError(`the server in ${dir} is not running`);
  if (!found.isLocal)
    throw new CommandError(`the server in ${dir} runs in another container or machine; stop it there`);
  const { pid, birth } = found.claim;
  try {
    process.kill(pid, 'SIGTERM');
  } catch (error) {
    if (processBirth(pid) === birth) throw new CommandError(`cannot stop pid ${pid}: ${systemErrorText(error)}`);
  }
  const deadlineMs = Date.now() + STOP_TIMEOUT_MS;
  while (processBirth(pid) === birth) {
    if (Date.now() > deadlineMs) {
      throw new CommandError(`pid ${pid} has not stopped after ${STOP_TIMEOUT_MS / 1000} seconds; see ${logPath(dir)}`);
    }
    await sleep(POLL_INTERVAL_MS);
  }
  console.log(`gridd has stopped (pid ${pid}, data in ${dir})`);
}
