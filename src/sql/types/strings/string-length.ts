import { SqlError } from '../../sql-error.js';
import type { SqlType } from '../sql-type.js';
import { typeName } from '../type-name.js';
import { advanceCodePoints, codePointLength } from './code-points.js';

const BLANK = 0x20;

/** The longest text (in UTF-16 code units) or byte string that a function or operator builds. */
const MAX_BUILT_LENGTH = 64 * 1024 * 1024;

/** Call before building a value of this length. */
export function checkBuiltLength(length: number): void {
  if (length > MAX_BUILT_LENGTH) {
    throw new SqlError('54000', 'requested length too large', {
      detail: `A computed string has at most ${MAX_BUILT_LENGTH} characters or bytes.`,
    });
  }
}

export function trimTrailingBlanks(text: string): string {
  let end = text.length;
  while (end > 0 && text.charCodeAt(end - 1) === BLANK) end--;
  return end === text.length ? text : text.slice(0, end);
}

function tooLong(type: SqlType): SqlError {
  return new SqlError('22001', `value too long for type ${typeName(type)}`);
}

/** Applies the type's length and pads a CHAR. Unless `truncate` is set, only blanks may be cut off. */
export function fitText(text: string, type: SqlType, length: number, truncate: boolean): string {
  let fitted = text;
  if (text.length > length) {
    const end = advanceCodePoints(text, 0, length);
    if (!truncate && trimTrailingBlanks(text).length > end) throw tooLong(type);
    fitted = text.slice(0, end);
  }
  return type.kind === 'char' ? fitted + ' '.repeat(length - codePointLength(fitted)) : fitted;
}

/** Applies the type's length and pads a CHAR FOR BIT DATA with 0x20. A longer value needs `truncate`. */
export function fitBytes(bytes: Uint8Array, type: SqlType, length: number, truncate: boolean): Uint8Array {
  if (bytes.length > length) {
    if (!truncate) throw tooLong(type);
    return bytes.subarray(0, length);
  }
  if (type.kind !== 'binary' || bytes.length === length) return bytes;
  const padded = new Uint8Array(length).fill(BLANK, bytes.length);
  padded.set(bytes);
  return padded;
}
