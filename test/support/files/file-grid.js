import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startGrid, temporaryFolder } from '../grid.js';
import { rowsOf } from '../sql-checks.js';

/** A grid that allows the files of a new `folder`, with `write(name, content)`, `read(name)` and `rows(sql)` beside its usual parts. */
export async function startFileGrid(t, options = {}) {
  const folder = temporaryFolder(t);
  const grid = await startGrid(t, { allowFiles: folder, ...options });
  return Object.assign(grid, {
    folder,
    write: (name, content) => writeFileSync(join(folder, name), content),
    read: (name, encoding = 'utf8') => readFileSync(join(folder, name), encoding),
    rows: (sql) => rowsOf(grid.client, sql),
  });
}
