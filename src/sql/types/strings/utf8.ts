import { SqlError } from '../../sql-error.js';

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
const NUL_OR_SURROGATE = /[\0\ud800-\udfff]/;
const LONE_SURROGATE = /\p{Surrogate}/u;

function invalidUtf8(what: string): SqlError {
  return new SqlError('22021', `invalid byte sequence for encoding "UTF8": ${what}`);
}

/** Returns the text, or throws 22021 if it holds NUL or half of a surrogate pair. */
export function checkText(text: string): string {
  if (!NUL_OR_SURROGATE.test(text)) return text;
  if (text.includes('\0')) throw invalidUtf8('0x00');
  if (LONE_SURROGATE.test(text)) throw invalidUtf8('half of a surrogate pair');
  return text;
}

export function encodeUtf8(text: string): Uint8Array {
  return encoder.encode(text);
}

export function decodeUtf8(bytes: Uint8Array): string {
  let text: string;
  try {
    text = decoder.decode(bytes);
  } catch {
    throw invalidUtf8('a malformed character');
  }
  return checkText(text);
}
