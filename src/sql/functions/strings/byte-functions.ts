import { notSupported, SqlError } from '../../sql-error.js';
import { quoteInput } from '../../types/invalid-input.js';
import { BYTEA, INTEGER, TEXT, UUID } from '../../types/sql-type.js';
import { fromEscapedBytes, fromHex, toByteString, toHex } from '../../types/strings/bytes-text.js';
import { checkBuiltLength } from '../../types/strings/string-length.js';
import { decodeUtf8, encodeUtf8 } from '../../types/strings/utf8.js';
import { UTC_CONTEXT } from '../../types/utc-context.js';
import type { Value } from '../../types/value.js';
import { parseValue } from '../../types/value-text.js';
import { type Definition, define, defineWithOptional } from '../overload.js';
import { joinBytes } from './concatenation.js';
import { md5 } from './md5.js';
import { substringRange } from './substring-range.js';
import { TextBuilder } from './text-builder.js';
import { checkSearchSize } from './text-search.js';

interface Encoding {
  encode(bytes: Uint8Array): string;
  decode(text: string): Uint8Array;
}

function toEscapedBytes(bytes: Uint8Array): string {
  const builder = new TextBuilder();
  for (const byte of bytes) {
    if (byte === 0 || byte > 0x7f) builder.append(`\\${byte.toString(8).padStart(3, '0')}`);
    else builder.append(byte === 0x5c ? '\\\\' : String.fromCharCode(byte));
  }
  return builder.build();
}

/** In lines of 76 characters, as MIME has it. */
function toBase64(bytes: Uint8Array): string {
  return btoa(toByteString(bytes)).replace(/.{75}[^=]/g, '$&\n');
}

function fromBase64(text: string): Uint8Array {
  const digits = text.replace(/[ \t\r\n]+/g, '');
  if (digits.length % 4 !== 0 || /[^A-Za-z0-9+/=]|=[^=]|===/.test(digits)) {
    throw new SqlError('22023', 'invalid base64 data');
  }
  const decoded = atob(digits);
  return new Uint8Array(decoded.length).map((_, i) => decoded.charCodeAt(i));
}

const ENCODINGS: ReadonlyMap<string, Encoding> = new Map([
  ['hex', { encode: toHex, decode: fromHex }],
  ['base64', { encode: toBase64, decode: fromBase64 }],
  ['escape', { encode: toEscapedBytes, decode: fromEscapedBytes }],
]);

function encodingNamed(name: string): Encoding {
  const encoding = ENCODINGS.get(name.toLowerCase());
  if (encoding === undefined) throw new SqlError('22023', `unrecognized encoding: ${quoteInput(name)}`);
  return encoding;
}

function encode(bytes: Uint8Array, encoding: string): string {
  checkBuiltLength(bytes.length);
  const text = encodingNamed(encoding).encode(bytes);
  checkBuiltLength(text.length);
  return text;
}

function inUtf8<From>(convert: (value: From) => Value): (value: From, encoding: string) => Value {
  return (value, encoding) => {
    if (!/^utf-?8$/i.test(encoding)) throw notSupported(`conversion with encoding ${quoteInput(encoding)}`);
    return convert(value);
  };
}

function substring(bytes: Uint8Array, position: number, count?: number): Uint8Array {
  return bytes.subarray(...substringRange(position, count));
}

function overlay(bytes: Uint8Array, insert: Uint8Array, position: number, count = insert.length): Uint8Array {
  return joinBytes([substring(bytes, 1, position - 1), insert, substring(bytes, position + count)]);
}

function findBytes(bytes: Uint8Array, sought: Uint8Array): number {
  checkSearchSize(bytes.length, sought.length);
  return toByteString(bytes).indexOf(toByteString(sought)) + 1;
}

function getByte(bytes: Uint8Array, index: number): number {
  if (index < 0 || index >= bytes.length) {
    throw new SqlError('2202E', `index ${index} out of valid range, 0..${bytes.length - 1}`);
  }
  return bytes[index];
}

/** Version 4. `crypto.randomUUID` is missing from pages that are not served over HTTPS. */
function randomUuid(): Value {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  return parseValue(toHex(bytes), UUID, UTC_CONTEXT);
}

export const BYTE_FUNCTIONS: readonly Definition[] = [
  define('length octet_length', [BYTEA], INTEGER, (bytes: Uint8Array) => bytes.length),
  define('bit_length', [BYTEA], INTEGER, (bytes: Uint8Array) => bytes.length * 8),
  ...defineWithOptional('substring substr', [BYTEA, INTEGER, INTEGER], 2, BYTEA, substring),
  ...defineWithOptional('overlay', [BYTEA, BYTEA, INTEGER, INTEGER], 3, BYTEA, overlay),
  define('strpos position', [BYTEA, BYTEA], INTEGER, findBytes),
  define('get_byte', [BYTEA, INTEGER], INTEGER, getByte),
  define('encode', [BYTEA, TEXT], TEXT, encode),
  define('decode', [TEXT, TEXT], BYTEA, (text: string, encoding: string) => encodingNamed(encoding).decode(text)),
  define('convert_to', [TEXT, TEXT], BYTEA, inUtf8(encodeUtf8)),
  define('convert_from', [BYTEA, TEXT], TEXT, inUtf8(decodeUtf8)),
  define('md5', [BYTEA], TEXT, (bytes: Uint8Array) => toHex(md5(bytes))),
  define('md5', [TEXT], TEXT, (text: string) => toHex(md5(encodeUtf8(text)))),
  define('gen_random_uuid', [], UUID, randomUuid, { volatility: 'volatile' }),
];
