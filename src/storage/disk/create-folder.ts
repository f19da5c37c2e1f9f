import { existsSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { flushPath } from './store-format.js';

/** For a folder of rows or password verifiers. */
export const OWNER_ONLY = 0o700;

/**
 * Creates a folder and its parents, so that they outlast a power failure. Node's `recursive` option never
 * returns for a path such as /proc/new/folder. `mode` is for the folder itself.
 */
export function createFolder(path: string, mode?: number): void {
  const parent = dirname(path);
  if (parent !== path && !existsSync(parent)) createFolder(parent);
  try {
    mkdirSync(path, mode);
    flushPath(parent);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}
