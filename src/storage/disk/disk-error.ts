import { statfsSync } from 'node:fs';
import { constants } from 'node:os';
import { getSystemErrorMap } from 'node:util';
import { SqlError } from '../../sql/sql-error.js';

/** LMDB gives the system's error as a number, and Node as a name. */
export interface DiskFailure {
  readonly message: string;
  readonly code?: unknown;
  /** The write is in the log, and could be neither flushed nor taken back. */
  readonly isInDoubt?: boolean;
  /** The log no longer has what was written to it. */
  readonly isDamage?: boolean;
}

const { ENOSPC, EDQUOT, EFBIG, EIO } = constants.errno;
const FULL_CODES: readonly unknown[] = [ENOSPC, EDQUOT, EFBIG, 'ENOSPC', 'EDQUOT', 'EFBIG'];
const NEARLY_FULL_BYTES = 1024 * 1024;

/** The room on the disk that has this path. Infinite if the system does not say. */
export function freeBytesAt(path: string): number {
  try {
    const { bavail, bsize } = statfsSync(path);
    return bavail * bsize;
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}

/** The system's own words for an error's number. */
function reasonOf(errno: number): string | undefined {
  return getSystemErrorMap().get(-errno)?.[1];
}

/** LMDB's failure to write to `path`, as the system would put it. LMDB takes a write that is cut short for EIO. */
export function lmdbFailure(error: DiskFailure, path: string): DiskFailure {
  if (typeof error.code !== 'number') return error;
  const code = error.code === EIO && freeBytesAt(path) < NEARLY_FULL_BYTES ? ENOSPC : error.code;
  return Object.assign(new Error(reasonOf(code) ?? error.message), { code });
}

/** PostgreSQL's disk_full or io_error. */
export function diskErrorCode({ code }: DiskFailure): string {
  return FULL_CODES.includes(code) ? '53100' : '58030';
}

/** A failed write, as the user sees it. */
export function diskError(storeName: string, failure: DiskFailure): SqlError {
  if (failure instanceof SqlError) return failure;
  if (failure.isDamage) return damagedStore(storeName, failure.message);
  const errno = constants.errno[failure.code as keyof typeof constants.errno];
  const message = `could not write to disk store "${storeName}": ${reasonOf(errno) ?? failure.message}`;
  if (failure.isInDoubt) {
    const hint = 'It was rolled back, but may come back if the server stops before the disk takes another write.';
    return new SqlError('40003', message, { hint });
  }
  const hint = 'Nothing was changed. Writes work again once the disk has room and is sound.';
  return new SqlError(diskErrorCode(failure), message, { hint });
}

export function damagedStore(storeName: string, problem: string): SqlError {
  return new SqlError('XX001', `disk store "${storeName}" is damaged: ${problem}`, {
    hint: 'Restore it from a backup.',
  });
}
