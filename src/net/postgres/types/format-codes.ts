import { SqlError } from '../../../sql/sql-error.js';
import type { FieldReader } from '../wire/field-reader.js';

const TEXT_FORMAT = '0';
const BINARY_FORMAT = '1';

/**
 * A Bind message's list of formats, one character each: none means all text, and one applies to every value.
 * As a string, the usual lists cost no allocation and compare with `===`.
 */
export type FormatCodes = string;

export const ALL_TEXT: FormatCodes = '';

export function readFormatCodes(body: FieldReader): FormatCodes {
  let codes = '';
  for (let left = body.uint16(); left > 0; left--) {
    const code = body.uint16();
    if (code > 1) throw new SqlError('22023', `unsupported format code: ${code}`);
    codes += code === 0 ? TEXT_FORMAT : BINARY_FORMAT;
  }
  return codes === TEXT_FORMAT ? ALL_TEXT : codes;
}

export function isBinaryAt(codes: FormatCodes, index: number): boolean {
  return codes !== ALL_TEXT && codes[codes.length === 1 ? 0 : index] === BINARY_FORMAT;
}
