import { rmSync } from 'node:fs';
import { CommandError } from '../command-error.js';
import { stopProcess } from '../stop-process.js';
import { findLocator, locatorLogPath, locatorPidPath } from './locator-record.js';

export async function stopLocator(dir: string): Promise<void> {
  const found = findLocator(dir);
  if (found === undefined) throw new CommandError(`the locator in ${dir} is not running`);
  await stopProcess(found.pid, found.birth, locatorLogPath(dir));
  rmSync(locatorPidPath(dir), { force: true });
  console.log(`the locator has stopped (pid ${found.pid}, data in ${dir})`);
}
