import type { Row } from '../../sql/types/value.js';

const ARRAY_BYTES = 64;

/** What a row is reckoned to cost while it is an array on the JavaScript heap. */
export function rowBytes(row: Row): number {
  let sizeBytes = ARRAY_BYTES + 8 * row.length;
  for (let i = 0; i < row.length; i++) {
    const value = row[i];
    if (typeof value === 'string') sizeBytes += value.length;
    else if (typeof value === 'object' && value instanceof Uint8Array) sizeBytes += value.length;
  }
  return sizeBytes;
}
