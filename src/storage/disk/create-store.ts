import { renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createFolder } from './create-folder.js';
import { LmdbFile } from './lmdb-file.js';
import { DATA_FILE, flushPath, type StoreMark, writeMark } from './store-format.js';

/** Makes an empty store in a folder that is missing or empty. A crash leaves either all of it or none. */
export async function createStore(dir: string, mark: StoreMark): Promise<void> {
  const draft = `${dir}.new`;
  rmSync(draft, { recursive: true, force: true });
  createFolder(draft);
  await new LmdbFile(join(draft, DATA_FILE), true).close();
  flushPath(join(draft, DATA_FILE));
  writeMark(draft, mark);
  renameSync(draft, dir);
  flushPath(dirname(dir));
}
