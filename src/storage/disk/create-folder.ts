import { existsSync, mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { flushPath } from './store-format.js';

/**
 * Creates a folder and its parents, so that they outlast a power failure. Node's `recursive` option never
 * returns for a path such as /proc/new/folder.
 */
export function createFolder(path: string): void {
  const parent = dirname(path);
  if (parent !== path && !existsSync(parent)) createFolder(parent);
  try {
    mkdirSync(path);
    flushPath(parent);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}
