import { statfsSync } from 'node:fs';
import { constants } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import { SqlError } from '../../sql/sql-error.js';

/** LMDB gives the system's error as a number, and Node as a name. */
export interface DiskFailure {
  readonly message: string;
  readonly code?: unknown;
}

const { ENOSPC, EDQUOT, EFBIG, EIO } = constants.errno;
const FULL_CODES: readonly unknown[] = [ENOSPC, EDQUOT, EFBIG, 'ENOSPC', 'EDQUOT', 'EFBIG'];
const NEARLY_FULL_BYTES = 1024 * 1024;

function isNearlyFull(path: string): boolean {
  try {
    const { bavail, bsize } = statfsSync(path);
    return bavail * bsize < NEARLY_FULL_BYTES;
  } catch {
    return false;
  }
}

/** LMDB's failure to write to `path`, as the system would put it. LMDB takes a write that is cut short for EIO. */
export function lmdbFailure(error: DiskFailure, path: string): DiskFailure {
  if (typeof error.code !== 'number') return error;
  const code = error.code === EIO && isNearlyFull(path) ? ENOSPC : error.code;
  return Object.assign(new Error(getSystemErrorMap().get(-code)?.[1] ?? error.message), { code });
}

/** PostgreSQL's disk_full or io_error. */
export function diskErrorCode({ code }: DiskFailure): string {
  return FULL_CODES.includes(code) ? '53100' : '58030';
}

/** A failed write, as the user sees it. */
export function diskError(storeName: string, failure: DiskFailure): SqlError {
  if (failure instanceof SqlError) return failure;
  const message = `could not write to disk store "${storeName}": ${failure.message}`;
  const hint = 'Nothing was changed. Writes work again once the disk has room and is sound.';
  return new SqlError(diskErrorCode(failure), message, { hint });
}

export function damagedStore(storeName: string, problem: string): SqlError {
  return new SqlError('XX001', `disk store "${storeName}" is damaged: ${problem}`, {
    hint: 'Restore it from a backup.',
  });
}
