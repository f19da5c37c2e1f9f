import { readFileSync } from 'node:fs';

/** Linux reports these times in hundredths of a second. */
const TICK_MS = 10;

/** The processor time of a process, all of its threads and its children, alive or ended. */
export function processorMs(pid: number): number {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ');
    const ownMs = fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks) * TICK_MS, 0);
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'latin1').match(/\d+/g) ?? [];
    return children.map(Number).reduce((sum, child) => sum + processorMs(child), ownMs);
  } catch (error) {
    // A child has ended since it was listed.
    if (['ENOENT', 'ESRCH'].includes((error as NodeJS.ErrnoException).code ?? '')) return 0;
    throw error;
  }
}
