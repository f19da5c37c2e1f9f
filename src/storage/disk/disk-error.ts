import { constants } from 'node:os';
import { SqlError } from '../../sql/sql-error.js';

const { ENOSPC, EDQUOT, EFBIG } = constants.errno;
const FULL_CODES: readonly unknown[] = [ENOSPC, EDQUOT, EFBIG, 'ENOSPC', 'EDQUOT', 'EFBIG'];

/** A failed write, as the user sees it. LMDB gives the system's error as a number, and Node as a name. */
export function diskError({ message, code }: { readonly message: string; readonly code?: unknown }): SqlError {
  return FULL_CODES.includes(code)
    ? new SqlError('53100', `could not write to the disk store: ${message}`, { hint: 'Free some disk space.' })
    : new SqlError('58030', `could not write to the disk store: ${message}`);
}
