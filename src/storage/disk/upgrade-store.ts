import { type DiskFailure, diskError } from './disk-error.js';
import { createLog } from './log/log-format.js';
import { hasLog, readMark, type StorePlace, writeMark } from './store-format.js';

/** Brings a checked store to the present format. The new mark comes last, so a crash leaves a whole store of either. */
export function upgradeStore({ dir, mark }: StorePlace): void {
  const found = readMark(dir, mark.name);
  if (found === null || hasLog(found)) return;
  try {
    createLog(dir, mark);
    writeMark(dir, mark);
  } catch (error) {
    throw diskError(mark.name, error as DiskFailure);
  }
}
