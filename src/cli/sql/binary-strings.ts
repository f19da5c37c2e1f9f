import { isUtf8 } from 'node:buffer';
import { DialectScanner } from '../../sql/dialects/lexer/dialect-scanner.js';
import { unescapeString } from '../../sql/dialects/lexer/literal-text.js';

/** A dump says within this many bytes what its text is in. */
const HEADER_BYTES = 4096;

/**
 * Without --hex-blob, mysqldump writes a blob's bytes as they are, in a file that is otherwise UTF-8. This gives such a
 * file with those strings in hexadecimal, so that it can be decoded. Any other file is returned as it is.
 */
export function withBinaryStringsInHex(bytes: Buffer): Buffer {
  if (isUtf8(bytes) || !/SET NAMES utf8/.test(bytes.toString('latin1', 0, HEADER_BYTES))) return bytes;
  // Latin-1 has one character for each byte, so offsets stay those of the file.
  const scanner = new DialectScanner(bytes.toString('latin1'), 'mysql');
  const parts: Buffer[] = [];
  let copiedUpTo = 0;
  for (let lexeme = scanner.next(); lexeme !== 'end'; lexeme = scanner.next()) {
    const { start, end, lexemeText } = scanner;
    if (lexeme !== 'string' || isUtf8(bytes.subarray(start, end))) continue;
    const value = Buffer.from(unescapeString(lexemeText.slice(1, -1), lexemeText[0], 'mysql'), 'latin1');
    parts.push(bytes.subarray(copiedUpTo, start), Buffer.from(` X'${value.toString('hex')}'`));
    copiedUpTo = end;
  }
  return Buffer.concat([...parts, bytes.subarray(copiedUpTo)]);
}
