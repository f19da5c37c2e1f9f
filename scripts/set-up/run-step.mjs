import { spawnSync } from 'node:child_process';
import { PROJECT_ROOT } from './project-root.mjs';

/**
 * Runs a command in the project's root, and ends this process if it fails. All of its output goes to
 * standard error, because `npx gridd` may build first and its standard output belongs to the user.
 * @param {string} command
 * @param {string[]} args
 * @returns {void}
 */
export function runStep(command, args) {
  // On Windows npm is a batch file, which only a shell can start.
  const shell = command === 'npm' && process.platform === 'win32';
  const { status, error } = spawnSync(command, args, { cwd: PROJECT_ROOT, stdio: ['ignore', 2, 2], shell });
  if (error) console.error(`cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}
