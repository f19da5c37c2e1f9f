import { SqlError } from '../sql-error.js';

/** The most elements in an array that is read from text or built by a function. */
const MAX_ARRAY_LENGTH = 1_000_000;

export function checkArrayLength(length: number): void {
  if (length > MAX_ARRAY_LENGTH) {
    throw new SqlError('54000', `array size exceeds the maximum allowed (${MAX_ARRAY_LENGTH})`);
  }
}
