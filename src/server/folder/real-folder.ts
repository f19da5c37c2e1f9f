import { realpathSync, statSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { StartupError } from '../startup-error.js';
import { systemErrorText } from '../system-error-text.js';

/** A folder's path without links. The `StartupError` reads "cannot use FOLDER `purpose`: …", ending in `advice` for a file. */
export function realFolder(folder: string, purpose: string, advice: string): string {
  try {
    if (statSync(folder).isDirectory()) return realpathSync(folder);
  } catch (cause) {
    throw new StartupError(`cannot use ${resolve(folder)} ${purpose}: ${systemErrorText(cause)}`, { cause });
  }
  throw new StartupError(`cannot use ${resolve(folder)} ${purpose}: ${advice}`);
}

/** Whether a path is the folder or is under it. Neither may have links. */
export function contains(folder: string, path: string): boolean {
  const steps = relative(folder, path);
  return steps !== '..' && !steps.startsWith(`..${sep}`) && !isAbsolute(steps);
}
