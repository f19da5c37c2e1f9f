import { logPath } from '../../server/folder/log-file.js';
import { CommandError } from '../command-error.js';
import { stopProcess } from '../stop-process.js';
import { findServer } from './find-server.js';

/** Signals only the very process that claimed the folder, never one that has its id now. */
export async function stopServer(dir: string): Promise<void> {
  const found = findServer(dir);
  if (found === undefined) throw new CommandError(`the server in ${dir} is not running`);
  if (!found.isLocal)
    throw new CommandError(`the server in ${dir} runs in another container or machine; stop it there`);
  const { pid, birth } = found.claim;
  await stopProcess(pid, birth, logPath(dir));
  console.log(`gridd has stopped (pid ${pid}, data in ${dir})`);
}
