import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

/**
 * Every file under a folder, sorted, as a path from that folder with forward slashes. A missing folder has none.
 * @param {string} folder
 * @returns {string[]}
 */
export function listFiles(folder) {
  if (!existsSync(folder)) return [];
  return readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) => {
      if (!entry.isDirectory()) return [entry.name];
      if (entry.name === 'node_modules') return [];
      return listFiles(join(folder, entry.name)).map((path) => `${entry.name}/${path}`);
    })
    .sort();
}
