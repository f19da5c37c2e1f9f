import { SqlError } from '../../sql-error.js';
import { advanceCodePoints, codePointLength } from '../../types/strings/code-points.js';

const ALWAYS_QUICK_LENGTH = 64;
const MAX_COMPARISONS = 2 ** 30;

/** Throws 54000 where a search could compare so many characters that the server would stall. */
export function checkSearchSize(textLength: number, soughtLength: number): void {
  if (soughtLength > ALWAYS_QUICK_LENGTH && (textLength - soughtLength) * soughtLength > MAX_COMPARISONS) {
    throw new SqlError('54000', `a search for ${soughtLength} characters among ${textLength} is too large`);
  }
}

/** The position of the first match at or after character `start`, from 1; 0 if there is none. */
export function findText(text: string, sought: string, start = 1): number {
  checkSearchSize(text.length, sought.length);
  const offset = text.indexOf(sought, advanceCodePoints(text, 0, start - 1));
  return offset < 0 ? 0 : codePointLength(text.slice(0, offset)) + 1;
}

/** The fields between separators, one at a time. An empty separator does not split. */
export function* splitText(text: string, separator: string): Generator<string> {
  checkSearchSize(text.length, separator.length);
  let start = 0;
  for (let end = separator === '' ? -1 : text.indexOf(separator); end >= 0; end = text.indexOf(separator, start)) {
    yield text.slice(start, end);
    start = end + separator.length;
  }
  yield text.slice(start);
}
