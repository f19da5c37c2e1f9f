import { spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { outputPath } from '../../server/folder/output-file.js';
import type { ServerOptions } from '../../server/server-api.js';
import { serverSettings } from '../../server/server-settings.js';
import { systemErrorText } from '../../server/system-error-text.js';
import { createFolder } from '../../storage/disk/create-folder.js';
import { formatAddress } from '../address.js';
import { CommandError } from '../command-error.js';
import type { StartReport } from './detached-main.js';

const DETACHED_MAIN = fileURLToPath(new URL('./detached-main.js', import.meta.url));

/** Starts a server in a process of its own, and returns once that has reported. */
export async function startDetached(options: ServerOptions & { dir: string }): Promise<void> {
  const { dir } = options;
  // Checked here as well, so that a bad option leaves no folder behind.
  serverSettings(options);
  const output = openOutput(dir);
  const child = spawn(process.execPath, [...process.execArgv, DETACHED_MAIN, JSON.stringify(options)], {
    detached: true,
    windowsHide: true,
    stdio: ['ignore', output, output, 'ipc'],
  });
  closeSync(output);

  const report = await new Promise<StartReport>((resolve) => {
    child.once('message', resolve);
    child.once('error', (error) => resolve({ failure: `cannot start a process: ${systemErrorText(error)}` }));
    child.once('close', (code, signal) =>
      resolve({ failure: `the server ended while starting (${signal ?? `status ${code}`}); see ${outputPath(dir)}` }),
    );
  });
  if ('failure' in report) throw new CommandError(report.failure);
  child.unref();
  console.log(`gridd is listening on ${formatAddress(report)} (pid ${child.pid}, data in ${dir})`);
}

function openOutput(dir: string): number {
  try {
    createFolder(dir);
    return openSync(outputPath(dir), 'a');
  } catch (error) {
    throw new CommandError(`cannot write to ${dir}: ${systemErrorText(error)}`);
  }
}
