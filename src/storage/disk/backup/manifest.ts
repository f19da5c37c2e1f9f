import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SqlError } from '../../../sql/sql-error.js';

/** It is written last, so a folder that has it has a whole backup. */
export const MANIFEST_FILE = 'backup.json';
const FORMAT_NAME = 'gridd-backup';
const FORMAT_VERSION = 1;

/** One store's file in a backup: a run of blocks, each a 32-bit length and that many bytes of write batches. */
export interface Dump {
  readonly storeId: number;
  readonly name: string;
  readonly sizeBytes: number;
  readonly sha256: string;
}

export interface Manifest {
  /** The moment that the backup shows, in ISO 8601. */
  readonly takenAt: string;
  readonly stores: readonly Dump[];
  /** For a member of a cluster: what ties its part to the others. */
  readonly cluster?: unknown;
}

export const BLOCK_HEADER_BYTES = 4;

export function dumpFileName(storeId: number): string {
  return `store-${storeId}.dump`;
}

export function refusedBackup(dir: string, problem: string): SqlError {
  return new SqlError('58P01', `the backup in ${dir} ${problem}`);
}

function digestOf(stores: unknown, cluster: unknown): string {
  return createHash('sha256')
    .update(JSON.stringify(cluster === undefined ? stores : { stores, cluster }))
    .digest('hex');
}

export function manifestText({ takenAt, stores, cluster }: Manifest): string {
  const fields = {
    format: FORMAT_NAME,
    version: FORMAT_VERSION,
    takenAt,
    stores,
    cluster,
    sha256: digestOf(stores, cluster),
  };
  return `${JSON.stringify(fields, null, 2)}\n`;
}

export function readManifest(dir: string): Manifest {
  let fields: Record<string, unknown> = {};
  try {
    fields = Object(JSON.parse(readFileSync(join(dir, MANIFEST_FILE), 'utf8')));
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') throw new SqlError('58P01', `${dir} is not a complete backup: it has no ${MANIFEST_FILE}`);
    if (!(error instanceof SyntaxError)) throw refusedBackup(dir, `cannot be read: ${message}`);
  }
  const { format, version, takenAt, stores, cluster, sha256 } = fields;
  if (format === FORMAT_NAME && version !== FORMAT_VERSION) {
    const problem = `has format version ${JSON.stringify(version)}, and this gridd reads version ${FORMAT_VERSION}`;
    throw refusedBackup(dir, problem);
  }
  if (format !== FORMAT_NAME || !Array.isArray(stores) || sha256 !== digestOf(stores, cluster)) {
    throw refusedBackup(dir, `has a damaged ${MANIFEST_FILE}`);
  }
  return { takenAt: String(takenAt), stores, cluster };
}
