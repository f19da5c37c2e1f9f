import { closeSync, existsSync, fsyncSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SqlError } from '../../sql/sql-error.js';

export const FORMAT_VERSION = 1;
export const DATA_FILE = 'data.mdb';
const FORMAT_FILE = 'format.json';
const FORMAT_NAME = 'gridd-store';

export function flushPath(path: string): void {
  const descriptor = openSync(path, 'r');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function readVersion(path: string): unknown {
  const text = readFileSync(path, 'utf8');
  try {
    const { format, version } = JSON.parse(text) as { format?: unknown; version?: unknown };
    return format === FORMAT_NAME ? version : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Marks a new store's folder with the format version, or checks the mark of an old one. The mark is a
 * file of its own, so that a store of another kind is refused before LMDB has opened it.
 */
export function claimFormat(dir: string): void {
  const path = join(dir, FORMAT_FILE);
  if (!existsSync(path) && !existsSync(join(dir, DATA_FILE))) {
    writeFileSync(`${path}.new`, `${JSON.stringify({ format: FORMAT_NAME, version: FORMAT_VERSION })}\n`);
    flushPath(`${path}.new`);
    renameSync(`${path}.new`, path);
    flushPath(dir);
    return;
  }
  const version = existsSync(path) ? readVersion(path) : undefined;
  if (version === FORMAT_VERSION) return;
  const problem =
    version === undefined
      ? `is not a gridd disk store, or its ${FORMAT_FILE} is damaged`
      : `has format version ${JSON.stringify(version)}, and this gridd reads version ${FORMAT_VERSION}`;
  throw new SqlError('58P01', `the disk store in ${dir} ${problem}; it was left untouched`);
}
