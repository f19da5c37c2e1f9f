const FIRST_DELAY_MS = 50;
const MAX_DELAY_MS = 5000;

/** The pause after `failures` failures in a row, from 1. */
export function retryDelayMs(failures: number): number {
  return Math.min(FIRST_DELAY_MS * 2 ** (failures - 1), MAX_DELAY_MS);
}
