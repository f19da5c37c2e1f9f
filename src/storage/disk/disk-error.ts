import { constants } from 'node:os';
import { SqlError } from '../../sql/sql-error.js';

const { ENOSPC, EDQUOT, EFBIG } = constants.errno;
const FULL_CODES: readonly unknown[] = [ENOSPC, EDQUOT, EFBIG, 'ENOSPC', 'EDQUOT', 'EFBIG'];

/** A failed write, as the user sees it. LMDB gives the system's error as a number, and Node as a name. */
export function diskError(storeName: string, failure: { readonly message: string; readonly code?: unknown }): SqlError {
  if (failure instanceof SqlError) return failure;
  const message = `could not write to disk store "${storeName}": ${failure.message}`;
  const hint = 'Nothing was changed. Writes work again once the disk has room and is sound.';
  return new SqlError(FULL_CODES.includes(failure.code) ? '53100' : '58030', message, { hint });
}

export function damagedStore(storeName: string, problem: string): SqlError {
  return new SqlError('XX001', `disk store "${storeName}" is damaged: ${problem}`, {
    hint: 'Restore it from a backup.',
  });
}
