import { SqlError } from '../../sql-error.js';

const ALWAYS_QUICK_LENGTH = 64;
const MAX_COMPARISONS = 2 ** 30;

/** Throws 54000 where a search could compare so many characters that the server would stall. */
export function checkSearchSize(textLength: number, soughtLength: number): void {
  if (soughtLength > ALWAYS_QUICK_LENGTH && (textLength - soughtLength) * soughtLength > MAX_COMPARISONS) {
    throw new SqlError('54000', `a search for ${soughtLength} characters among ${textLength} is too large`);
  }
}
