import { SqlError } from '../../sql-error.js';
import { decodeUtf8, encodeUtf8 } from './utf8.js';

const HEX_DIGITS = encodeUtf8('0123456789abcdef');
const BACKSLASH = 0x5c;
const CHARACTERS_PER_CALL = 4096;

export function toHex(bytes: Uint8Array): string {
  const digits = new Uint8Array(bytes.length * 2);
  for (let i = 0; i < bytes.length; i++) {
    digits[2 * i] = HEX_DIGITS[bytes[i] >> 4];
    digits[2 * i + 1] = HEX_DIGITS[bytes[i] & 15];
  }
  return decodeUtf8(digits);
}

function hexDigit(text: string, offset: number): number {
  const code = text.codePointAt(offset);
  if (code === undefined) throw new SqlError('22023', 'invalid hexadecimal data: odd number of digits');
  if (code >= 0x30 && code <= 0x39) return code - 0x30;
  if ((code | 0x20) >= 0x61 && (code | 0x20) <= 0x66) return (code | 0x20) - 0x57;
  throw new SqlError('22023', `invalid hexadecimal digit: "${String.fromCodePoint(code)}"`);
}

/** White space may stand between pairs of digits. */
export function fromHex(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length >> 1);
  let length = 0;
  for (let i = 0; i < text.length; i++) {
    if (!' \t\r\n'.includes(text[i])) bytes[length++] = hexDigit(text, i) * 16 + hexDigit(text, ++i);
  }
  return bytes.subarray(0, length);
}

/** Reads UTF-8 in which `\\` is a backslash and `\ooo` is a byte in octal. */
export function fromEscapedBytes(text: string): Uint8Array {
  const bytes = encodeUtf8(text);
  let length = 0;
  for (let i = 0; i < bytes.length; i++) {
    if (bytes[i] !== BACKSLASH || bytes[++i] === BACKSLASH) {
      bytes[length++] = bytes[i];
      continue;
    }
    const octal = String.fromCharCode(...bytes.subarray(i, i + 3));
    if (!/^[0-3][0-7]{2}$/.test(octal)) throw new SqlError('22P02', 'invalid input syntax for type bytea');
    bytes[length++] = Number.parseInt(octal, 8);
    i += 2;
  }
  return bytes.subarray(0, length);
}

export function parseBytes(text: string): Uint8Array {
  return text.startsWith('\\x') ? fromHex(text.slice(2)) : fromEscapedBytes(text);
}

/** One character for each byte. */
export function toByteString(bytes: Uint8Array): string {
  let text = '';
  for (let i = 0; i < bytes.length; i += CHARACTERS_PER_CALL) {
    text += Reflect.apply(String.fromCharCode, null, bytes.subarray(i, i + CHARACTERS_PER_CALL));
  }
  return text;
}
